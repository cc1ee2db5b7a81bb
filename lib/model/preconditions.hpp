#pragma once

#include <cmath>

#include "lib/require.hpp"
#include "shmc/model/model.hpp"

namespace shmc::detail {

/// The state has the mixture's dimension and one of its regimes.
void require_fits(const State& state, const Mixture& mixture);

/// Leaves room for the sum of a row of Q.
inline constexpr double largest_rate = 1e280;

inline void require_scale(double scale) {
  require(scale >= 0 && scale <= largest_rate, "the scale of the rates must lie between 0 and ", largest_rate, ", not ",
          scale);
}

inline void require_duration(double t) {
  require(t >= 0 && std::isfinite(t), "a substep's duration must be finite and at least 0, not ", t);
}

}  // namespace shmc::detail
