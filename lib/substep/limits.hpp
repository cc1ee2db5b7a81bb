#pragma once

#include "lib/model/preconditions.hpp"
#include "shmc/random.hpp"

// Limits that the scalar and vector paths share.

namespace shmc::detail {

inline void require_refreshments(double rate, double t) {
  require_duration(t);
  require(rate >= 0 && rate * t <= max_events, "a flight of duration ", t, " at refreshment rate ", rate,
          " must expect between 0 and ", max_events, " refreshments");
}

/// About the number of Gillespie jumps, at O(m) each, that cost as much as exp(tQ) at O(m³).
constexpr double jumps_worth_an_exponential(std::size_t regimes) { return static_cast<double>(16 + regimes * regimes); }

inline void require_langevin_probability(double exit_rate, double h) {
  constexpr double rounding = 1e-12;
  require(exit_rate * h <= 1 + rounding, "switching Langevin needs q_i h ≤ 1, but the exit rate q_i reaches ",
          exit_rate, ": the largest usable h is ", 1 / exit_rate, ", not ", h);
}

/// Whether the work of a rejected step shows that it met a part of the target too stiff for h.
inline bool is_unstable(double work) { return !(std::abs(work) <= 100); }

}  // namespace shmc::detail
