#pragma once

#include <optional>
#include <vector>

#include "shmc/verify/budget.hpp"
#include "shmc/verify/sampler.hpp"
#include "shmc/verify/solver.hpp"
#include "shmc/verify/verdict.hpp"

// The paper's theorems, checked on the law of the chain as the spectral solver finds it. Where the solver refuses a
// model, the verdict is "not applicable" with its reason. A sampler is called from the calling thread alone.

namespace shmc::verify {

/// A scheme on a model, at the step sizes H, H/2, H/4 and so on.
struct TheoremSubject {
  Model model;
  Scheme scheme = Scheme("SEBES");
  double largest_step = resolved_step(model);  ///< H
  int halvings = 3;                            ///< at least 2, or a check throws `InputError`
  double work = 3e9;                           ///< for each solve, as in `spectral::Settings`

  /// A step that resolves the stiffest direction, refreshment and switching: 0.4 on the paper's example.
  static double resolved_step(const Model& model);
  /// The solver's problem at one step size.
  [[nodiscard]] spectral::Problem at(double h) const { return {model, scheme, h}; }
};

/// Theorem 4.1: γ(h) stays away from 0 as h falls.
Verdict check_decay_rate(const TheoremSubject& subject);
/// The discrete Poisson equation for |x|²: Ψ solves it, and sup |Ψ| / (1 + |x|² + |v|²) stays bounded as h falls.
Verdict check_poisson_equation(const TheoremSubject& subject);

/// Theorem 4.4 for |x|².
struct Expansion {
  Verdict order;        ///< the bias is of order 2
  Verdict coefficient;  ///< bias / h² tends to the value from Ψ and the nested commutators
  Verdict remainder;    ///< bias - C h², for the limit C, is O(h³) or smaller; the estimate is its order
};
/// `accuracy` is that of bias / h². `innermost` is the weight of [B, [B, E]] in SEBES, and of its like in other words.
Expansion check_expansion(const TheoremSubject& subject, double accuracy = 1e-4, double innermost = 1.0 / 12);

/// Corollary 4.1: four distances from the target are of order 2. They are the total variation, the same weighted by
/// 1 + |x|² + |v|², and the bounded-Lipschitz distance and W₁ of the marginals of x₁.
std::vector<Verdict> check_distances(const TheoremSubject& subject);
/// Corollary 4.1: the bias of a half-space's mass is of order 2.
Verdict check_discontinuous_observable(const TheoremSubject& subject);

/// After some long steps from the model's start, the sampler's means are the solver's.
Verdict check_against_solver(const Sampler& sampler, const TheoremSubject& subject, const Budget& budget);
/// Theorem 4.1: the sampler forgets its start as the solver does, at the rate γ(h).
Verdict check_relaxation(const Sampler& sampler, const TheoremSubject& subject, const Budget& budget);

/// The checks allow this many times the solver's estimate of its error, which is tested to be no further out.
inline constexpr double solver_safety = 3;

/// The value at h = 0 of a series in h², with a bound on its error. It takes the last three points, which have h for x,
/// each half the one before. Throws `InputError` if there are fewer.
spectral::Estimate limit_in_h_squared(const std::vector<Point>& points);

/// What the theorems assume of a model: the constants of Assumptions 1 and 2, and condition (4.2).
struct Hypotheses {
  double lipschitz = 0;    ///< L; infinite with a quartic term
  double kappa_limit = 0;  ///< κ may be anything below this, the least precision
  double least_rate = 0;   ///< (4.2) holds for some κ exactly when the refreshment rate is above this
};
/// Empty for a potential of your own.
std::optional<Hypotheses> find_hypotheses(const Model& model);

}  // namespace shmc::verify
