#pragma once

#include <cmath>
#include <limits>
#include <span>

namespace shmc::detail {

/// Turns log a_j into a_j / Σa in place, and returns log Σa. NaN counts as a_j = 0; if all are 0 they stay so.
inline double normalise_logs(std::span<double> values) {
  double largest = -std::numeric_limits<double>::infinity();
  for (const double value : values) largest = value > largest ? value : largest;
  double sum = 0;
  for (double& value : values) {
    value = std::isnan(value - largest) ? 0 : std::exp(value - largest);
    sum += value;
  }
  for (double& value : values) value = sum > 0 ? value / sum : 0;
  return largest + std::log(sum);
}

}  // namespace shmc::detail
