#pragma once

#include <optional>

#include "verify/spectral/fourier_axis.hpp"
#include "verify/spectral/refinement.hpp"

// The positions of Fourier collocation: an even periodic grid in s, and a smooth map x(s) that crowds the nodes where
// a potential is narrow.

namespace shmc::verify::spectral {

/// x = origin + slope · s + Σ_n Re(waves(n) exp(2πi(n + 1)s / period)). The default is x = s.
struct CoordinateMap {
  double origin = 0;
  double slope = 1;
  double period = 1;
  Eigen::VectorXcd waves{};

  [[nodiscard]] bool is_even() const { return waves.size() == 0; }
  [[nodiscard]] double position(double s) const;
  /// dx/ds.
  [[nodiscard]] double jacobian(double s) const;
  /// Within the period from 0, if the map has waves.
  [[nodiscard]] double inverse(double x) const;
};

/// An energy W = ((x - middle) / reach)⁶, added to every regime to end tails that are too heavy for any grid. It leaves
/// the rates reversible.
struct ConfiningPotential {
  double middle;
  double reach;

  [[nodiscard]] double energy(double x) const { return std::pow((x - middle) / reach, 6); }
  [[nodiscard]] double slope(double x) const { return 6 * std::pow((x - middle) / reach, 5) / reach; }
};

struct PositionGrid {
  PeriodicAxis s;
  CoordinateMap stretch{};
  std::optional<ConfiningPotential> wall{};
  double energy_cut = 0;      ///< mass above it is absorbed
  double barrier_height = 0;  ///< the potential energy that does not count towards the cut

  [[nodiscard]] VectorXd positions(Index refinement = 1) const;
  [[nodiscard]] VectorXd jacobians() const;
};

PositionGrid position_grid(const Level& level);

/// On a stretched grid, the waves that take the place of cos kx and sin kx. They are orthonormal, act on masses divided
/// by √(dx/ds), and turn into each other under d/dx.
struct MappedFourierBasis {
  explicit MappedFourierBasis(const PositionGrid& grid);

  VectorXd wavenumbers;  ///< of each pair; the first is 0
  MatrixXd shapes;       ///< a row for each cosine, followed by one for minus its sine
};

}  // namespace shmc::verify::spectral
