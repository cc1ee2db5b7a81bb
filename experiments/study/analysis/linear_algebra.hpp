#pragma once

#include <optional>

#include "shmc/model/matrix.hpp"

namespace shmc::study {

struct LinearFit {
  Vector coefficients;
  Matrix covariance;
  double chi_square = 0;
};

/// Weighted least squares for values ≈ design · coefficients. Empty if the columns are dependent.
std::optional<LinearFit> fit_linear(const Matrix& design, const Vector& values, const Vector& errors);

}  // namespace shmc::study
