#include "verify/spectral/hermite_switching.hpp"

#include <algorithm>
#include <cmath>
#include <numbers>

#include "shmc/model/cancellation.hpp"

namespace shmc::verify::spectral {

HermiteSwitching::HermiteSwitching(const Discretisation& chain, const HermiteSpace& space, Duration t,
                                   double energy_cut)
    : chain_(chain), space_(space), energy_cut_(energy_cut) {
  for (Index i = 0; i < space.regimes(); ++i) blocks_[{i, i}].setZero(space.basis().size(), space.basis().size());
  for (Index i = 0; i < space.regimes(); ++i) {
    for (Index j = 0; j < i; ++j) {
      const Fluxes flux = fluxes(i, j, t);
      if (flux.points.cols() > 0) add_pair(i, j, flux);
    }
  }
}

/// Nodes and weight of the trapezoidal rule where neither component is negligible, whitened for their product.
std::pair<MatrixXd, double> HermiteSwitching::overlap(const RegimeBasis& a, const RegimeBasis& b) const {
  const Index dimension = chain_.dimension();
  const auto [squares, axes] = symmetric_eigensystem(from_eigen(a.precision() + b.precision()));
  const RegimeBasis both{a.mean, to_eigen(axes).transpose(), to_eigen(squares).cwiseSqrt()};
  const MatrixXd colouring = both.colouring();
  const VectorXd pull = multiply(b.precision(), b.mean - a.mean);
  const VectorXd centre = a.mean + multiply(colouring, multiply(colouring, pull, true));
  // A product of two basis functions has wavenumbers up to 2√N. The rest is for the rates.
  const double wavenumber = 2.2 * std::sqrt(real(space_.degree())) + 5;
  const double spacing = 2 * std::numbers::pi / wavenumber / (dimension == 1 ? 8 : 1);
  MatrixXd points =
      multiply(colouring, lattice_ball(dimension, spacing, std::sqrt(4 * energy_cut_))).colwise() + centre;
  chain_.work().spend(100 * real(points.cols()));
  const MatrixXd in_a = a.whiten(points);
  const MatrixXd in_b = b.whiten(points);
  Index kept = 0;
  for (Index p = 0; p < points.cols(); ++p) {
    const double energy = std::max(in_a.col(p).squaredNorm(), in_b.col(p).squaredNorm()) / 2;
    if (energy < energy_cut_) points.col(kept++) = points.col(p);
  }
  return {points.leftCols(kept), std::pow(spacing, real(dimension)) / both.frequencies.prod()};
}

HermiteSwitching::Fluxes HermiteSwitching::fluxes(Index i, Index j, Duration t) const {
  auto [points, cell] = overlap(space_.regime(i), space_.regime(j));
  if (points.cols() == 0) return {};
  chain_.work().spend(real(points.cols()) * (3000 + 10 * std::pow(real(space_.regimes()), 3)));
  VectorXd forth = cell * space_.regime(i).density(points);
  VectorXd back = cell * space_.regime(j).density(points);
  for (Index p = 0; p < points.cols(); ++p) {
    const MatrixXd transition = to_eigen(chain_.switching(points.col(p), t));
    forth(p) *= transition(i, j);
    back(p) *= transition(j, i);
  }
  const double negligible = std::exp(-energy_cut_) * (forth + back).maxCoeff();
  Index kept = 0;
  for (Index p = 0; p < points.cols(); ++p) {
    if (!(forth(p) + back(p) > negligible)) continue;
    points.col(kept) = points.col(p);
    forth(kept) = forth(p);
    back(kept++) = back(p);
  }
  return {points.leftCols(kept), forth.head(kept), back.head(kept)};
}

void HermiteSwitching::add_pair(Index i, Index j, const Fluxes& flux) {
  const HermiteBasis& basis = space_.basis();
  chain_.work().spend(real(flux.points.cols() * basis.size() * basis.size()) * 1.5);
  const auto basis_of = [&](const RegimeBasis& regime) -> MatrixXd {
    return basis.evaluate(regime.whiten(flux.points)) / std::sqrt(regime.mass);
  };
  const MatrixXd in_i = basis_of(space_.regime(i));
  const MatrixXd in_j = basis_of(space_.regime(j));
  const MatrixXd leaving_i = flux.forth.asDiagonal() * in_i;
  const MatrixXd leaving_j = flux.back.asDiagonal() * in_j;
  blocks_[{i, i}] -= multiply(leaving_i, in_i, true);
  cancellation_point();
  blocks_[{j, j}] -= multiply(leaving_j, in_j, true);
  cancellation_point();
  blocks_[{i, j}] = multiply(leaving_i, in_j, true);
  // Detailed balance saves a product. It is measured, so that nothing is assumed of a rate family.
  const bool balanced = ((flux.forth - flux.back).array().abs() <= 1e-11 * flux.forth.array()).all();
  blocks_[{j, i}] = balanced ? blocks_[{i, j}].transpose() : multiply(leaving_j, in_i, true);
}

// The velocity is turned to the common axes, on which the operator is the same for every β, and back.
VectorXd HermiteSwitching::apply(const VectorXd& u, Side side) const {
  const Index regimes = space_.regimes();
  VectorXd result = VectorXd::Zero(space_.size());
  for (Index n = 0; n <= space_.degree(); ++n) {
    const Index r = space_.rows(n);
    const Index c = space_.columns(n);
    chain_.work().spend(real(std::ssize(blocks_) * r * r * (c + 1)) / 2);
    const auto rotation = [&](Index i) -> const MatrixXd& {
      return space_.regime(i).rotations[static_cast<std::size_t>(n)];
    };
    MatrixXd before = MatrixXd::Zero(regimes * r, c);
    MatrixXd after = before;
    for (Index i = 0; i < regimes; ++i) {
      const auto coefficients = MatrixXd::Map(u.data() + space_.block(i, n), r, c);
      add_product(before.middleRows(i * r, r), coefficients, rotation(i).transpose());
    }
    for (const auto& [pair, matrix] : blocks_) {
      const auto [to, from] = side == Side::function ? pair : std::pair(pair.second, pair.first);
      add_product(after.middleRows(to * r, r), matrix.topLeftCorner(r, r), before.middleRows(from * r, r),
                  side == Side::density);
    }
    for (Index i = 0; i < regimes; ++i) {
      add_product(MatrixXd::Map(&result(space_.block(i, n)), r, c), after.middleRows(i * r, r), rotation(i));
    }
  }
  return result;
}

}  // namespace shmc::verify::spectral
