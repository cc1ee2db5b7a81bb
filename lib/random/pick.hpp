#pragma once

#include <concepts>
#include <cstddef>

namespace shmc::detail {

/// The smallest j whose cumulative weight exceeds `target`. The paper's "≥" could pick a weight of 0 at u = 0. If
/// rounding leaves the total short of the target, the last j of positive weight.
template <std::invocable<std::size_t> Weight>
std::size_t first_beyond(double target, std::size_t count, Weight weight) {
  double cumulative = 0;
  std::size_t chosen = 0;
  for (std::size_t j = 0; j < count && cumulative <= target; ++j) {
    const double next = weight(j);
    if (next > 0) chosen = j;
    cumulative += next;
  }
  return chosen;
}

}  // namespace shmc::detail
