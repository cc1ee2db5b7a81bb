#include "verify/tester/kernel/slope.hpp"

#include <algorithm>
#include <cmath>

#include "verify/numerics/power_series.hpp"

namespace shmc::verify {

Slope::Slope(const StepSizeSeries& series) {
  // Not at the top alone, where higher powers of h can cancel the leading one.
  std::size_t function = 0;
  for (const BiasAtStep& point : series) {
    for (std::size_t i = 0; i < point.biases.size(); ++i) {
      const double size = std::abs(point.biases[i].mean);
      const double z_score = size / point.biases[i].cautious_error;
      // A large bias counts sooner, or a small budget would take it for none.
      visible_ = visible_ || z_score >= (size > 0.1 ? 4 : 8);
      if (z_score <= z_score_) continue;
      z_score_ = z_score;
      function = i;
    }
  }
  for (const auto& [h, mixed, biases] : series) {
    // Higher powers of h count as one more error, which is a quarter of the bias at the top.
    const double bend = 0.25 * std::pow(h / series.front().h, 2) * biases[function].mean;
    points_.push_back({h, biases[function].mean, std::hypot(biases[function].error, bend)});
  }
}

std::optional<OrderFit> Slope::fit() const {
  const bool shows_twice = visible() && points_.size() > 1 && std::abs(points_[1].bias) > 3 * points_[1].error;
  return shows_twice ? fit_order(points_) : std::nullopt;
}

bool Slope::reaches(int order) const {
  const double best = std::min({chi_square(order), chi_square(order + 1), chi_square(order + 2)});
  return visible() && chi_square(order - 1) > best + 9;
}

/// What is left of the biases, in their errors, after the best multiple of h^order.
double Slope::chi_square(int order) const {
  return PowerSeriesFit(points_, Vector{static_cast<double>(order)}).chi_square();
}

}  // namespace shmc::verify
