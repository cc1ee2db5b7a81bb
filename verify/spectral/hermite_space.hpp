#pragma once

#include <functional>
#include <vector>

#include "verify/oracle/reference_model.hpp"
#include "verify/oracle/statistic.hpp"
#include "verify/spectral/hermite_basis.hpp"

namespace shmc::verify::spectral {

/// One Gaussian component's coordinates: y is the position whitened along the principal axes, and w is the velocity
/// along the same axes.
struct RegimeBasis {
  VectorXd mean;
  MatrixXd axes;
  VectorXd frequencies;
  double mass = 0;                    ///< π_i
  std::vector<MatrixXd> rotations{};  ///< from w to v, by degree

  /// From y to x - m.
  [[nodiscard]] MatrixXd colouring() const;
  /// y at each column of `points`.
  [[nodiscard]] MatrixXd whiten(const MatrixXd& points) const;
  [[nodiscard]] MatrixXd precision() const;
  /// π_i N(x; m, Σ) at each column of `points`.
  [[nodiscard]] VectorXd density(const MatrixXd& points) const;
};

/// The span of H_α(y) H_β(w) / √π_i in each regime i, cut at |α| + |β| ≤ degree. That basis is orthonormal under μ, and
/// serves functions, and densities relative to μ.
///
/// A vector holds the regimes one after another. A regime's coefficients with |β| = n form a block, with a row for each
/// α and a column for each β.
class HermiteSpace {
 public:
  HermiteSpace(const ReferenceModel& reference, Index degree);

  [[nodiscard]] Index degree() const { return degree_; }
  [[nodiscard]] Index regimes() const { return std::ssize(regimes_); }
  [[nodiscard]] Index size() const { return regimes() * block_starts_.back(); }
  [[nodiscard]] const HermiteBasis& basis() const { return basis_; }
  [[nodiscard]] const RegimeBasis& regime(Index i) const { return regimes_[static_cast<std::size_t>(i)]; }

  [[nodiscard]] Index rows(Index n) const { return basis_.up_to(degree_ - n); }
  [[nodiscard]] Index columns(Index n) const { return basis_.up_to(n) - basis_.up_to(n - 1); }
  /// Where a block begins.
  [[nodiscard]] Index block(Index i, Index n) const {
    return i * block_starts_.back() + block_starts_[static_cast<std::size_t>(n)];
  }
  [[nodiscard]] Index at(Index i, Index alpha, Index beta) const;
  void for_each_mode(const std::function<void(Index alpha, Index beta)>& visit) const;

  /// The coefficients of a ridge in the H_α(y) of regime i.
  [[nodiscard]] VectorXd expand(const Ridge& ridge, Index i) const;

 private:
  Index degree_;
  HermiteBasis basis_;
  std::vector<RegimeBasis> regimes_;
  std::vector<Index> block_starts_{0};
};

}  // namespace shmc::verify::spectral
