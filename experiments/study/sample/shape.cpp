#include "experiments/study/sample/shape.hpp"

#include <algorithm>
#include <cmath>

#include "experiments/study/survey/atlas.hpp"
#include "experiments/study/survey/warnings.hpp"
#include "verify/numerics/dense.hpp"

namespace shmc::study {
namespace {

/// A step that suits the stiffest part is then a tenth of what the bulk could take.
constexpr double neck_stiffening = 100;
/// Beyond this no run is trusted to have been all the way in.
constexpr double deep_neck_stiffening = 1000;

double stiffening(const Portrait& portrait) { return portrait.matters ? portrait.stiffening : 0; }

std::size_t stiffest_regime(const Atlas& atlas) {
  return static_cast<std::size_t>(std::ranges::max_element(atlas.portraits, {}, stiffening) - atlas.portraits.begin());
}

/// A finding that places the stiffest point, by the coordinate that is furthest from its usual values there.
Finding of_neck(FindingKind kind, const NamedModel& named, const Atlas& atlas) {
  const std::size_t regime = stiffest_regime(atlas);
  const Portrait& portrait = atlas.portraits[regime];
  Vector distances = moved(portrait.stiffest, -1, portrait.placement.centre);
  for (std::size_t k = 0; k < distances.size(); ++k) distances[k] = std::abs(distances[k]) / portrait.deviation(k);
  const auto axis = static_cast<std::size_t>(std::ranges::max_element(distances) - distances.begin());
  return {kind,
          {{"component", real(named.number(regime))},
           {"curvature_ratio", portrait.stiffening},
           {"coordinate", real(axis + 1)},
           {"position", portrait.stiffest[axis]}}};
}

struct Heaviest {
  std::size_t regime = 0;
  const Tail* tail = nullptr;
};

/// The heaviest tail, if it lacks the moment of that order.
std::optional<Heaviest> heaviest_tail(const Atlas& atlas, double order) {
  std::optional<Heaviest> heaviest;
  for (std::size_t i = 0; i < atlas.portraits.size(); ++i) {
    for (const Tail& tail : atlas.portraits[i].tails) {
      const bool heavier = heaviest ? tail.index < heaviest->tail->index - 0.01 : tail.lacks_moment(order);
      if (atlas.portraits[i].matters && heavier) heaviest = {i, &tail};
    }
  }
  return heaviest;
}

/// A finding that gives the heaviest tail, and counts the coordinates that lack the moment of that order.
std::optional<Finding> of_heavy_tails(FindingKind kind, const SamplePlan& plan, double order) {
  const Atlas& atlas = *plan.survey.atlas;
  const std::optional<Heaviest> heaviest = heaviest_tail(atlas, order);
  if (!heaviest) return std::nullopt;
  const Tail& tail = *heaviest->tail;
  double coordinates = 0;
  for (std::size_t k = 0; k < atlas.mean.size(); ++k) coordinates += atlas.lacks_moment(order, k) ? 1 : 0;
  double lowest = 1;
  while (lowest < order && !tail.lacks_moment(lowest)) ++lowest;
  return Finding{kind,
                 {{"component", real(plan.named.number(heaviest->regime))},
                  {"coordinate", real(tail.axis + 1)},
                  {"tail_index", tail.index},
                  {"lowest_infinite_moment", lowest},
                  {"coordinates", coordinates}}};
}

}  // namespace

bool has_neck(const Atlas& atlas) { return stiffening(atlas.portraits[stiffest_regime(atlas)]) > neck_stiffening; }

std::optional<Finding> neck_warning(const NamedModel& named, const Atlas& atlas) {
  if (!has_neck(atlas)) return std::nullopt;
  return of_neck(FindingKind::funnel_neck, named, atlas);
}

std::optional<Finding> outlying_warning(const NamedModel& named, const Atlas& atlas) {
  constexpr double noticeable = 0.1;
  for (std::size_t i = 0; i < atlas.portraits.size(); ++i) {
    const Portrait& portrait = atlas.portraits[i];
    if (portrait.outlying_share < noticeable || portrait.largest_mass < 1e-3 * (1 - portrait.outlying_share)) continue;
    return Finding{FindingKind::outlying_mass,
                   {{"component", real(named.number(i))}, {"share", portrait.outlying_share}}};
  }
  return std::nullopt;
}

std::vector<Finding> faults_of_shape(const SamplePlan& plan, bool passed) {
  const Atlas& atlas = *plan.survey.atlas;
  std::vector<Finding> warnings;
  if (const auto tails = of_heavy_tails(FindingKind::infinite_variance, plan, 2)) warnings.push_back(*tails);
  if (const auto outlying = outlying_warning(plan.named, atlas); outlying && warnings.empty())
    warnings.push_back(*outlying);
  // Chains that keep out of a neck pass every test of their own draws.
  const Portrait& stiffest = atlas.portraits[stiffest_regime(atlas)];
  const bool can_enter =
      stiffest.stiffening < deep_neck_stiffening && plan.h < plan.survey.stability_limit(plan.scheme);
  const std::optional<Finding> neck = neck_warning(plan.named, atlas);
  if (neck && !(passed && (can_enter || atlas.can_judge_all()))) warnings.push_back(*neck);
  return warnings;
}

std::vector<Finding> beyond_checking(const SamplePlan& plan) {
  const Atlas& atlas = *plan.survey.atlas;
  std::vector<Finding> unchecked;
  if (!atlas.target) {
    unchecked.push_back(
        {FindingKind::no_exact_moments,
         {{"masses_known", atlas.exact_masses ? 1.0 : 0.0}, {"adjusted", plan.scheme.is_adjusted() ? 1.0 : 0.0}}});
  }
  if (has_neck(atlas) && !atlas.can_judge_all()) {
    unchecked.push_back(of_neck(FindingKind::unchecked_neck, plan.named, atlas));
  }
  if (const auto tails = of_heavy_tails(FindingKind::infinite_kurtosis, plan, 4)) unchecked.push_back(*tails);
  return unchecked;
}

}  // namespace shmc::study
