#include "experiments/study/survey/dense.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>

#include <Eigen/Cholesky>
#include <Eigen/Eigenvalues>
#include <Eigen/QR>

namespace shmc::study {
namespace {

using Eigen::MatrixXd;
using RowMajor = Eigen::Matrix<double, Eigen::Dynamic, Eigen::Dynamic, Eigen::RowMajor>;

MatrixXd to_eigen(const Matrix& matrix) {
  return Eigen::Map<const RowMajor>(matrix.data(), static_cast<Eigen::Index>(matrix.rows()),
                                    static_cast<Eigen::Index>(matrix.columns()));
}

Matrix from_eigen(const MatrixXd& matrix) {
  Matrix copy(static_cast<std::size_t>(matrix.rows()), static_cast<std::size_t>(matrix.cols()));
  Eigen::Map<RowMajor>(copy.data(), matrix.rows(), matrix.cols()) = matrix;
  return copy;
}

}  // namespace

Matrix identity(std::size_t size, double times) {
  Matrix matrix(size, size);
  for (std::size_t k = 0; k < size; ++k) matrix(k, k) = times;
  return matrix;
}

Matrix transposed(const Matrix& matrix) { return from_eigen(to_eigen(matrix).transpose()); }

Matrix product(const Matrix& left, const Matrix& right) { return from_eigen(to_eigen(left) * to_eigen(right)); }

Vector product(const Matrix& matrix, std::span<const double> vector) {
  Vector result(matrix.rows());
  for (std::size_t i = 0; i < result.size(); ++i) result[i] = dot(matrix.row(i), vector);
  return result;
}

Matrix gram(const Matrix& matrix) { return product(matrix, transposed(matrix)); }

Matrix solve_lower(const Matrix& lower, const Matrix& right) {
  MatrixXd solution = to_eigen(right);
  to_eigen(lower).triangularView<Eigen::Lower>().solveInPlace(solution);
  return from_eigen(solution);
}

// A' = Q R gives A A' = R' R.
Matrix gram_factor(const Matrix& matrix) {
  const Eigen::HouseholderQR<MatrixXd> qr(to_eigen(transposed(matrix)));
  const Matrix packed = from_eigen(qr.matrixQR());
  Matrix lower(matrix.rows(), matrix.rows());
  for (std::size_t i = 0; i < lower.rows(); ++i) {
    for (std::size_t j = 0; j <= i; ++j) lower(i, j) = packed(j, j) < 0 ? -packed(j, i) : packed(j, i);
  }
  return lower;
}

std::optional<Matrix> cholesky_factor(const Matrix& matrix) {
  const Eigen::LLT<MatrixXd> factors(to_eigen(matrix));
  const MatrixXd lower = factors.matrixL();
  if (factors.info() != Eigen::Success || !lower.allFinite()) return std::nullopt;
  return from_eigen(lower);
}

Vector eigenvalues(const Matrix& matrix) {
  const Eigen::SelfAdjointEigenSolver<MatrixXd> solver(to_eigen(matrix), Eigen::EigenvaluesOnly);
  return {solver.eigenvalues().begin(), solver.eigenvalues().end()};
}

Matrix power(const Matrix& matrix, double exponent) {
  const Eigen::SelfAdjointEigenSolver<MatrixXd> solver(to_eigen(matrix));
  MatrixXd scaled = solver.eigenvectors();
  for (Eigen::Index k = 0; k < scaled.cols(); ++k) {
    scaled.col(k) *= std::pow(std::max(solver.eigenvalues()[k], 0.0), exponent / 2);
  }
  return gram(from_eigen(scaled));
}

double log_determinant(const Matrix& lower) {
  double sum = 0;
  for (std::size_t k = 0; k < lower.rows(); ++k) sum += std::log(lower(k, k));
  return sum;
}

double dot(std::span<const double> left, std::span<const double> right) {
  return std::inner_product(left.begin(), left.end(), right.begin(), 0.0);
}

Vector moved(Vector x, double length, std::span<const double> direction) {
  for (std::size_t k = 0; k < x.size(); ++k) x[k] += length * direction[k];
  return x;
}

Vector axis_vector(std::size_t dimension, std::size_t axis) {
  Vector direction(dimension);
  direction[axis] = 1;
  return direction;
}

}  // namespace shmc::study
