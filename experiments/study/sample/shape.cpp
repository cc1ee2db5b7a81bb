#include "experiments/study/sample/shape.hpp"

#include <algorithm>
#include <cmath>

#include "experiments/study/findings/findings.hpp"
#include "experiments/study/survey/mixture_summary.hpp"
#include "verify/numerics/dense.hpp"

namespace shmc::study {
namespace {

/// A step that suits the stiffest part is then a tenth of what the bulk could take.
constexpr double neck_curvature_ratio = 100;
/// Beyond this no run is trusted to have been all the way in.
constexpr double deep_neck_curvature_ratio = 1000;

double curvature_ratio(const ComponentSummary& component) { return component.matters ? component.curvature_ratio : 0; }

std::size_t stiffest_regime(const MixtureSummary& mixture_summary) {
  return static_cast<std::size_t>(std::ranges::max_element(mixture_summary.components, {}, curvature_ratio) -
                                  mixture_summary.components.begin());
}

/// A finding that places the stiffest point, by the coordinate that is furthest from its usual values there.
Finding of_neck(FindingKind kind, const NamedModel& named, const MixtureSummary& mixture_summary) {
  const std::size_t regime = stiffest_regime(mixture_summary);
  const ComponentSummary& component = mixture_summary.components[regime];
  Vector distances = moved(component.stiffest, -1, component.placement.centre);
  for (std::size_t k = 0; k < distances.size(); ++k) distances[k] = std::abs(distances[k]) / component.deviation(k);
  const auto axis = static_cast<std::size_t>(std::ranges::max_element(distances) - distances.begin());
  return {kind,
          {{"component", real(named.number(regime))},
           {"curvature_ratio", component.curvature_ratio},
           {"coordinate", real(axis + 1)},
           {"position", component.stiffest[axis]}}};
}

struct HeaviestTail {
  std::size_t regime = 0;
  const Tail* tail = nullptr;
};

/// The heaviest tail, if it lacks the moment of that order.
std::optional<HeaviestTail> heaviest_tail(const MixtureSummary& mixture_summary, double order) {
  std::optional<HeaviestTail> heaviest;
  for (std::size_t i = 0; i < mixture_summary.components.size(); ++i) {
    for (const Tail& tail : mixture_summary.components[i].tails) {
      const bool heavier = heaviest ? tail.index < heaviest->tail->index - 0.01 : tail.lacks_moment(order);
      if (mixture_summary.components[i].matters && heavier) heaviest = {i, &tail};
    }
  }
  return heaviest;
}

/// A finding that gives the heaviest tail, and counts the coordinates that lack the moment of that order.
std::optional<Finding> of_heavy_tails(FindingKind kind, const SamplePlan& plan, double order) {
  const MixtureSummary& mixture_summary = *plan.survey.atlas;
  const std::optional<HeaviestTail> heaviest = heaviest_tail(mixture_summary, order);
  if (!heaviest) return std::nullopt;
  const Tail& tail = *heaviest->tail;
  double coordinates = 0;
  for (std::size_t k = 0; k < mixture_summary.mean.size(); ++k)
    coordinates += mixture_summary.lacks_moment(order, k) ? 1 : 0;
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

bool has_neck(const MixtureSummary& mixture_summary) {
  return curvature_ratio(mixture_summary.components[stiffest_regime(mixture_summary)]) > neck_curvature_ratio;
}

std::optional<Finding> neck_warning(const NamedModel& named, const MixtureSummary& mixture_summary) {
  if (!has_neck(mixture_summary)) return std::nullopt;
  return of_neck(FindingKind::funnel_neck, named, mixture_summary);
}

std::optional<Finding> outlying_warning(const NamedModel& named, const MixtureSummary& mixture_summary) {
  constexpr double noticeable = 0.1;
  for (std::size_t i = 0; i < mixture_summary.components.size(); ++i) {
    const ComponentSummary& component = mixture_summary.components[i];
    if (component.outlying_share < noticeable || component.largest_mass < 1e-3 * (1 - component.outlying_share))
      continue;
    return Finding{FindingKind::outlying_mass,
                   {{"component", real(named.number(i))}, {"share", component.outlying_share}}};
  }
  return std::nullopt;
}

std::vector<Finding> shape_warnings(const SamplePlan& plan, bool passed) {
  const MixtureSummary& mixture_summary = *plan.survey.atlas;
  std::vector<Finding> warnings;
  if (const auto tails = of_heavy_tails(FindingKind::infinite_variance, plan, 2)) warnings.push_back(*tails);
  if (const auto outlying = outlying_warning(plan.named, mixture_summary); outlying && warnings.empty())
    warnings.push_back(*outlying);
  // Chains that keep out of a neck pass every test of their own draws.
  const ComponentSummary& stiffest = mixture_summary.components[stiffest_regime(mixture_summary)];
  const bool can_enter =
      stiffest.curvature_ratio < deep_neck_curvature_ratio && plan.h < plan.survey.stability_limit(plan.scheme);
  const std::optional<Finding> neck = neck_warning(plan.named, mixture_summary);
  if (neck && !(passed && (can_enter || mixture_summary.can_judge_all()))) warnings.push_back(*neck);
  return warnings;
}

std::vector<Finding> unchecked_by_shape(const SamplePlan& plan) {
  const MixtureSummary& mixture_summary = *plan.survey.atlas;
  std::vector<Finding> unchecked;
  if (!mixture_summary.target) {
    unchecked.push_back({FindingKind::no_exact_moments,
                         {{"masses_known", mixture_summary.exact_masses ? 1.0 : 0.0},
                          {"adjusted", plan.scheme.is_adjusted() ? 1.0 : 0.0}}});
  }
  if (has_neck(mixture_summary) && !mixture_summary.can_judge_all()) {
    unchecked.push_back(of_neck(FindingKind::unchecked_neck, plan.named, mixture_summary));
  }
  if (const auto tails = of_heavy_tails(FindingKind::infinite_kurtosis, plan, 4)) unchecked.push_back(*tails);
  return unchecked;
}

}  // namespace shmc::study
