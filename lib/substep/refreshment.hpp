#pragma once

#include <cmath>

#include "shmc/model/model.hpp"

namespace shmc::detail {

/// v ← keep · v + noise · ξ, with keep² + noise² = 1.
struct Damping {
  double keep;
  double noise;
};

/// Given log keep², since 1 - keep² cancels where little is lost.
inline Damping damping(double log_kept_variance) {
  return {std::exp(log_kept_variance / 2), std::sqrt(-std::expm1(log_kept_variance))};
}

/// Of O over a time t. The friction λ(1 - cos φ) is written so that it keeps its digits at small φ.
inline Damping thermostat_damping(const Refreshment& refreshment, double t) {
  const double friction = 2 * refreshment.rate * std::pow(std::sin(refreshment.angle / 2), 2);
  return damping(-2 * friction * t);
}

}  // namespace shmc::detail
