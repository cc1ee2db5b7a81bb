#include "verify/oracle/spectral/algebra.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

#include <unsupported/Eigen/IterativeSolvers>

namespace shmc::verify::spectral {
namespace {

/// As much of a matrix as Eigen's GMRES asks for.
struct MatrixFree {
  const LinearMap& map;
  Index size;

  [[nodiscard]] Index rows() const { return size; }
  VectorXd operator*(const VectorXd& x) const { return x.isZero(0) ? x : map(x); }
};

}  // namespace

VectorXd to_eigen(const Vector& x) { return VectorXd::Map(x.data(), std::ssize(x)); }

MatrixXd to_eigen(const Matrix& a) {
  return MatrixXd::Map(a.data(), static_cast<Index>(a.columns()), static_cast<Index>(a.rows())).transpose();
}

Matrix from_eigen(const MatrixXd& a) {
  Matrix out(static_cast<std::size_t>(a.rows()), static_cast<std::size_t>(a.cols()));
  MatrixXd::Map(out.data(), a.cols(), a.rows()) = a.transpose();
  return out;
}

void add_product(Eigen::Ref<MatrixXd> sum, const Operand& a, const Operand& b, bool transpose_a) {
  if (transpose_a) {
    sum.noalias() += a.transpose() * b;
  } else {
    sum.noalias() += a * b;
  }
}

MatrixXd multiply(const Operand& a, const Operand& b, bool transpose_a) {
  MatrixXd result = MatrixXd::Zero(transpose_a ? a.cols() : a.rows(), b.cols());
  add_product(result, a, b, transpose_a);
  return result;
}

MatrixXd sandwich(const MatrixXd& a, const MatrixXd& b) { return multiply(multiply(a, b), a.transpose()); }

std::pair<VectorXd, double> gmres(const LinearMap& map, const VectorXd& right_side, double residual) {
  const Index n = right_side.size();
  VectorXd solution = VectorXd::Zero(n);
  if (!(right_side.norm() > residual)) return {solution, right_side.norm()};
  const Index restart = std::min(std::clamp<Index>(10'000'000 / n, 50, 200), n - 1);  // a basis of about 80 MB
  Index iterations = 3 * restart;
  constexpr double rounding = 1e-13;
  double relative = std::max(residual / right_side.norm(), rounding);
  Eigen::internal::gmres(MatrixFree{map, n}, right_side, solution, Eigen::IdentityPreconditioner(), iterations, restart,
                         relative);
  return {solution, relative < rounding ? 0 : relative * right_side.norm()};
}

Arnoldi::Arnoldi(LinearMap map, const VectorXd& start)
    : map_(std::move(map)), start_norm_(start.norm()), basis_{start / start_norm_} {}

bool Arnoldi::extend(Index count) {
  hessenberg_.conservativeResizeLike(MatrixXd::Zero(size_ + count + 1, size_ + count));
  for (; count > 0; --count) {
    VectorXd next = map_(basis_.back());
    const double length = next.norm();
    for (int pass = 0; pass < 2; ++pass) {  // Gram-Schmidt twice keeps the basis orthogonal to rounding
      for (Index k = 0; const VectorXd& earlier : basis_) {
        const double overlap = earlier.dot(next);
        next -= overlap * earlier;
        hessenberg_(k++, size_) += overlap;
      }
    }
    ++size_;
    if (!(next.norm() > 1e-12 * length)) return false;
    hessenberg_(size_, size_ - 1) = next.norm();
    basis_.emplace_back(next / next.norm());
  }
  return true;
}

VectorXd Arnoldi::power(std::uint64_t n) const {
  VectorXd weights = start_norm_ * VectorXd::Unit(size_, 0);
  for (MatrixXd square = projection(); n > 0; n /= 2, square = multiply(square, square)) {
    if (n % 2 == 1) weights = multiply(square, weights);
  }
  VectorXd result = VectorXd::Zero(basis_.front().size());
  for (Index k = 0; k < size_; ++k) result += weights(k) * basis_[static_cast<std::size_t>(k)];
  return result;
}

}  // namespace shmc::verify::spectral
