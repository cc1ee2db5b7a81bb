#pragma once

#include <vector>

#include "verify/spectral/krylov.hpp"

namespace shmc::verify::spectral {

/// The products H_α(y) = Π_k H_{α_k}(y_k) of Hermite polynomials, orthonormal under N(0, I), in order of total degree.
class HermiteBasis {
 public:
  static constexpr Index none = -1;

  HermiteBasis(Index dimension, Index degree);

  [[nodiscard]] Index size() const { return powers_.cols(); }
  /// The number of polynomials of at most this degree, which may be -1.
  [[nodiscard]] Index up_to(Index degree) const { return counts_(degree + 1); }
  [[nodiscard]] Index degree(Index alpha) const { return powers_.col(alpha).sum(); }
  [[nodiscard]] double power(Index k, Index alpha) const { return static_cast<double>(powers_(k, alpha)); }
  /// α ± e_k, or `none`.
  [[nodiscard]] Index raised(Index k, Index alpha) const { return raised_(k, alpha); }
  [[nodiscard]] Index lowered(Index k, Index alpha) const { return lowered_(k, alpha); }

  /// H_α at each column of `points`, a row a point.
  [[nodiscard]] MatrixXd evaluate(const MatrixXd& points) const;
  /// The coefficients of Σ_n profile(n) H_n(direction · y), for a unit vector.
  [[nodiscard]] VectorXd ridge(const VectorXd& direction, const VectorXd& profile) const;
  /// For each degree, the orthogonal T with H_α(R'y) = Σ_γ T(γ, α) H_γ(y).
  [[nodiscard]] std::vector<MatrixXd> rotations(const MatrixXd& rotation) const;

 private:
  using IndexTable = Eigen::Matrix<Index, Eigen::Dynamic, Eigen::Dynamic>;

  /// The coordinate of α's largest power, along which recurrences are most stable.
  [[nodiscard]] Index leading(Index alpha) const;

  Index degree_;
  IndexTable counts_;
  IndexTable powers_;
  IndexTable raised_;
  IndexTable lowered_;
};

/// H_0 to H_degree at each y, a row a point.
MatrixXd hermite_polynomials(const VectorXd& y, Index degree);

/// The points of the lattice spacing · ℤᵈ in a ball about 0, a column a point.
MatrixXd lattice_ball(Index dimension, double spacing, double radius);

}  // namespace shmc::verify::spectral
