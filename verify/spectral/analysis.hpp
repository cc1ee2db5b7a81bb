#pragma once

#include "verify/spectral/problem.hpp"

// The quantities in Theorem 4.4 and Corollary 4.1, for words only. Ψ solves the discrete Poisson equation
// (P - I) Ψ / h = φ - μ_h(φ), and W = 1 + |x|² + |v|².

namespace shmc::verify::spectral {

struct ErrorFormula {
  Estimate scaled_bias;  ///< (μ_h(φ) - μ(φ)) / h²
  /// -∫ (Ψ + hφ/2) 𝒮*ρ, with 𝒮 from the symmetric Baker-Campbell-Hausdorff formula. The added term vanishes with h,
  /// and takes away the only odd power of h in Ψ.
  Estimate commutators;
};
/// `innermost` multiplies [Y, [Y, X]] for the middle letter Y and its neighbour X.
ErrorFormula error_formula(const Problem& problem, const Statistic& statistic, const Settings& settings,
                           double innermost = 1.0 / 12);

/// Suprema are over the bulk: the states whose energy is within 6 of that at their regime's centre.
struct PoissonSolution {
  Estimate bound;   ///< sup |Ψ| / W
  double residual;  ///< sup |(P - I) Ψ / h - φ + μ_h(φ)| / W, with μ_h from a solve of its own
};
PoissonSolution solve_poisson(const Problem& problem, const Statistic& statistic, const Settings& settings);

/// Between μ_h and μ.
struct Distances {
  Estimate total_variation;    ///< ∫ |μ_h - μ| over (x, v, regime)
  Estimate weighted;           ///< ∫ W |μ_h - μ| over the same
  Estimate bounded_lipschitz;  ///< of the marginals of the first coordinate
  Estimate wasserstein;        ///< W₁ of the same marginals
};
/// The stages need not be a palindrome.
Distances distances(const StagedProblem& problem, const Settings& settings);

}  // namespace shmc::verify::spectral
