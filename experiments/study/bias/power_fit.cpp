#include "experiments/study/bias/power_fit.hpp"

#include <Eigen/Eigenvalues>
#include <algorithm>
#include <cmath>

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
  return {first, first + (curve.scheme.is_langevin() ? 1 : 2)};
}

// The normal equations suffice for two or three columns of unit length.
std::optional<PowerFit> PowerFit::of(const std::vector<BiasRow>& rows, const Vector& powers, double offset,
                                     double relative_error) {
  if (rows.size() < powers.size()) return std::nullopt;
  PowerFit fit;
  fit.powers_ = powers;
  fit.unit_ = std::ranges::max(rows, {}, &BiasRow::h).h;
  const Eigen::Index terms = std::ssize(powers);
  Eigen::MatrixXd design(terms, std::ssize(rows));  // a column a row, in units of its error
  Eigen::VectorXd values(design.cols());
  for (Eigen::Index n = 0; const BiasRow& row : rows) {
    const double value = *row.estimate - offset;
    const double error = std::hypot(row.error, relative_error * value);
    for (Eigen::Index k = 0; const double power : powers) design(k++, n) = std::pow(row.h / fit.unit_, power) / error;
    values(n++) = value / error;
  }
  const Eigen::VectorXd scale = design.rowwise().norm().cwiseInverse();
  const Eigen::MatrixXd unit = scale.asDiagonal() * design;
  if (!unit.allFinite()) return std::nullopt;

  const Eigen::SelfAdjointEigenSolver<Eigen::MatrixXd> normal(Eigen::MatrixXd(unit.lazyProduct(unit.transpose())));
  if (!(normal.eigenvalues()(0) > 1e-13)) return std::nullopt;
  const Eigen::MatrixXd root =
      scale.asDiagonal() * normal.eigenvectors() * normal.eigenvalues().cwiseSqrt().cwiseInverse().asDiagonal();

  fit.coefficients_.resize(powers.size());
  fit.covariance_ = Matrix(powers.size(), powers.size());
  Eigen::Map<Eigen::MatrixXd> covariance(fit.covariance_.data(), terms, terms);
  Eigen::Map<Eigen::VectorXd> coefficients(fit.coefficients_.data(), terms);
  covariance = root.lazyProduct(root.transpose());
  coefficients = covariance.lazyProduct(Eigen::VectorXd(design.lazyProduct(values)));
  fit.chi_square_ = (design.transpose().lazyProduct(coefficients) - values).squaredNorm();
  if (const auto degrees = static_cast<double>(rows.size() - powers.size()); degrees > 0) {
    covariance *= std::max(1.0, fit.chi_square_ / degrees);
  }
  return fit;
}

Fitted PowerFit::combine(const Vector& basis) const {
  double value = 0;
  double variance = 0;
  for (std::size_t j = 0; j < basis.size(); ++j) {
    value += coefficients_[j] * basis[j];
    for (std::size_t k = 0; k < basis.size(); ++k) variance += basis[j] * covariance_(j, k) * basis[k];
  }
  return {value, std::sqrt(std::max(0.0, variance))};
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
