#include "experiments/study/analysis/linear_algebra.hpp"

#include <Eigen/Eigenvalues>

namespace shmc::study {
namespace {

using Solver = Eigen::SelfAdjointEigenSolver<Eigen::MatrixXd>;

}  // namespace

// The normal equations suffice for two or three columns of unit length.
std::optional<LinearFit> fit_linear(const Matrix& design, const Vector& values, const Vector& errors) {
  const auto rows = static_cast<Eigen::Index>(design.rows());
  const auto columns = static_cast<Eigen::Index>(design.columns());
  const Eigen::VectorXd weights = Eigen::Map<const Eigen::VectorXd>(errors.data(), rows).cwiseInverse();
  const Eigen::VectorXd b = Eigen::Map<const Eigen::VectorXd>(values.data(), rows).cwiseProduct(weights);
  const Eigen::MatrixXd weighted =
      Eigen::Map<const Eigen::MatrixXd>(design.data(), columns, rows) * weights.asDiagonal();
  const Eigen::VectorXd scale = weighted.rowwise().norm().cwiseInverse();
  const Eigen::MatrixXd unit = scale.asDiagonal() * weighted;
  if (!unit.allFinite()) return std::nullopt;

  const Solver normal(Eigen::MatrixXd(unit.lazyProduct(unit.transpose())));
  if (!(normal.eigenvalues()(0) > 1e-13)) return std::nullopt;
  const Eigen::MatrixXd root =
      scale.asDiagonal() * normal.eigenvectors() * normal.eigenvalues().cwiseSqrt().cwiseInverse().asDiagonal();

  LinearFit fit{Vector(design.columns()), Matrix(design.columns(), design.columns())};
  Eigen::Map<Eigen::MatrixXd> covariance(fit.covariance.data(), columns, columns);
  Eigen::Map<Eigen::VectorXd> coefficients(fit.coefficients.data(), columns);
  covariance = root.lazyProduct(root.transpose());
  coefficients = covariance.lazyProduct(Eigen::VectorXd(weighted.lazyProduct(b)));
  fit.chi_square = (weighted.transpose().lazyProduct(coefficients) - b).squaredNorm();
  return fit;
}

}  // namespace shmc::study
