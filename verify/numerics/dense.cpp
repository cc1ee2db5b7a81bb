#include "verify/numerics/dense.hpp"

#include <algorithm>
#include <cmath>
#include <limits>
#include <numeric>

#include <Eigen/Cholesky>
#include <Eigen/Eigenvalues>
#include <Eigen/Jacobi>
#include <Eigen/LU>
#include <Eigen/QR>
#include <unsupported/Eigen/MatrixFunctions>

#include "verify/numerics/eigen.hpp"

namespace shmc {
inline namespace numerics {

using Eigen::Index;
using Eigen::MatrixXd;
using Eigen::VectorXd;

namespace {

// An iteration that has not converged leaves numbers that look like an answer.
Vector unknown_eigenvalues(const Matrix& a) {
  Vector values(a.rows(), std::nan(""));
  return values;
}

/// One cycle of rotations, accumulated in `vectors`. False if every entry was negligible beside its diagonal ones.
/// Eigen's JacobiSVD measures entries against the largest diagonal one, which would lose the small values.
bool jacobi_sweep(MatrixXd& a, MatrixXd& vectors) {
  bool rotated = false;
  for (Index q = 1; q < a.rows(); ++q) {
    for (Index p = 0; p < q; ++p) {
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

VectorXd to_eigen(const Vector& x) { return VectorXd::Map(x.data(), std::ssize(x)); }

MatrixXd to_eigen(const Matrix& a) {
  return MatrixXd::Map(a.data(), static_cast<Index>(a.columns()), static_cast<Index>(a.rows())).transpose();
}

Matrix from_eigen(const MatrixXd& a) {
  Matrix out(static_cast<std::size_t>(a.rows()), static_cast<std::size_t>(a.cols()));
  MatrixXd::Map(out.data(), a.cols(), a.rows()) = a.transpose();
  return out;
}

void add_product(Eigen::Ref<MatrixXd> sum, const MatrixView& a, const MatrixView& b, bool transpose_a) {
  // Eigen's matrix product begins by copying A into blocks, which a few columns do not repay.
  constexpr Index max_thin_columns = 6;
  if (b.cols() <= max_thin_columns) {
    for (Index k = 0; k < b.cols(); ++k) {
      if (transpose_a) {
        sum.col(k).noalias() += a.transpose() * b.col(k);
      } else {
        sum.col(k).noalias() += a * b.col(k);
      }
    }
  } else if (transpose_a) {
    sum.noalias() += a.transpose() * b;
  } else {
    sum.noalias() += a * b;
  }
}

MatrixXd multiply(const MatrixView& a, const MatrixView& b, bool transpose_a) {
  MatrixXd result = MatrixXd::Zero(transpose_a ? a.cols() : a.rows(), b.cols());
  add_product(result, a, b, transpose_a);
  return result;
}

MatrixXd sandwich(const MatrixXd& a, const MatrixXd& b) { return multiply(multiply(a, b), a.transpose()); }

std::pair<MatrixXd, MatrixXd> real_schur(const MatrixXd& a) {
  const Eigen::RealSchur<MatrixXd> schur(a);
  return {schur.matrixT(), schur.matrixU()};
}

Vector axis_vector(std::size_t dimension, std::size_t axis) {
  Vector direction(dimension);
  direction[axis] = 1;
  return direction;
}

Vector generic_direction(std::size_t dimension, std::size_t index) {
  Vector u(dimension);
  for (std::size_t k = 0; k < dimension; ++k) u[k] = std::sin(static_cast<double>((2 * index + k + 1) * (k + 1) + k));
  const double length = std::sqrt(dot(u, u));
  for (double& entry : u) entry /= length;
  return u;
}

Matrix identity(std::size_t size, double times) {
  Matrix a(size, size);
  for (std::size_t k = 0; k < size; ++k) a(k, k) = times;
  return a;
}

Matrix transposed(const Matrix& a) { return from_eigen(to_eigen(a).transpose()); }

Matrix product(const Matrix& a, const Matrix& b) { return from_eigen(to_eigen(a) * to_eigen(b)); }

Vector product(const Matrix& a, std::span<const double> x) {
  Vector result(a.rows());
  for (std::size_t i = 0; i < result.size(); ++i) result[i] = dot(a.row(i), x);
  return result;
}

Matrix gram(const Matrix& a) { return product(a, transposed(a)); }

double spectral_norm(const Matrix& a) { return std::sqrt(eigenvalues(gram(a)).back()); }

double log_abs_determinant(const Matrix& a) {
  const Eigen::PartialPivLU<MatrixXd> lu(to_eigen(a));
  double sum = 0;
  for (Index k = 0; k < lu.rows(); ++k) sum += std::log(std::abs(lu.matrixLU()(k, k)));
  return sum;
}

std::optional<Matrix> cholesky_factor(const Matrix& a) {
  const Eigen::LLT<MatrixXd> factors(to_eigen(a));
  const MatrixXd lower = factors.matrixL();
  if (factors.info() != Eigen::Success || !lower.allFinite()) return std::nullopt;
  return from_eigen(lower);
}

// A' = Q R gives A A' = R' R.
Matrix gram_factor(const Matrix& a) {
  const Eigen::HouseholderQR<MatrixXd> qr(to_eigen(transposed(a)));
  const Matrix packed = from_eigen(qr.matrixQR());
  Matrix lower(a.rows(), a.rows());
  for (std::size_t i = 0; i < lower.rows(); ++i) {
    for (std::size_t j = 0; j <= i; ++j) lower(i, j) = packed(j, j) < 0 ? -packed(j, i) : packed(j, i);
  }
  return lower;
}

Matrix solve_lower(const Matrix& lower, const Matrix& b) {
  MatrixXd solution = to_eigen(b);
  to_eigen(lower).triangularView<Eigen::Lower>().solveInPlace(solution);
  return from_eigen(solution);
}

double log_determinant(const Matrix& lower) {
  double sum = 0;
  for (std::size_t k = 0; k < lower.rows(); ++k) sum += std::log(lower(k, k));
  return sum;
}

Eigensystem symmetric_eigensystem(const Matrix& a) {
  const Eigen::SelfAdjointEigenSolver<MatrixXd> solver(to_eigen(a));
  if (solver.info() != Eigen::Success) return {unknown_eigenvalues(a), Matrix(a.rows(), a.rows())};
  const double* values = solver.eigenvalues().data();
  return {Vector(values, values + a.rows()), from_eigen(solver.eigenvectors().transpose())};
}

Vector eigenvalues(const Matrix& a) {
  const Eigen::SelfAdjointEigenSolver<MatrixXd> solver(to_eigen(a), Eigen::EigenvaluesOnly);
  if (solver.info() != Eigen::Success) return unknown_eigenvalues(a);
  return {solver.eigenvalues().begin(), solver.eigenvalues().end()};
}

Eigensystem graded_eigensystem(const Matrix& a) {
  constexpr int max_sweeps = 100;
  MatrixXd diagonal = to_eigen(a);
  MatrixXd vectors = MatrixXd::Identity(diagonal.rows(), diagonal.rows());
  for (int sweep = 0; jacobi_sweep(diagonal, vectors); ++sweep) {
    if (sweep == max_sweeps) return {unknown_eigenvalues(a), Matrix(a.rows(), a.rows())};
  }
  std::vector<Index> order(a.rows());
  std::iota(order.begin(), order.end(), 0);
  std::ranges::sort(order, {}, [&](Index k) { return diagonal(k, k); });
  Eigensystem system{{}, Matrix(a.rows(), a.rows())};
  for (const Index k : order) {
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
  for (Index k = 0; k < form.rows(); ++k) {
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

Matrix power(const Matrix& a, double exponent) {
  Eigensystem system = symmetric_eigensystem(a);
  for (std::size_t k = 0; k < a.rows(); ++k) {
    const double root = std::pow(std::max(system.values[k], 0.0), exponent / 2);
    for (double& entry : system.vectors.row(k)) entry *= root;
  }
  return gram(transposed(system.vectors));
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
    for (Index i = 0; i < p.rows(); ++i) p.row(i) /= p.row(i).sum();
  }
  return from_eigen(p);
}

}  // namespace numerics
}  // namespace shmc
