// Theorem 4.1 and the discrete Poisson equation: bounds that hold uniformly in h.

#include <algorithm>
#include <span>

#include "verify/checks/theorems/sequences.hpp"
#include "verify/checks/theorems/theorems.hpp"
#include "verify/spectral/analysis.hpp"
#include "verify/stats/wording.hpp"

namespace shmc::verify {

Verdict check_decay_rate(const TheoremSubject& subject) {
  const Heading heading{"decay-rate", subject.scheme.name(), "Theorem 4.1"};
  const Vector steps = step_sizes(subject);
  return unless_refused(heading, [&] {
    const spectral::Settings settings{.tolerance = 1e-12, .relative = 0.01, .work = subject.work};
    std::vector<Point> rates;
    for (const double h : steps) rates.push_back(at_step(h, decay_rate(subject.at(h), settings)));
    return judge_uniform(heading, "the decay rate γ", rates);
  });
}

Verdict check_poisson_equation(const TheoremSubject& subject) {
  const Heading heading{"poisson-equation", subject.scheme.name(), "Discrete Poisson equation"};
  const Vector steps = step_sizes(subject);
  return unless_refused(heading, [&] {
    constexpr double largest_residual = 1e-3;  // |φ| / W is at most 1
    const spectral::Settings settings{.tolerance = largest_residual / 100, .relative = 0.08, .work = subject.work};
    std::vector<Point> bounds;
    double residual = 0;
    for (const double h : std::span(steps).first(3)) {
      const spectral::PoissonSolution solution = solve_poisson(subject.at(h), {}, settings);
      bounds.push_back(at_step(h, solution.bound));
      residual = std::max(residual, solution.residual);
    }
    Verdict verdict = judge_uniform(heading, "sup |Ψ|/W over the bulk", bounds);
    qualify(verdict, prefix::poisson_residual(residual));
    if (!(residual < largest_residual)) reclassify(verdict, VerdictKind::unresolved);  // Ψ was not found
    return verdict;
  });
}

}  // namespace shmc::verify
