#pragma once

#include <vector>

#include "shmc/model/frame.hpp"
#include "shmc/random.hpp"

namespace shmc::study {

/// Points of one component, in the user's coordinates, by Metropolis-adjusted HMC preconditioned with `placement`.
/// Jumps along single axes, of the lengths in `jumps`, carry it between wells. They are good enough to tune by, and
/// no result is made from them.
std::vector<Vector> explore(const Component& component, const Placement& placement, const Vector& jumps,
                            const Vector& start, std::size_t count, Random& random);

/// `placement` moved toward the points' mean and covariance, as far as their number warrants.
Placement refit(const Placement& placement, const std::vector<Vector>& points);

}  // namespace shmc::study
