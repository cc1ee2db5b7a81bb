#pragma once

#include <optional>
#include <span>

#include "shmc/model/matrix.hpp"

// Dense linear algebra by Eigen, behind an interface that is cheap to include. Eigen's solvers are instantiated in
// dense.cpp and nowhere else. `lib` has its own three functions, since an oracle shares no code with what it judges.

namespace shmc {
inline namespace numerics {

inline double dot(std::span<const double> a, std::span<const double> b) {
  double sum = 0;
  for (std::size_t k = 0; k < a.size(); ++k) sum += a[k] * b[k];
  return sum;
}

/// y ← y + factor · x.
inline void add_scaled(std::span<double> y, double factor, std::span<const double> x) {
  for (std::size_t k = 0; k < y.size(); ++k) y[k] += factor * x[k];
}

/// x + length · direction.
inline Vector moved(Vector x, double length, std::span<const double> direction) {
  add_scaled(x, length, direction);
  return x;
}

/// The unit vector along a coordinate axis.
Vector axis_vector(std::size_t dimension, std::size_t axis);
/// A unit vector with no special relation to the axes, and another for each `index`.
Vector generic_direction(std::size_t dimension, std::size_t index);

Matrix identity(std::size_t size, double times = 1);
Matrix transposed(const Matrix& a);
Matrix product(const Matrix& a, const Matrix& b);
Vector product(const Matrix& a, std::span<const double> x);
/// A A'.
Matrix gram(const Matrix& a);
double spectral_norm(const Matrix& a);
double log_abs_determinant(const Matrix& a);

/// Empty unless the symmetric matrix is positive definite.
std::optional<Matrix> cholesky_factor(const Matrix& a);
/// The lower triangular L with a nonnegative diagonal and L L' = A A', for an A with no more rows than columns. It is
/// found from A itself, so it keeps its digits where A A' is nearly singular.
Matrix gram_factor(const Matrix& a);
/// inv(L) B, for a lower triangular L.
Matrix solve_lower(const Matrix& lower, const Matrix& b);
/// Of a triangular matrix with a positive diagonal.
double log_determinant(const Matrix& lower);

struct Eigensystem {
  Vector values;   ///< ascending; NaN if the iteration did not converge
  Matrix vectors;  ///< one in each row
};
Eigensystem symmetric_eigensystem(const Matrix& a);
/// The values of `symmetric_eigensystem`, without the cost of the vectors.
Vector eigenvalues(const Matrix& a);
/// For a positive definite matrix, by Jacobi's method. It is slower, but the relative error of each value follows the
/// condition number of the matrix scaled to a unit diagonal, so units do not matter (Demmel and Veselić, 1992).
Eigensystem graded_eigensystem(const Matrix& a);
/// Of any square matrix, largest first.
Vector eigenvalue_moduli(const Matrix& a);

/// Of a symmetric matrix, with any negative eigenvalue taken as 0.
Matrix power(const Matrix& a, double exponent);
Matrix exponential(const Matrix& a);
/// exp(tQ), for a Q with zero row sums.
Matrix transition_probabilities(const Matrix& q, double t);

}  // namespace numerics
}  // namespace shmc
