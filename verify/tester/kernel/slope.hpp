#pragma once

#include <optional>
#include <vector>

#include "shmc/verify/order.hpp"
#include "verify/tester/step_series.hpp"

namespace shmc::verify {

/// How the most significant bias of a series falls with h. `judge_order` bounds it from above, with room for higher
/// powers of h in which a small budget can lose a whole order. This says which order it looks like.
class Slope {
 public:
  explicit Slope(const StepSizeSeries& series);

  /// The largest size of that bias, in standard errors.
  [[nodiscard]] double z_score() const { return z_score_; }
  /// Whether any bias stands out of its noise.
  [[nodiscard]] bool visible() const { return visible_; }
  /// Empty unless it shows at two steps, and the order is bounded both ways.
  [[nodiscard]] std::optional<OrderFit> fit() const;
  /// Whether that order or a higher one fits better than the next lower, by three standard errors.
  [[nodiscard]] bool reaches(int order) const;

 private:
  [[nodiscard]] double chi_square(int order) const;

  double z_score_ = 0;
  bool visible_ = false;
  std::vector<BiasPoint> points_;
};

}  // namespace shmc::verify
