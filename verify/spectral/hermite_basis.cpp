#include "verify/spectral/hermite_basis.hpp"

#include <algorithm>
#include <cmath>
#include <map>

namespace shmc::verify::spectral {

HermiteBasis::HermiteBasis(Index dimension, Index degree) : degree_(degree), counts_(degree + 2, 1) {
  counts_(0) = 0;
  counts_(1) = 1;
  for (Index n = 1; n <= degree; ++n) counts_(n + 1) = counts_(n) * (n + dimension) / n;
  powers_.setZero(dimension, up_to(degree));
  raised_.setConstant(dimension, size(), none);
  lowered_ = raised_;

  // Breadth first from the constant, which visits the degrees in order.
  std::map<std::vector<Index>, Index> found;
  for (Index alpha = 0; alpha < up_to(degree - 1); ++alpha) {
    for (Index k = 0; k < dimension; ++k) {
      std::vector<Index> powers(&powers_(0, alpha), &powers_(0, alpha) + dimension);
      ++powers[static_cast<std::size_t>(k)];
      const Index next = found.try_emplace(powers, std::ssize(found) + 1).first->second;
      std::ranges::copy(powers, &powers_(0, next));
      raised_(k, alpha) = next;
      lowered_(k, next) = alpha;
    }
  }
}

Index HermiteBasis::leading(Index alpha) const {
  Index k = 0;
  powers_.col(alpha).maxCoeff(&k);
  return k;
}

MatrixXd HermiteBasis::evaluate(const MatrixXd& points) const {
  MatrixXd values = MatrixXd::Ones(points.cols(), size());
  for (Index k = 0; k < points.rows(); ++k) {
    const MatrixXd factors = hermite_polynomials(points.row(k).transpose(), degree_);
    for (Index alpha = 0; alpha < size(); ++alpha) values.col(alpha).array() *= factors.col(powers_(k, alpha)).array();
  }
  return values;
}

// H_n(u · y) = Σ_{|α| = n} √(n! / α!) u^α H_α(y).
VectorXd HermiteBasis::ridge(const VectorXd& direction, const VectorXd& profile) const {
  VectorXd coefficients = VectorXd::Ones(size());
  for (Index alpha = 1; alpha < size(); ++alpha) {
    const Index k = leading(alpha);
    coefficients(alpha) = coefficients(lowered(k, alpha)) * direction(k) *
                          std::sqrt(static_cast<double>(degree(alpha)) / power(k, alpha));
  }
  for (Index alpha = 0; alpha < size(); ++alpha) {
    coefficients(alpha) *= degree(alpha) < profile.size() ? profile(degree(alpha)) : 0;
  }
  return coefficients;
}

// The raising operator of the k-th rotated coordinate is Σ_l R_lk a_l†.
std::vector<MatrixXd> HermiteBasis::rotations(const MatrixXd& rotation) const {
  std::vector<MatrixXd> blocks;
  blocks.emplace_back(MatrixXd::Ones(1, 1));
  for (Index n = 1; n <= degree_; ++n) {
    const Index first = up_to(n - 1);
    const Index first_below = up_to(n - 2);
    MatrixXd block = MatrixXd::Zero(up_to(n) - first, up_to(n) - first);
    for (Index alpha = first; alpha < up_to(n); ++alpha) {
      const Index k = leading(alpha);
      for (Index gamma = first_below; gamma < first; ++gamma) {
        const double parent = blocks.back()(gamma - first_below, lowered(k, alpha) - first_below);
        for (Index l = 0; l < rotation.rows(); ++l) {
          block(raised(l, gamma) - first, alpha - first) +=
              parent * rotation(l, k) * std::sqrt((power(l, gamma) + 1) / power(k, alpha));
        }
      }
    }
    blocks.push_back(block);
  }
  return blocks;
}

MatrixXd hermite_polynomials(const VectorXd& y, Index degree) {
  MatrixXd values(y.size(), degree + 1);
  values.col(0).setOnes();
  values.col(1) = y;
  for (Index n = 1; n < degree; ++n) {
    const auto order = static_cast<double>(n);
    values.col(n + 1) = (y.cwiseProduct(values.col(n)) - std::sqrt(order) * values.col(n - 1)) / std::sqrt(order + 1);
  }
  return values;
}

MatrixXd lattice_ball(Index dimension, double spacing, double radius) {
  const auto reach = static_cast<Index>(radius / spacing);
  const Index side = 2 * reach + 1;
  Index cells = 1;
  for (Index k = 0; k < dimension; ++k) cells *= side;
  MatrixXd points(dimension, cells);
  Index kept = 0;
  for (Index cell = 0; cell < cells; ++cell) {
    for (Index k = 0, rest = cell; k < dimension; ++k, rest /= side) {
      points(k, kept) = spacing * static_cast<double>(rest % side - reach);
    }
    if (points.col(kept).norm() <= radius) ++kept;
  }
  return points.leftCols(kept);
}

}  // namespace shmc::verify::spectral
