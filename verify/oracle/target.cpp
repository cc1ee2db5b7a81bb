#include "shmc/verify/target.hpp"

#include <algorithm>
#include <cmath>

#include "verify/oracle/barrier.hpp"

namespace shmc::verify {
namespace {

struct ComponentMoments {
  double log_integral = 0;  // of exp(-U)
  Vector mean;
  Matrix covariance;
};

/// Half the determinant's logarithm, by Gaussian elimination: `Gaussian`'s own factors are among the things judged.
double half_log_determinant(Matrix a) {
  double sum = 0;
  for (std::size_t k = 0; k < a.rows(); ++k) {
    sum += std::log(a(k, k)) / 2;
    for (std::size_t i = k + 1; i < a.rows(); ++i) {
      for (std::size_t j = k + 1; j < a.rows(); ++j) a(i, j) -= a(i, k) * a(k, j) / a(k, k);
    }
  }
  return sum;
}

ComponentMoments closed_form(const Gaussian& gaussian) {
  const double log_two_pi = std::log(8 * std::atan(1.0));
  return {static_cast<double>(gaussian.dimension()) * log_two_pi / 2 + half_log_determinant(gaussian.covariance()),
          gaussian.mean(), gaussian.covariance()};
}

/// A box about a potential's centre, with `points` nodes a side.
struct Grid {
  Vector centre;
  Vector half_widths;
  std::size_t points = 33;

  /// Calls visit(x, face), where `face` is an axis along which x is outermost, or the dimension if there is none.
  template <class Visit>
  void for_each(Visit visit) const {
    const std::size_t d = centre.size();
    Vector x(d);
    for (std::size_t node = 0; node < static_cast<std::size_t>(size()); ++node) {
      std::size_t face = d;
      for (std::size_t k = 0, rest = node; k < d; ++k, rest /= points) {
        const std::size_t i = rest % points;
        if (i == 0 || i + 1 == points) face = k;
        x[k] = centre[k] - half_widths[k] + static_cast<double>(i) * spacing(k);
      }
      visit(x, face);
    }
  }
  [[nodiscard]] double size() const { return std::pow(points, centre.size()); }
  [[nodiscard]] double spacing(std::size_t k) const { return 2 * half_widths[k] / static_cast<double>(points - 1); }
};

/// Widens each side until exp(-U) on its faces, and in any well beyond them, is below e⁻⁴⁰ of its value at the centre.
std::optional<Grid> enclose(const Potential& potential) {
  const std::size_t d = potential.dimension();
  Grid grid{potential.centre(), Vector(d, 1e-6)};
  const double ceiling = potential.energy(grid.centre) + 40 + barrier(potential);
  for (int round = 0; round < 150; ++round) {
    std::vector<bool> narrow(d);
    grid.for_each([&](const Vector& x, std::size_t face) {
      if (face < d && potential.energy(x) < ceiling) narrow[face] = true;
    });
    if (std::ranges::count(narrow, true) == 0) return grid;
    for (std::size_t k = 0; k < d; ++k) grid.half_widths[k] *= narrow[k] ? 1.3 : 1;
  }
  return std::nullopt;
}

ComponentMoments integrate(const Potential& potential, const Grid& grid) {
  const std::size_t d = potential.dimension();
  const double level = potential.energy(grid.centre);
  double total = 0;
  ComponentMoments sums{0, Vector(d), Matrix(d, d)};
  grid.for_each([&](const Vector& x, std::size_t) {
    const double density = std::exp(level - potential.energy(x));
    total += density;
    for (std::size_t i = 0; i < d; ++i) {
      const double moment = density * (x[i] - grid.centre[i]);
      sums.mean[i] += moment;
      for (std::size_t j = 0; j < d; ++j) sums.covariance(i, j) += moment * (x[j] - grid.centre[j]);
    }
  });
  ComponentMoments moments{std::log(total) - level, grid.centre, Matrix(d, d)};
  for (std::size_t i = 0; i < d; ++i) {
    moments.log_integral += std::log(grid.spacing(i));
    moments.mean[i] += sums.mean[i] / total;
    for (std::size_t j = 0; j < d; ++j) {
      moments.covariance(i, j) = (sums.covariance(i, j) - sums.mean[i] * sums.mean[j] / total) / total;
    }
  }
  return moments;
}

bool agree(const ComponentMoments& a, const ComponentMoments& b) {
  constexpr double tolerance = 1e-10;
  bool same = std::abs(a.log_integral - b.log_integral) < tolerance;
  for (std::size_t k = 0; k < a.mean.size(); ++k) {
    same = same && std::abs(a.mean[k] - b.mean[k]) < tolerance * std::sqrt(a.covariance(k, k)) &&
           std::abs(a.covariance(k, k) - b.covariance(k, k)) < tolerance * a.covariance(k, k);
  }
  return same;
}

std::optional<ComponentMoments> by_quadrature(const Potential& potential) {
  if (potential.dimension() > 3) return std::nullopt;
  std::optional<Grid> grid = enclose(potential);
  if (!grid) return std::nullopt;
  ComponentMoments coarse = integrate(potential, *grid);
  // The grids share few nodes, so a ripple cannot alias on both alike.
  while (grid->points += grid->points / 2 + 1, grid->size() < 1e7) {
    ComponentMoments fine = integrate(potential, *grid);
    if (agree(coarse, fine)) return fine;
    coarse = std::move(fine);
  }
  return std::nullopt;
}

}  // namespace

Vector Target::mean() const {
  Vector sum(means.front().size());
  for (std::size_t i = 0; i < masses.size(); ++i) {
    for (std::size_t k = 0; k < sum.size(); ++k) sum[k] += masses[i] * means[i][k];
  }
  return sum;
}

Matrix Target::second_moment() const {
  const std::size_t d = means.front().size();
  Matrix sum(d, d);
  for (std::size_t i = 0; i < masses.size(); ++i) {
    for (std::size_t j = 0; j < d; ++j) {
      for (std::size_t k = 0; k < d; ++k) sum(j, k) += masses[i] * (covariances[i](j, k) + means[i][j] * means[i][k]);
    }
  }
  return sum;
}

double Target::squared_norm() const {
  const Matrix moment = second_moment();
  double trace = 0;
  for (std::size_t k = 0; k < moment.rows(); ++k) trace += moment(k, k);
  return trace;
}

std::optional<Target> exact_target(const Mixture& mixture) {
  Target target;
  for (std::size_t i = 0; i < mixture.regimes(); ++i) {
    const Gaussian* gaussian = mixture.gaussian(i);
    auto moments = gaussian != nullptr ? closed_form(*gaussian) : by_quadrature(mixture.potential(i));
    if (!moments) return std::nullopt;
    target.masses.push_back(mixture.components()[i].log_weight + moments->log_integral);
    target.means.push_back(std::move(moments->mean));
    target.covariances.push_back(std::move(moments->covariance));
  }
  const double largest = std::ranges::max(target.masses);
  double total = 0;
  for (double& mass : target.masses) total += mass = std::exp(mass - largest);
  for (double& mass : target.masses) mass /= total;
  return target;
}

}  // namespace shmc::verify
