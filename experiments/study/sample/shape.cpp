#include "experiments/study/sample/shape.hpp"

#include <algorithm>
#include <cmath>

#include <fmt/format.h>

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

/// "x[2] = -5", for the coordinate that is furthest from its usual values there.
std::string stiffest_place(const Portrait& portrait) {
  Vector distances = moved(portrait.stiffest, -1, portrait.placement.centre);
  for (std::size_t k = 0; k < distances.size(); ++k) distances[k] = std::abs(distances[k]) / portrait.deviation(k);
  const auto axis = static_cast<std::size_t>(std::ranges::max_element(distances) - distances.begin());
  return fmt::format("x[{}] = {:.3g}", axis + 1, portrait.stiffest[axis]);
}

/// "x[2]", or "x[2] and 3 more".
std::string lacking(const Atlas& atlas, double order, std::size_t first) {
  std::size_t count = 0;
  for (std::size_t k = 0; k < atlas.mean.size(); ++k) count += atlas.lacks_moment(order, k) ? 1 : 0;
  return fmt::format("x[{}]{}", first + 1, count > 1 ? fmt::format(" and {} more", count - 1) : "");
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

}  // namespace

bool has_neck(const Atlas& atlas) { return stiffening(atlas.portraits[stiffest_regime(atlas)]) > neck_stiffening; }

std::optional<std::string> neck_warning(const NamedModel& named, const Atlas& atlas) {
  if (!has_neck(atlas)) return std::nullopt;
  const Portrait& stiffest = atlas.portraits[stiffest_regime(atlas)];
  return fmt::format(
      "component {} is {:g} times as stiff where {} as in its bulk, as in the neck of a funnel or at a steep wall. No "
      "one step size suits both, and the chains may miss what is stiffer still. Write it in coordinates of even scale: "
      "for a hierarchical model, the non-centred ones",
      named.number(stiffest_regime(atlas)), rounded(stiffest.stiffening, 1), stiffest_place(stiffest));
}

std::optional<std::string> outlying_warning(const NamedModel& named, const Atlas& atlas) {
  constexpr double noticeable = 0.1;
  for (std::size_t i = 0; i < atlas.portraits.size(); ++i) {
    const Portrait& portrait = atlas.portraits[i];
    if (portrait.outlying_share < noticeable || portrait.largest_mass < 1e-3 * (1 - portrait.outlying_share)) continue;
    return fmt::format(
        "component {} has some {:.0f}% of its mass far outside the part about its centre, where a chain may never go. "
        "Give that part a component of its own",
        named.number(i), rounded(100 * portrait.outlying_share, 1));
  }
  return std::nullopt;
}

std::vector<std::string> faults_of_shape(const SamplePlan& plan, bool passed) {
  const Atlas& atlas = *plan.survey.atlas;
  std::vector<std::string> warnings;
  if (const auto heaviest = heaviest_tail(atlas, 2)) {
    const Tail& tail = *heaviest->tail;
    warnings.push_back(fmt::format(
        "there is no {} for {}: in component {} the mass beyond t falls only as t^-{:.2g}. Chains cross such a tail "
        "slowly, and only quantiles well within it can be trusted. Write x{} as sinh of a new coordinate, whose tails "
        "are light, and subtract that coordinate's log cosh from the energy",
        tail.lacks_moment(1) ? "mean or variance" : "variance", lacking(atlas, 2, tail.axis),
        plan.named.number(heaviest->regime), tail.index, tail.axis + 1));
  }
  if (const auto outlying = outlying_warning(plan.named, atlas); outlying && warnings.empty())
    warnings.push_back(*outlying);
  // Chains that keep out of a neck pass every test of their own draws.
  const Portrait& stiffest = atlas.portraits[stiffest_regime(atlas)];
  const bool can_enter =
      stiffest.stiffening < deep_neck_stiffening && plan.h < plan.survey.stability_limit(plan.scheme);
  const std::optional<std::string> neck = neck_warning(plan.named, atlas);
  if (neck && !(passed && (can_enter || atlas.can_judge_all()))) warnings.push_back(*neck);
  return warnings;
}

std::vector<std::string> beyond_checking(const SamplePlan& plan) {
  const Atlas& atlas = *plan.survey.atlas;
  std::vector<std::string> unchecked;
  if (!atlas.target) {
    unchecked.push_back(fmt::format(
        "the {}means and spreads, since no exact values could be found, and any well that a search from the "
        "centres missed. Only the Gaussian components' own moments, the others' balance with their force, the chains' "
        "convergence and {} were judged",
        atlas.exact_masses ? "" : "masses, ",
        plan.scheme.is_adjusted() ? "their acceptance" : "the predicted bias of h"));
  }
  if (has_neck(atlas) && !atlas.can_judge_all()) {
    unchecked.push_back(fmt::format("the mass of component {} beyond {}, where it may be too stiff for the step",
                                    plan.named.number(stiffest_regime(atlas)),
                                    stiffest_place(atlas.portraits[stiffest_regime(atlas)])));
  }
  if (const auto heaviest = heaviest_tail(atlas, 4)) {
    unchecked.push_back(fmt::format(
        "the spread of {}. Its tails have no fourth moment, so the draws' spread is erratic, and mostly too small",
        lacking(atlas, 4, heaviest->tail->axis)));
  }
  return unchecked;
}

}  // namespace shmc::study
