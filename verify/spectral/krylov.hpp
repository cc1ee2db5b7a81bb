#pragma once

#include <cstdint>
#include <functional>
#include <span>
#include <utility>
#include <vector>

#include "verify/numerics/eigen.hpp"
#include "verify/spectral/sparse_generator.hpp"

// Krylov methods for maps without a matrix, and the sparse factorisation that preconditions them.

namespace shmc::verify::spectral {

using Eigen::Index;
using Eigen::MatrixXd;
using Eigen::VectorXd;
using LinearMap = std::function<VectorXd(const VectorXd&)>;

inline double real(Index n) { return static_cast<double>(n); }

/// The inverse of a symmetric quasi-definite matrix, which LDL' factorises without pivoting. Empty if that breaks down.
LinearMap quasi_definite_inverse(Index size, std::span<const SparseEntry> entries);

/// Restarted GMRES from 0, until the residual's norm is `residual` or the iteration stalls. Gives the solution and that
/// norm by the method's own recurrence, or 0 if it reached the level of rounding. The true residual is then noise in
/// huge high coefficients that observables hardly see, and refinement judges its effect.
std::pair<VectorXd, double> gmres(const LinearMap& map, const VectorXd& right_side, double residual);

/// An orthonormal basis V of the Krylov space of a map A, with V'AV.
class Arnoldi {
 public:
  Arnoldi(LinearMap map, const VectorXd& start);

  /// Adds `count` dimensions. False once the space is invariant, when the projection is exact.
  bool extend(Index count);
  [[nodiscard]] Index size() const { return size_; }
  [[nodiscard]] MatrixXd projection() const { return hessenberg_.topLeftCorner(size_, size_); }
  /// The coordinates of A times basis vector k, in the first k + 2.
  [[nodiscard]] VectorXd image(Index k) const { return hessenberg_.col(k).head(k + 2); }
  /// V weights.
  [[nodiscard]] VectorXd combine(const VectorXd& weights) const;
  /// Aⁿ start, as V (V'AV)ⁿ V' start.
  [[nodiscard]] VectorXd power(std::uint64_t n) const;

 private:
  LinearMap map_;
  double start_norm_;
  std::vector<VectorXd> basis_;
  MatrixXd hessenberg_;
  Index size_ = 0;
};

}  // namespace shmc::verify::spectral
