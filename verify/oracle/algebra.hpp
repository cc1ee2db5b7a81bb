#pragma once

#include <span>

#include "shmc/model/matrix.hpp"

// Eigen, behind an interface that is cheap to include.

namespace shmc::verify {

inline double dot(std::span<const double> a, std::span<const double> b) {
  double sum = 0;
  for (std::size_t k = 0; k < a.size(); ++k) sum += a[k] * b[k];
  return sum;
}

/// y ← y + factor · x.
inline void add_scaled(std::span<double> y, double factor, std::span<const double> x) {
  for (std::size_t k = 0; k < y.size(); ++k) y[k] += factor * x[k];
}

/// A unit vector with no special relation to the axes, and another for each `index`.
Vector generic_direction(std::size_t dimension, std::size_t index);

Matrix product(const Matrix& a, const Matrix& b);
/// A A'.
Matrix gram(const Matrix& a);
double spectral_norm(const Matrix& a);
double log_abs_determinant(const Matrix& a);

struct Eigensystem {
  Vector values;   ///< ascending
  Matrix vectors;  ///< one a row
};
Eigensystem symmetric_eigensystem(const Matrix& a);
/// For a positive definite matrix, by Jacobi's method. It is slower, but the relative error of each value follows the
/// condition number of the matrix scaled to a unit diagonal, so units do not matter (Demmel and Veselić, 1992).
Eigensystem graded_eigensystem(const Matrix& a);

/// Largest first.
Vector eigenvalue_moduli(const Matrix& a);

Matrix exponential(const Matrix& a);
/// exp(tQ), for a Q with zero row sums.
Matrix transition_probabilities(const Matrix& q, double t);

}  // namespace shmc::verify
