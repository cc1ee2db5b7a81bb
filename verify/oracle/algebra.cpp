#include "verify/oracle/algebra.hpp"

#include <algorithm>
#include <cmath>

#include <Eigen/Eigenvalues>
#include <Eigen/LU>
#include <unsupported/Eigen/MatrixFunctions>

namespace shmc::verify {
namespace {

using Eigen::MatrixXd;

MatrixXd to_eigen(const Matrix& a) {
  MatrixXd out(a.rows(), a.columns());
  for (Eigen::Index i = 0; i < out.rows(); ++i) {
    for (Eigen::Index j = 0; j < out.cols(); ++j) out(i, j) = a.data()[i * out.cols() + j];
  }
  return out;
}

Matrix from_eigen(const MatrixXd& a) {
  Matrix out(static_cast<std::size_t>(a.rows()), static_cast<std::size_t>(a.cols()));
  for (Eigen::Index i = 0; i < a.rows(); ++i) {
    for (Eigen::Index j = 0; j < a.cols(); ++j) out.data()[i * a.cols() + j] = a(i, j);
  }
  return out;
}

// An iteration that has not converged leaves numbers that look like an answer.
Vector unknown_eigenvalues(const Matrix& a) {
  Vector values(a.rows(), std::nan(""));
  return values;
}

}  // namespace

Vector generic_direction(std::size_t dimension, std::size_t index) {
  Vector u(dimension);
  for (std::size_t k = 0; k < dimension; ++k) u[k] = std::sin(static_cast<double>((2 * index + k + 1) * (k + 1) + k));
  const double length = std::sqrt(dot(u, u));
  for (double& entry : u) entry /= length;
  return u;
}

Matrix product(const Matrix& a, const Matrix& b) { return from_eigen(to_eigen(a) * to_eigen(b)); }

Matrix gram(const Matrix& a) { return product(a, from_eigen(to_eigen(a).transpose())); }

double spectral_norm(const Matrix& a) { return std::sqrt(symmetric_eigensystem(gram(a)).values.back()); }

double log_abs_determinant(const Matrix& a) {
  const Eigen::PartialPivLU<MatrixXd> lu(to_eigen(a));
  double sum = 0;
  for (Eigen::Index k = 0; k < lu.rows(); ++k) sum += std::log(std::abs(lu.matrixLU()(k, k)));
  return sum;
}

Eigensystem symmetric_eigensystem(const Matrix& a) {
  const Eigen::SelfAdjointEigenSolver<MatrixXd> solver(to_eigen(a));
  if (solver.info() != Eigen::Success) return {unknown_eigenvalues(a), Matrix(a.rows(), a.rows())};
  const double* values = solver.eigenvalues().data();
  return {Vector(values, values + a.rows()), from_eigen(solver.eigenvectors().transpose())};
}

Vector eigenvalue_moduli(const Matrix& a) {
  const Eigen::RealSchur<MatrixXd> schur(to_eigen(a), false);
  if (schur.info() != Eigen::Success) return unknown_eigenvalues(a);
  const MatrixXd& form = schur.matrixT();
  Vector moduli;
  for (Eigen::Index k = 0; k < form.rows(); ++k) {
    if (k + 1 < form.rows() && form(k + 1, k) != 0) {  // a complex pair
      const double determinant = form(k, k) * form(k + 1, k + 1) - form(k, k + 1) * form(k + 1, k);
      moduli.insert(moduli.end(), 2, std::sqrt(std::abs(determinant)));
      ++k;
    } else {
      moduli.push_back(std::abs(form(k, k)));
    }
  }
  std::ranges::sort(moduli, std::greater{});
  return moduli;
}

Matrix exponential(const Matrix& a) {
  const MatrixXd exponent = to_eigen(a);
  return from_eigen(exponent.exp());
}

// Eigen's own squarings double the error in the row sums each time, which leaves seven digits at rates of 1e9. So it
// takes a short step only, and the squarings here restore the sums.
Matrix transition_probabilities(const Matrix& q, double t) {
  MatrixXd p = to_eigen(q);
  double fastest = 0;
  for (std::size_t i = 0; i < q.rows(); ++i) fastest = std::max(fastest, -q(i, i));
  const int squarings = fastest * t > 1 ? std::ilogb(fastest) + std::ilogb(t) + 2 : 0;
  p *= std::ldexp(t, -squarings);
  p = MatrixXd(p.exp());
  for (int n = 0; n < squarings; ++n) {
    p = p * p;
    for (Eigen::Index i = 0; i < p.rows(); ++i) p.row(i) /= p.row(i).sum();
  }
  return from_eigen(p);
}

}  // namespace shmc::verify
