#include "verify/spectral/krylov.hpp"

#include <algorithm>
#include <cmath>
#include <memory>
#include <utility>

#include <Eigen/Jacobi>
#include <Eigen/SparseCholesky>

namespace shmc::verify::spectral {
namespace {

struct GmresCycle {
  VectorXd change;
  double residual;
  Index iterations;
};

/// Minimises |right side - A x| over a growing Krylov space (Saad and Schultz, 1986). Givens rotations keep the
/// Hessenberg matrix triangular, and leave the residual's norm as the last entry of the rotated right side.
///
/// Eigen's GMRES takes a map without a matrix only through Eigen::internal, which is no interface.
GmresCycle gmres_cycle(const LinearMap& map, const VectorXd& right_side, double goal, Index longest) {
  Arnoldi krylov(map, right_side);
  MatrixXd triangle(longest, longest);
  std::vector<Eigen::JacobiRotation<double>> rotations;
  VectorXd rotated = right_side.norm() * VectorXd::Unit(longest + 1, 0);
  Index k = 0;
  for (bool growing = true; growing && k < longest && std::abs(rotated(k)) >= goal; ++k) {
    growing = krylov.extend(1);
    VectorXd column = krylov.image(k);
    for (Index j = 0; const auto& rotation : rotations) {
      column.applyOnTheLeft(j, j + 1, rotation.adjoint());
      ++j;
    }
    rotations.emplace_back().makeGivens(column(k), column(k + 1), &triangle(k, k));
    triangle.col(k).head(k) = column.head(k);
    rotated.applyOnTheLeft(k, k + 1, rotations.back().adjoint());
  }
  const VectorXd weights = triangle.topLeftCorner(k, k).triangularView<Eigen::Upper>().solve(rotated.head(k));
  return {krylov.combine(weights), std::abs(rotated(k)), k};
}

}  // namespace

LinearMap quasi_definite_inverse(Index size, std::span<const SparseEntry> entries) {
  std::vector<Eigen::Triplet<double, Index>> triplets;
  triplets.reserve(entries.size());
  for (const auto& [row, column, value] : entries) triplets.emplace_back(row, column, value);
  Eigen::SparseMatrix<double> matrix(size, size);
  matrix.setFromTriplets(triplets.begin(), triplets.end());
  matrix.prune(0.0);
  const auto factors = std::make_shared<Eigen::SimplicialLDLT<Eigen::SparseMatrix<double>>>(matrix);
  if (factors->info() != Eigen::Success) return {};
  return [factors](const VectorXd& u) -> VectorXd { return factors->solve(u); };
}

std::pair<VectorXd, double> gmres(const LinearMap& map, const VectorXd& right_side, double residual) {
  const Index n = right_side.size();
  VectorXd solution = VectorXd::Zero(n);
  if (!(right_side.norm() > residual)) return {solution, right_side.norm()};
  const Index restart = std::min(std::clamp<Index>(10'000'000 / n, 50, 200), n - 1);  // a basis of about 80 MB
  const double rounding = 1e-13 * right_side.norm();
  const double goal = std::max(residual, rounding);
  Index allowed = 3 * restart;
  for (VectorXd left = right_side;; left = right_side - map(solution)) {
    const GmresCycle cycle = gmres_cycle(map, left, goal, std::min(restart, allowed));
    solution += cycle.change;
    allowed -= cycle.iterations;
    if (!(cycle.residual >= goal) || allowed == 0) return {solution, cycle.residual < rounding ? 0 : cycle.residual};
  }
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
    hessenberg_(size_, size_ - 1) = next.norm();
    if (!(next.norm() > 1e-12 * length)) return false;
    basis_.emplace_back(next / next.norm());
  }
  return true;
}

VectorXd Arnoldi::power(std::uint64_t n) const {
  VectorXd weights = start_norm_ * VectorXd::Unit(size_, 0);
  for (MatrixXd square = projection(); n > 0; n /= 2, square = multiply(square, square)) {
    if (n % 2 == 1) weights = multiply(square, weights);
  }
  return combine(weights);
}

VectorXd Arnoldi::combine(const VectorXd& weights) const {
  VectorXd result = VectorXd::Zero(basis_.front().size());
  for (Index k = 0; k < weights.size(); ++k) result += weights(k) * basis_[static_cast<std::size_t>(k)];
  return result;
}

}  // namespace shmc::verify::spectral
