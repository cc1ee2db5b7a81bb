#pragma once

#include <optional>

#include "shmc/model/matrix.hpp"

// The library's linear algebra: the one translation unit that pays for Eigen.

namespace shmc::detail {

Matrix product(const Matrix& left, const Matrix& right);
Matrix transposed(const Matrix& matrix);

/// inv(L) for the Cholesky factor L of a symmetric matrix, if it is positive definite.
std::optional<Matrix> inverse_cholesky_factor(const Matrix& matrix);

}  // namespace shmc::detail
