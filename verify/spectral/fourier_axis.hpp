#pragma once

#include <complex>
#include <functional>
#include <numbers>

#include "shmc/model/potential.hpp"
#include "verify/spectral/krylov.hpp"

// A periodic grid on a line, and the range and resolution that a potential needs of it.

namespace shmc::verify::spectral {

using Complex = std::complex<double>;

struct Interval {
  double low;
  double high;
};

/// U at each point, in one dimension.
VectorXd energies(const Potential& potential, const VectorXd& points);
/// Spans every well in which U is within `cut` of its least value.
Interval support(const Potential& potential, double cut);

/// The number of points at which a potential is sampled to choose a grid.
inline constexpr Index scan_size = 2048;
/// Of evenly spaced values. The first is their mean.
Eigen::VectorXcd fourier_coefficients(const VectorXd& values);
/// The wavenumber beyond which the transform of a density stays under 1e-5 of its peak, from evenly spaced values.
double bandwidth(const VectorXd& density, double length);

/// Symmetric about the middle of its interval. The Nyquist mode has no derivative, and is dropped.
struct PeriodicAxis {
  PeriodicAxis(Interval interval, double largest_wavenumber);

  [[nodiscard]] Index modes() const { return size / 2; }
  [[nodiscard]] double wavenumber(Index mode) const { return 2 * std::numbers::pi * real(mode) / length; }
  /// The nodes of a grid `refinement` times as fine.
  [[nodiscard]] VectorXd nodes(Index refinement = 1) const;
  /// The weights of the nodes in a trigonometric interpolant, a row for each of `points`, with mode k damped by
  /// filter(k).
  [[nodiscard]] MatrixXd interpolation(const VectorXd& points, const std::function<double(double)>& filter) const;
  /// The weights of the nodes in the interpolant's derivative, a row for each node.
  [[nodiscard]] MatrixXd derivative() const;
  /// The weights that integrate an interpolated density from `edge` upwards.
  [[nodiscard]] VectorXd above(double edge) const;

  double low;
  double length;
  Index size = 8;
};

}  // namespace shmc::verify::spectral
