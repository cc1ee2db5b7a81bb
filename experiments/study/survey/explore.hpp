#pragma once

#include <optional>
#include <vector>

#include "shmc/model/frame.hpp"
#include "shmc/random.hpp"

namespace shmc::study {

/// Points of one component, in the user's coordinates, by Metropolis-adjusted HMC preconditioned with `placement`.
/// Jumps along single axes, of the lengths in `jumps`, carry it between wells. They are good enough to tune by, and
/// no result is made from them.
std::vector<Vector> explore(const Component& component, const Placement& placement, const Vector& jumps,
                            const Vector& start, std::size_t count, Random& random);

/// The placement in which the points and the gradients at them have one covariance: the preconditioner of least Fisher
/// divergence. For a Gaussian any d + 1 points give the true covariance, so it finds scales that a walk has yet to
/// cross.
Placement balanced(const Potential& potential, const Placement& placement, const std::vector<Vector>& points);

/// 0 for values that are all alike.
double kurtosis(std::span<const double> values);

/// The multiple of the identity from which a covariance of so many points differs by no more than their noise, if any.
std::optional<Matrix> isotropic_within_noise(const Matrix& covariance, std::size_t points);

/// `placement` moved toward the points' mean and covariance, as far as their number warrants. `robustly` lessens the
/// weight of outliers.
Placement refit(const Placement& placement, const std::vector<Vector>& points, bool robustly);

}  // namespace shmc::study
