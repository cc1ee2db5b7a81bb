#include "verify/numerics/power_series.hpp"

#include <algorithm>

#include "verify/numerics/dense.hpp"

namespace shmc {
inline namespace numerics {

// If [X y] = Q [R z; 0 r], then the coefficients solve R c = z, and |r| is the norm of the residual.
PowerSeriesFit::PowerSeriesFit(std::span<const verify::BiasPoint> points, std::span<const double> powers)
    : unit_(std::ranges::max(points, {}, &verify::BiasPoint::h).h) {
  const std::size_t terms = powers.size();
  Matrix columns(terms + 1, std::max(points.size(), terms + 1));  // a point of weight 0 pads an exact fit
  for (std::size_t n = 0; const auto& [h, bias, error] : points) {
    for (std::size_t k = 0; k < terms; ++k) columns(k, n) = std::pow(h / unit_, powers[k]) / error;
    columns(terms, n++) = bias / error;
  }
  factor_ = gram_factor(columns);
}

double PowerSeriesFit::chi_square() const {
  const double residual = factor_.row(factor_.rows() - 1).back();
  return residual * residual;
}

double PowerSeriesFit::independence() const {
  double smallest = 1;
  for (std::size_t k = 0; k + 1 < factor_.rows(); ++k) {
    const double sine = factor_(k, k) / std::sqrt(dot(factor_.row(k), factor_.row(k)));
    if (std::isnan(sine)) return sine;
    smallest = std::min(smallest, sine);
  }
  return smallest;
}

/// inv(R).
Matrix PowerSeriesFit::inverse_factor() const {
  const std::size_t terms = factor_.rows() - 1;
  Matrix lower(terms, terms);
  for (std::size_t k = 0; k < terms; ++k) std::ranges::copy(factor_.row(k).first(terms), lower.row(k).begin());
  return transposed(solve_lower(lower, identity(terms)));
}

Vector PowerSeriesFit::coefficients() const {
  const std::size_t terms = factor_.rows() - 1;
  return product(inverse_factor(), factor_.row(terms).first(terms));
}

Matrix PowerSeriesFit::covariance() const { return gram(inverse_factor()); }

}  // namespace numerics
}  // namespace shmc
