#pragma once

#include "verify/spectral/discretisation.hpp"

// The two linear systems of a chain at one resolution, and the spectral gap that turns their residuals into errors.

namespace shmc::verify::spectral {

/// The share of a tolerance that an iteration may use. Truncation has the rest.
inline constexpr double iteration_share = 0.03;

/// φ - μ(φ).
VectorXd centred(const Discretisation& chain, const VectorXd& function);
/// A smooth function of mean zero with no symmetry, so that it has a part in each slow mode.
VectorXd generic_function(const Discretisation& chain);

/// About the least fraction by which a step shrinks a perturbation. Throws `Unsolvable` if the chain barely mixes.
double spectral_gap(Discretisation& chain);

struct StationaryLaw {
  VectorXd excess;  ///< the density of μ_h - μ
  double error;     ///< that the iteration left in the mean of a function, for each unit of the function's norm
};
/// Aims at an `error` of `tolerance`.
StationaryLaw stationary_law(Discretisation& chain, double tolerance);

struct PoissonPair {
  VectorXd psi;  ///< up to a constant
  Estimate bias;
};
/// Ψ, and μ_h(φ) - μ(φ) to within `tolerance`, from one system.
PoissonPair poisson_pair(Discretisation& chain, const VectorXd& function, double tolerance);

}  // namespace shmc::verify::spectral
