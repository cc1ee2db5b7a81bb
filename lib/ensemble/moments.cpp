#include "shmc/ensemble/moments.hpp"

#include <cmath>
#include <limits>

namespace shmc {

void Moments::merge(const Moments& other) {
  if (other.count == 0) return;
  const double share = static_cast<double>(other.count) / static_cast<double>(count + other.count);
  const double gap = other.mean - mean;
  squared_deviations += other.squared_deviations + static_cast<double>(count) * share * gap * gap;
  mean += share * gap;
  count += other.count;
}

double Moments::variance() const {
  return count < 2 ? std::numeric_limits<double>::quiet_NaN() : squared_deviations / static_cast<double>(count - 1);
}

double Moments::standard_error() const { return std::sqrt(variance() / static_cast<double>(count)); }

}  // namespace shmc
