#include "experiments/study/bias/power_fit.hpp"

#include <algorithm>
#include <cmath>

#include "verify/numerics/power_series.hpp"

namespace shmc::study {

std::vector<BiasRow> measured_rows(const BiasCurve& curve, double reach) {
  std::vector<BiasRow> rows = curve.rows;
  std::erase_if(rows, [&](const BiasRow& row) { return !row.estimate || row.h >= reach; });
  for (BiasRow& row : rows) {
    if (row.error == 0 && curve.trajectories > 0) row.error = 1 / static_cast<double>(curve.trajectories);
  }
  return rows;
}

// A palindrome's bias has only even powers.
std::array<double, 2> leading_powers(const BiasCurve& curve) {
  const double first = curve.theoretical_order;
  return {first, first + curve.scheme.order()};
}

std::optional<PowerFit> PowerFit::of(const std::vector<BiasRow>& rows, const Vector& powers, double offset,
                                     double relative_error) {
  constexpr double min_independence = 3e-7;  // below this, the errors of the coefficients grow by over a million
  if (rows.size() < powers.size()) return std::nullopt;
  std::vector<verify::BiasPoint> points;
  for (const BiasRow& row : rows) {
    const double value = *row.estimate - offset;
    points.push_back({row.h, value, std::hypot(row.error, relative_error * value)});
  }
  const PowerSeriesFit series(points, powers);
  if (!(series.independence() > min_independence)) return std::nullopt;

  PowerFit fit;
  fit.powers_ = powers;
  fit.unit_ = series.unit();
  fit.coefficients_ = series.coefficients();
  fit.covariance_ = series.covariance();
  fit.chi_square_ = series.chi_square();
  const auto degrees = static_cast<double>(rows.size() - powers.size());
  if (degrees > 0) fit.variance_inflation_ = std::max(1.0, fit.chi_square_ / degrees);
  return fit;
}

Fitted PowerFit::combine(const Vector& basis) const {
  double value = 0;
  double variance = 0;
  for (std::size_t j = 0; j < basis.size(); ++j) {
    value += coefficients_[j] * basis[j];
    for (std::size_t k = 0; k < basis.size(); ++k) variance += basis[j] * covariance_(j, k) * basis[k];
  }
  return {value, std::sqrt(std::max(0.0, variance_inflation_ * variance))};
}

Fitted PowerFit::constant() const {
  Vector basis = powers_;
  for (double& term : basis) term = term == 0 ? 1 : 0;
  return combine(basis);
}

Fitted PowerFit::vanishing_part(double h) const {
  Vector basis = powers_;
  for (double& term : basis) term = term == 0 ? 0 : std::pow(h / unit_, term);
  return combine(basis);
}

}  // namespace shmc::study
