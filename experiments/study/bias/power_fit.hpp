#pragma once

#include <array>
#include <limits>
#include <optional>
#include <vector>

#include "shmc/study/bias.hpp"

namespace shmc::study {

/// The rows that have an estimate, at step sizes below `reach`. An event that no trajectory met may still have a
/// chance of one in their number, so that is the error of a sampled row without scatter.
std::vector<BiasRow> measured_rows(const BiasCurve& curve, double reach = std::numeric_limits<double>::infinity());

/// The first two powers of h in the theory's expansion of the bias.
std::array<double, 2> leading_powers(const BiasCurve& curve);

struct Fitted {
  double value = 0;
  double error = 0;  ///< one standard error
};

/// estimate - offset ≈ Σ_k c_k h^powers[k], by weighted least squares. If the rows' errors cannot explain the
/// residuals, the fit's errors grow until they do (Birge's ratio).
class PowerFit {
 public:
  /// Each row's error is taken to be at least `relative_error` of its value, so that a noise-free row does not take
  /// all the weight. Empty if the rows do not determine the coefficients.
  static std::optional<PowerFit> of(const std::vector<BiasRow>& rows, const Vector& powers, double offset,
                                    double relative_error);

  /// The term of power 0, and the sum of all the others.
  [[nodiscard]] Fitted constant() const;
  [[nodiscard]] Fitted vanishing_part(double h) const;
  [[nodiscard]] double chi_square() const { return chi_square_; }

 private:
  [[nodiscard]] Fitted combine(const Vector& basis) const;

  Vector powers_;
  double unit_ = 1;  // of h
  Vector coefficients_;
  Matrix covariance_;
  double chi_square_ = 0;
  double variance_inflation_ = 1;  // the square of Birge's ratio
};

}  // namespace shmc::study
