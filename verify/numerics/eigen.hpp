#pragma once

#include <span>
#include <utility>

#include <Eigen/Core>

#include "verify/numerics/dense.hpp"

// More of dense.cpp, for code that computes with Eigen's own types. Eigen's matrix product is slow to compile, so such
// code calls `multiply` in place of the operator.

namespace shmc {
inline namespace numerics {

inline std::span<const double> as_span(const Eigen::VectorXd& x) {
  return {x.data(), static_cast<std::size_t>(x.size())};
}
Eigen::VectorXd to_eigen(const Vector& x);
Eigen::MatrixXd to_eigen(const Matrix& a);
Matrix from_eigen(const Eigen::MatrixXd& a);

using MatrixView = Eigen::Ref<const Eigen::MatrixXd>;
/// sum ← sum + A B, or sum + A'B.
void add_product(Eigen::Ref<Eigen::MatrixXd> sum, const MatrixView& a, const MatrixView& b, bool transpose_a = false);
Eigen::MatrixXd multiply(const MatrixView& a, const MatrixView& b, bool transpose_a = false);
/// A B A'.
Eigen::MatrixXd sandwich(const Eigen::MatrixXd& a, const Eigen::MatrixXd& b);

/// T and the orthogonal U with A = U T U', where T is upper triangular but for blocks of two rows.
std::pair<Eigen::MatrixXd, Eigen::MatrixXd> real_schur(const Eigen::MatrixXd& a);

}  // namespace numerics
}  // namespace shmc
