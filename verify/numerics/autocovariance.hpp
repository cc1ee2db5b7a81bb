#pragma once

#include "shmc/model/matrix.hpp"

namespace shmc {
inline namespace numerics {

/// The autocovariance at each lag, with divisor n, averaged over the chains. Each row is a chain with the given mean.
Vector autocovariance(const Matrix& chains, const Vector& means);

}  // namespace numerics
}  // namespace shmc
