#include "verify/oracle/algebra.hpp"

#include <algorithm>
#include <cmath>
#include <limits>
#include <numeric>

#include <Eigen/Eigenvalues>
#include <Eigen/Jacobi>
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

/// One cycle of rotations, accumulated in `vectors`. False if every entry was negligible beside its diagonal ones.
/// Eigen's JacobiSVD measures entries against the largest diagonal one, which would lose the small values.
bool jacobi_sweep(MatrixXd& a, MatrixXd& vectors) {
  bool rotated = false;
  for (Eigen::Index q = 1; q < a.rows(); ++q) {
    for (Eigen::Index p = 0; p < q; ++p) {
      const double scale = std::sqrt(std::abs(a(p, p))) * std::sqrt(std::abs(a(q, q)));
      if (std::abs(a(p, q)) <= std::numeric_limits<double>::epsilon() / 2 * scale) continue;
      Eigen::JacobiRotation<double> rotation;
      rotation.makeJacobi(a, p, q);
      const double shift = rotation.s() / rotation.c() * a(p, q);
      const double first = a(p, p) - shift;
      const double second = a(q, q) + shift;
      a.applyOnTheLeft(p, q, rotation.transpose());
      a.applyOnTheRight(p, q, rotation);
      vectors.applyOnTheRight(p, q, rotation);
      // These forms round less than the products do.
      a(p, p) = first;
      a(q, q) = second;
      a(p, q) = a(q, p) = 0;
      rotated = true;
    }
  }
  return rotated;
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

Eigensystem graded_eigensystem(const Matrix& a) {
  constexpr int max_sweeps = 100;
  MatrixXd diagonal = to_eigen(a);
  MatrixXd vectors = MatrixXd::Identity(diagonal.rows(), diagonal.rows());
  for (int sweep = 0; jacobi_sweep(diagonal, vectors); ++sweep) {
    if (sweep == max_sweeps) return {unknown_eigenvalues(a), Matrix(a.rows(), a.rows())};
  }
  std::vector<Eigen::Index> order(a.rows());
  std::iota(order.begin(), order.end(), 0);
  std::ranges::sort(order, {}, [&](Eigen::Index k) { return diagonal(k, k); });
  Eigensystem system{{}, Matrix(a.rows(), a.rows())};
  for (const Eigen::Index k : order) {
    std::copy_n(vectors.col(k).data(), a.rows(), system.vectors.row(system.values.size()).begin());
    system.values.push_back(diagonal(k, k));
  }
  return system;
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
