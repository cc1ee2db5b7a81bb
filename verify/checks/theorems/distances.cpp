// Corollary 4.1: distances from the target, and an observable that is not smooth.

#include <array>
#include <cmath>

#include <fmt/format.h>

#include "shmc/verify/target.hpp"
#include "verify/checks/experiment.hpp"
#include "verify/checks/theorems/sequences.hpp"
#include "verify/checks/theorems/theorems.hpp"
#include "verify/spectral/analysis.hpp"

namespace shmc::verify {
namespace {

/// What is of order 2 falls by 4 at each halving of h, and the error allowed with it.
spectral::Settings settings_at(double h, const TheoremSubject& subject, double tolerance, double relative) {
  return {.tolerance = tolerance * std::pow(h / subject.largest_step, 2), .relative = relative, .work = subject.work};
}

}  // namespace

spectral::Statistic uneven_half_space(const Model& model) {
  const std::optional<Target> target = exact_target(model.mixture);
  if (!target) throw spectral::Unsolvable("quadrature does not find the target's moments");
  const double mean = target->mean()[0];
  const double deviation = std::sqrt(target->second_moment()(0, 0) - mean * mean);
  Vector first_axis(model.mixture.dimension());
  first_axis[0] = 1;
  return {.kind = spectral::Statistic::Kind::half_space, .normal = first_axis, .offset = mean + deviation};
}

// The bounded-Lipschitz distance and W₁ over (x, v, regime) lie between those of a marginal and multiples of the two
// total variations, so these four fix their order too.
std::vector<Verdict> check_distances(const TheoremSubject& subject) {
  const std::array<std::pair<const char*, const char*>, 4> names{
      {{"total-variation", "the total variation over (x, v, regime)"},
       {"weighted-total-variation", "the total variation weighted by 1 + |x|² + |v|²"},
       {"bounded-lipschitz", "the bounded-Lipschitz distance of the x₁ marginals"},
       {"wasserstein", "W₁ of the x₁ marginals"}}};
  std::array<std::vector<Point>, 4> series;
  std::optional<Conclusion> refusal;
  try {
    for (const double h : step_sizes(subject)) {
      const auto found = distances(staged(subject.at(h)), settings_at(h, subject, 1e-4, 0.02));
      const std::array all{found.total_variation, found.weighted, found.bounded_lipschitz, found.wasserstein};
      for (std::size_t n = 0; n < all.size(); ++n) series.at(n).push_back(at_step(h, all.at(n)));
    }
  } catch (const spectral::Unsolvable& error) {
    refusal = conclusion_of(error);
  }
  std::vector<Verdict> verdicts;
  for (std::size_t n = 0; n < names.size(); ++n) {
    const Heading heading{names.at(n).first, subject.scheme.name(), "Corollary 4.1"};
    verdicts.push_back(refusal ? heading.verdict(*refusal)
                               : judge_order(heading, names.at(n).second, series.at(n), 2, 0.05));
  }
  return verdicts;
}

Verdict check_discontinuous_observable(const TheoremSubject& subject) {
  const Heading heading{"discontinuous-observable", subject.scheme.name(), "Corollary 4.1"};
  const Vector steps = step_sizes(subject);
  return unless_refused(heading, [&] {
    const spectral::Statistic half = uneven_half_space(subject.model);
    std::vector<Point> biases;
    for (const double h : std::span(steps).last(3)) {
      const spectral::Solution found = stationary_biases(subject.at(h), {half}, settings_at(h, subject, 3e-6, 0.003));
      biases.push_back(at_step(h, found.estimates[0]));
    }
    return judge_order(heading, fmt::format("the bias of P(x₁ > {:.3g})", half.offset), biases, 2);
  });
}

}  // namespace shmc::verify
