#include "verify/spectral/weights.hpp"

#include <algorithm>
#include <cmath>

#include <boost/math/quadrature/gauss.hpp>

#include "shmc/verify/target.hpp"
#include "verify/numerics/line.hpp"
#include "verify/oracle/quadrature/nested.hpp"
#include "verify/oracle/statistic.hpp"

namespace shmc::verify::spectral {
namespace {

VectorXd ridge_weights(const Ridge& ridge, const PositionGrid& grid) {
  const double slope = ridge.direction[0];
  VectorXd weights = grid.positions().unaryExpr([&](double x) { return ridge.polynomial_mean(slope * x, 0); });
  if (ridge.jump == 0) return weights;
  VectorXd beyond_edge = grid.s.above(grid.stretch.inverse(ridge.edge / slope));
  if (slope < 0) beyond_edge = 1 - beyond_edge.array();
  return weights + ridge.jump * beyond_edge;
}

/// The ends, in s, of panels on which φ is smooth. They shrink towards each edge, where φ may be singular.
Vector panel_ends(const std::vector<Field>& all_edges, const PositionGrid& grid) {
  const PeriodicAxis& s = grid.s;
  const VectorXd cells = VectorXd::LinSpaced(s.size + 1, s.low, s.low + s.length);
  Vector ends(cells.begin(), cells.end());
  const VectorXd scan = grid.positions(16);
  for (const Field& edge : all_edges) {
    for (const double x : sign_changes([&](double at) { return edge({&at, 1}); }, Vector(scan.begin(), scan.end()))) {
      const double root = ends.emplace_back(grid.stretch.inverse(x));
      for (int power = 1; power < 14; ++power) {
        for (const double side : {-1.0, 1.0})
          ends.push_back(root + side * std::ldexp(s.length / real(s.size), -2 * power));
      }
    }
  }
  std::erase_if(ends, [&](double end) { return end < cells(0) || end > cells(s.size); });
  std::ranges::sort(ends);
  ends.erase(std::ranges::unique(ends).begin(), ends.end());
  return ends;
}

}  // namespace

VectorXd statistic_weights(const Statistic& statistic, std::size_t regime, const PositionGrid& grid) {
  VectorXd weights = VectorXd::Zero(grid.s.size);
  if (has_ridges(statistic)) {
    for (const Ridge& ridge : ridges(statistic, 1, regime)) weights += ridge_weights(ridge, grid);
    return weights;
  }
  const auto phi = [&](double x) { return statistic({&x, 1}, regime); };
  const std::vector<Field> all_edges = edges(statistic, regime);
  if (all_edges.empty()) return grid.positions().unaryExpr(phi);

  using Rule = boost::math::quadrature::gauss<double, 10>;
  const Vector ends = panel_ends(all_edges, grid);
  Vector points;
  Vector values;
  for (std::size_t n = 1; n < ends.size(); ++n) {
    const double half = (ends[n] - ends[n - 1]) / 2;
    for (std::size_t j = 0; j < Rule::abscissa().size(); ++j) {
      for (const double side : {-half, half}) {
        const double s = points.emplace_back(ends[n] - half + side * Rule::abscissa()[j]);
        values.push_back(half * Rule::weights()[j] * phi(grid.stretch.position(s)));
      }
    }
  }
  const MatrixXd interpolation = grid.s.interpolation(to_eigen(points), [](double) { return 1.0; });
  return multiply(interpolation, to_eigen(values), true) * (real(grid.s.size) / grid.s.length);
}

MatrixXd with_removed_tails(const MatrixXd& weights, const MatrixXd& masses, const Mixture& mixture,
                            const Statistic& statistic, double mean, const PositionGrid& grid) {
  const ConfiningPotential wall = grid.wall.value();
  const Vector shares = exact_masses(mixture).value();
  const VectorXd positions = grid.positions();
  MatrixXd tails = MatrixXd::Zero(weights.rows(), weights.cols());
  double removed_mass = 0;
  for (Index i = 0; i < weights.cols(); ++i) {
    const auto regime = static_cast<std::size_t>(i);
    // 1, the share removed, and that of φ - mean on the left and on the right.
    const auto fill = [&](std::span<const double> x, auto, Terms& terms) {
      terms[1] = -std::expm1(-wall.energy(x[0]));
      terms[x[0] < wall.middle ? 2 : 3] = terms[1] * (unbounded_value(statistic, x, regime) - mean);
    };
    const Integrals removed = integrate_nested(mixture.potential(regime), {4, fill, edges(statistic, regime)});
    if (removed.convergence != Integrals::Convergence::found)
      throw Unsolvable("quadrature cannot integrate the heavy tails");
    removed_mass += shares[regime] * removed.means[1];
    for (const bool left : {true, false}) {
      const VectorXd probe = positions.unaryExpr(
          [&](double x) { return (x < wall.middle) == left ? wall.energy(x) * std::exp(-4 * wall.energy(x)) : 0; });
      const double seen = probe.dot(masses.col(i));
      if (seen > 0) tails.col(i) += shares[regime] * removed.means[left ? 2 : 3] / seen * probe;
    }
  }
  return (1 - removed_mass) * (weights.array() - mean) + tails.array() + mean;
}

}  // namespace shmc::verify::spectral
