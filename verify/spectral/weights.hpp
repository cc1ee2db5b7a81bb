#pragma once

#include "verify/spectral/position_grid.hpp"

// A statistic as weights on the positions of Fourier collocation.

namespace shmc::verify::spectral {

/// They integrate φ in one regime against an interpolated density.
VectorXd statistic_weights(const Statistic& statistic, std::size_t regime, const PositionGrid& grid);

/// Makes the weights, a column a regime, stand for the mass that the grid's wall removes as well. `masses` is the
/// walled target, and `mean` is μ(φ).
///
/// Where the force fades a step makes no error, so μ_h / μ tends to a constant along each tail. That constant is read
/// just before the wall, and multiplies the part of μ(φ - mean) that was removed, which quadrature gives. The error
/// falls with the curvature at the wall, as 1 / reach², times that part.
MatrixXd with_removed_tails(const MatrixXd& weights, const MatrixXd& masses, const Mixture& mixture,
                            const Statistic& statistic, double mean, const PositionGrid& grid);

}  // namespace shmc::verify::spectral
