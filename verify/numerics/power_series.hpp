#pragma once

#include <cmath>
#include <span>

#include "shmc/model/matrix.hpp"
#include "shmc/verify/order.hpp"

// Fits of a bias to powers of the step size.

namespace shmc {
inline namespace numerics {

/// The power p for which |y| ∝ xᵖ passes through two points.
inline double log_log_slope(double x1, double y1, double x2, double y2) {
  return std::log(std::abs(y1 / y2)) / std::log(x1 / x2);
}

/// bias ≈ Σ_k c_k u^powers[k] with u = h / `unit()`, by least squares with the weights 1 / error². The powers are
/// given, so the problem is linear. It is solved by a QR factorisation, and not by the normal equations.
class PowerSeriesFit {
 public:
  /// There must be at least as many points as powers, and every error must be positive.
  PowerSeriesFit(std::span<const verify::BiasPoint> points, std::span<const double> powers);

  /// The largest step size.
  [[nodiscard]] double unit() const { return unit_; }
  /// The sum of the squared residuals, each in units of its point's error.
  [[nodiscard]] double chi_square() const;
  /// The smallest sine of the angle between a term's weighted values and the span of the terms before it. It is near 0,
  /// or NaN, if the points do not determine the coefficients.
  [[nodiscard]] double independence() const;
  [[nodiscard]] Vector coefficients() const;
  /// Of the coefficients, if the points' errors are independent standard errors.
  [[nodiscard]] Matrix covariance() const;

 private:
  [[nodiscard]] Matrix inverse_factor() const;

  double unit_;
  Matrix factor_;  // R' of the QR factorisation of the weighted design matrix, with the biases as its last column
};

}  // namespace numerics
}  // namespace shmc
