// Theorem 4.4: the order of the bias, its coefficient, and the remainder.

#include <array>
#include <cmath>

#include "verify/checks/experiment.hpp"
#include "verify/checks/theorems/sequences.hpp"
#include "verify/checks/theorems/theorems.hpp"
#include "verify/spectral/analysis.hpp"
#include "verify/stats/wording.hpp"

namespace shmc::verify {
namespace {

using spectral::Estimate;

Verdict judge_coefficient(const Heading& heading, const std::vector<Point>& scaled, const std::vector<Point>& formula) {
  const Estimate observed = limit_in_h_squared(scaled);
  const Estimate predicted = limit_in_h_squared(formula);
  const double tolerance = observed.error + predicted.error;
  const bool sharp = tolerance < 0.1 * std::abs(observed.value);
  const bool apart = std::abs(observed.value - predicted.value) > tolerance;
  Verdict verdict = heading.verdict(reason::error_coefficient().as(value_kind(sharp, apart)));
  set_figures(verdict, {predicted.value, tolerance}, observed.value);
  verdict.detectable = 2 * tolerance;
  verdict.plot = {"step size h",
                  "h² coefficient of the bias of |x|²",
                  {{"bias / h²", scaled},
                   {"from Ψ and the commutators", formula},
                   {"limit of bias / h²", {{0, observed.value}, {scaled.front().x, observed.value}}, true}}};
  return verdict;
}

/// One Richardson step leaves (4 bias(h/2) - bias(h)) / 3, which has the remainder's order and needs no coefficient.
Verdict judge_remainder(const Heading& heading, const std::vector<Point>& scaled) {
  std::vector<Point> left;
  for (std::size_t k = 0; k + 1 < scaled.size(); ++k) {
    const auto& [h, coarse, coarse_error] = scaled[k];
    const Point& fine = scaled[k + 1];
    const double weight = h * h / 3;
    left.push_back({h, weight * (fine.y - coarse), weight * (fine.error + coarse_error)});
  }
  const Estimate order = slope(left[0], left[1]);  // the largest steps, where it stands clear of the solver's error
  const bool resolved = std::isfinite(order.error);
  const bool holds = order.value - order.error >= 3;
  const bool refuted = order.value + order.error < 2.5;
  const Conclusion measured = resolved ? reason::remainder_order() : reason::remainder_hidden();
  Verdict verdict = heading.verdict(measured.as(order_kind(holds, refuted)));
  if (resolved) set_figures(verdict, order, 3);
  verdict.plot = power_law_plot("absolute bias of |x|² after one Richardson step", left, 4);
  return verdict;
}

}  // namespace

Expansion check_expansion(const TheoremSubject& subject, double accuracy, double innermost) {
  const auto heading = [&](const char* name) { return Heading{name, subject.scheme.name(), "Theorem 4.4"}; };
  const std::array headings{heading("spectral-order"), heading("error-coefficient"), heading("error-remainder")};
  const spectral::Settings settings{.tolerance = accuracy, .relative = accuracy, .work = subject.work};
  std::vector<Point> biases;
  std::vector<Point> scaled;
  std::vector<Point> formula;
  try {
    for (const double h : step_sizes(subject)) {
      const auto [bias, commutators] = error_formula(subject.at(h), {}, settings, innermost);
      biases.push_back({h, bias.value * h * h, bias.error * h * h});
      scaled.push_back(at_step(h, bias));
      formula.push_back(at_step(h, commutators));
    }
  } catch (const spectral::Unsolvable& refusal) {
    const auto refused = [&](std::size_t k) { return headings.at(k).verdict(conclusion_of(refusal)); };
    return {refused(0), refused(1), refused(2)};
  }
  return {judge_order(headings[0], "the bias of |x|²", biases, 2), judge_coefficient(headings[1], scaled, formula),
          judge_remainder(headings[2], scaled)};
}

}  // namespace shmc::verify
