#pragma once

#include "verify/oracle/spectral/discretisation.hpp"

// The two linear systems of a chain, at one resolution.

namespace shmc::verify::spectral {

/// Throws unless the problem is well formed and the chain has a stationary law with second moments.
void require_stationary_law(const Problem& problem, const std::vector<Statistic>& statistics = {});
/// Throws unless the problem is well formed.
void require_valid(const Problem& problem, const std::vector<Statistic>& statistics);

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
