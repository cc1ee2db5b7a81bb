#pragma once

#include <algorithm>
#include <cmath>
#include <span>

#include "shmc/model/matrix.hpp"

// Sums of exponentials. The largest term is factored out, so that nothing overflows and the sum is at least 1.

namespace shmc {
inline namespace numerics {

/// log Σ exp(logs[i]), for at least one term. It is -∞ if every term is.
inline double log_sum_exp(std::span<const double> logs) {
  const double largest = std::ranges::max(logs);
  if (std::isinf(largest)) return largest;
  double sum = 0;
  for (const double log : logs) sum += std::exp(log - largest);
  return largest + std::log(sum);
}

/// exp(logs[i]) / Σ exp(logs[j]). Subtracting `log_sum_exp` instead would lose digits where the logarithms are large.
inline Vector softmax(Vector logs) {
  const double largest = std::ranges::max(logs);
  double sum = 0;
  for (double& value : logs) {
    value = std::exp(value - largest);
    sum += value;
  }
  for (double& value : logs) value /= sum;
  return logs;
}

}  // namespace numerics
}  // namespace shmc
