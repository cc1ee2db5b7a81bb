#pragma once

#include <cmath>

#include "lib/require.hpp"
#include "shmc/model/model.hpp"

namespace shmc::detail {

/// The state has the mixture's dimension and one of its regimes.
void require_fits(const State& state, const Mixture& mixture);

inline void require_duration(double t) {
  require(t >= 0 && std::isfinite(t), "a substep's duration must be finite and at least 0, not ", t);
}

}  // namespace shmc::detail
