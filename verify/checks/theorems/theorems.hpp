#pragma once

#include <string>
#include <vector>

#include "shmc/verify/sampler.hpp"
#include "verify/oracle/spectral/solver.hpp"
#include "verify/stats/comparisons.hpp"

// The paper's theorems, checked on the law of the chain as the spectral solver finds it. Where the solver refuses a
// model, the verdict is "not applicable" with its reason.

namespace shmc::verify {

/// A scheme on a model, at the step sizes H, H/2, H/4 and so on.
struct Subject {
  Model model;
  std::string scheme = "SEBES";
  double largest_step = resolved_step(model);  ///< H
  int halvings = 3;                            ///< at least 2
  double work = 3e9;                           ///< for each solve

  /// A step that resolves the stiffest direction, refreshment and switching: 0.4 on the paper's example.
  static double resolved_step(const Model& model);
  [[nodiscard]] double step(int times_halved) const;
  [[nodiscard]] spectral::Problem at(double h) const { return {model, scheme, h}; }
};

/// Theorem 4.1: γ(h) stays away from 0 as h falls.
Verdict check_decay_rate(const Subject& subject);
/// The discrete Poisson equation for |x|²: Ψ solves it, and sup |Ψ| / W stays bounded as h falls.
Verdict check_poisson_equation(const Subject& subject);

/// Theorem 4.4 for |x|².
struct Expansion {
  Verdict order;        ///< the bias is of order 2
  Verdict coefficient;  ///< bias / h² tends to the value from Ψ and the nested commutators
  Verdict remainder;    ///< bias - C h², for the limit C, is O(h³) or smaller; the estimate is its order
};
/// `accuracy` is that of bias / h². `innermost` is the weight of [B, [B, E]] in SEBES, and of its like in other words.
Expansion check_expansion(const Subject& subject, double accuracy = 1e-4, double innermost = 1.0 / 12);

/// Corollary 4.1: one verdict for each of four distances.
std::vector<Verdict> check_distances(const Subject& subject);
/// The bias of a half-space's mass is of order 2.
Verdict check_discontinuous_observable(const Subject& subject);

/// After some long steps from the model's start, the sampler's means are the solver's.
Verdict check_against_solver(const Sampler& sampler, const Subject& subject, const Budget& budget);
/// Theorem 4.1: the sampler forgets its start as the solver does, at the rate γ(h).
Verdict check_relaxation(const Sampler& sampler, const Subject& subject, const Budget& budget);

/// All of these, on threads. A model that is costly to solve gets three larger steps, and the expansion of SEBES only.
std::vector<Verdict> check_theorems(const Sampler& sampler, const Model& model, const Budget& budget);

// How a sequence is judged. Its points have h for x, and each h is half the one before.

/// Passes if the slope of the last three, on logarithmic axes, is within `tolerance` of `order`. Fails if the last
/// slope falls short by more than the solver's errors and the slope's own drift can explain.
Verdict judge_order(const Heading& heading, const std::string& quantity, const std::vector<Point>& points, int order,
                    double tolerance = 0.02);
/// A quantity that is not uniform in h goes as a whole power of h, so the exponent 1/2 divides pass from fail.
Verdict judge_uniform(const Heading& heading, const std::string& quantity, const std::vector<Point>& points);

/// The solver's reported error is tested to be no more than this factor too small.
inline constexpr double solver_safety = 3;

/// The value at h = 0 of a series in h², from the last three points, with a bound on its error.
spectral::Estimate limit_in_h_squared(const std::vector<Point>& points);

}  // namespace shmc::verify
