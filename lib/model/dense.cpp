#include "lib/model/dense.hpp"

#include <Eigen/Cholesky>

namespace shmc::detail {
namespace {

using RowMajor = Eigen::Matrix<double, Eigen::Dynamic, Eigen::Dynamic, Eigen::RowMajor>;

Eigen::Map<RowMajor> view(Matrix& matrix) {
  return {matrix.data(), static_cast<Eigen::Index>(matrix.rows()), static_cast<Eigen::Index>(matrix.columns())};
}

Eigen::Map<const RowMajor> view(const Matrix& matrix) {
  return {matrix.data(), static_cast<Eigen::Index>(matrix.rows()), static_cast<Eigen::Index>(matrix.columns())};
}

}  // namespace

Matrix product(const Matrix& left, const Matrix& right) {
  Matrix result(left.rows(), right.columns());
  view(result).noalias() = view(left) * view(right);
  return result;
}

Matrix transposed(const Matrix& matrix) {
  Matrix result(matrix.columns(), matrix.rows());
  view(result) = view(matrix).transpose();
  return result;
}

std::optional<Matrix> inverse_cholesky_factor(const Matrix& matrix) {
  const Eigen::LLT<RowMajor> cholesky(view(matrix));
  if (cholesky.info() != Eigen::Success) return std::nullopt;
  Matrix inverse(matrix.rows(), matrix.rows());
  cholesky.matrixL().solveInPlace(view(inverse).setIdentity());
  return inverse;
}

}  // namespace shmc::detail
