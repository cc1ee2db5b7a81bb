#pragma once

#include <optional>
#include <span>

#include "shmc/model/matrix.hpp"

// The survey's linear algebra: the one translation unit of it that pays for Eigen.

namespace shmc::study {

Matrix identity(std::size_t size, double times = 1);
Matrix transposed(const Matrix& matrix);
Matrix product(const Matrix& left, const Matrix& right);
Vector product(const Matrix& matrix, std::span<const double> vector);
/// A A'.
Matrix gram(const Matrix& matrix);
/// inv(L) B.
Matrix solve_lower(const Matrix& lower, const Matrix& right);
/// The lower triangular L with a positive diagonal and L L' = A A'. Found from A itself, so it keeps its digits where
/// A A' is nearly singular.
Matrix gram_factor(const Matrix& matrix);
/// Empty unless the symmetric matrix is positive definite.
std::optional<Matrix> cholesky_factor(const Matrix& matrix);
/// Of a symmetric matrix, in increasing order.
Vector eigenvalues(const Matrix& matrix);
/// Of a symmetric matrix, with any negative eigenvalue taken as 0.
Matrix power(const Matrix& matrix, double exponent);
double log_determinant(const Matrix& lower);
double dot(std::span<const double> left, std::span<const double> right);
/// x + length · direction.
Vector moved(Vector x, double length, std::span<const double> direction);
Vector axis_vector(std::size_t dimension, std::size_t axis);

}  // namespace shmc::study
