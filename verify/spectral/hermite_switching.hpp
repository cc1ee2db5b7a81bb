#pragma once

#include <map>
#include <utility>

#include "verify/spectral/discretisation.hpp"
#include "verify/spectral/hermite_space.hpp"

namespace shmc::verify::spectral {

/// exp(tQ) - I, or Q without a time, projected on a Hermite space. With F_ij = ρ_i exp(tQ)_ij it is the form
/// Σ_{i≠j} ∫ F_ij f_i (g_j - g_i) dx. Each pair of regimes has one lattice for both directions, so mass and μ are kept
/// to rounding whatever the quadrature's error.
class HermiteSwitching {
 public:
  /// Switching is off where its flux is below exp(-energy_cut) of the peak.
  HermiteSwitching(const Discretisation& chain, const HermiteSpace& space, Duration t, double energy_cut);

  [[nodiscard]] VectorXd apply(const VectorXd& u, Side side) const;

 private:
  /// Nodes of the trapezoidal rule, with F_ij and F_ji times their weights.
  struct Fluxes {
    MatrixXd points;
    VectorXd forth;
    VectorXd back;
  };

  [[nodiscard]] std::pair<MatrixXd, double> overlap(const RegimeBasis& a, const RegimeBasis& b) const;
  [[nodiscard]] Fluxes fluxes(Index i, Index j, Duration t) const;
  void add_pair(Index i, Index j, const Fluxes& flux);

  const Discretisation& chain_;
  const HermiteSpace& space_;
  double energy_cut_;
  std::map<std::pair<Index, Index>, MatrixXd> blocks_;  // on the position, for each pair of regimes that meet
};

}  // namespace shmc::verify::spectral
