#include "verify/oracle/quadrature/box.hpp"

#include <algorithm>
#include <cmath>
#include <concepts>

#include <boost/math/quadrature/gauss.hpp>

#include "verify/numerics/dense.hpp"
#include "verify/oracle/barrier.hpp"

namespace shmc::verify {
namespace {

/// Two grids must agree to this.
constexpr double tolerance = 1e-10;

/// A box about a potential's centre, with `points` nodes a side.
struct Grid {
  Vector centre;
  Vector half_widths;
  std::size_t points = 33;

  /// Calls visit(x, face), where `face` is an axis along which x is outermost, or the dimension if there is none. With
  /// a `held` axis, it visits only the plane across that axis through the centre.
  template <std::invocable<const Vector&, std::size_t> Visit>
  void for_each(Visit visit, std::optional<std::size_t> held = {}) const {
    const std::size_t d = centre.size();
    const std::size_t count = static_cast<std::size_t>(size()) / (held ? points : 1);
    Vector x = centre;
    for (std::size_t node = 0; node < count; ++node) {
      std::size_t face = d;
      for (std::size_t k = 0, rest = node; k < d; ++k) {
        if (k == held) continue;
        const std::size_t i = rest % points;
        rest /= points;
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
  bool same = std::abs(a.log_integral - b.log_integral) < tolerance;
  for (std::size_t k = 0; k < a.mean.size(); ++k) {
    same = same && std::abs(a.mean[k] - b.mean[k]) < tolerance * std::sqrt(a.covariance(k, k)) &&
           std::abs(a.covariance(k, k) - b.covariance(k, k)) < tolerance * a.covariance(k, k);
  }
  return same;
}

bool agree(double a, double b) { return std::abs(a - b) < tolerance; }

/// P(normal · x > offset). Lines along the axis on which normal · x depends most are cut at the boundary. The
/// trapezoidal rule is poor at a cut, so Gauss-Legendre panels take its place along them.
double share_above(const Potential& potential, const Grid& grid, const Vector& normal, double offset) {
  const auto range = [&](std::size_t k) { return std::abs(normal[k]) * grid.half_widths[k]; };
  std::size_t axis = 0;
  for (std::size_t k = 1; k < normal.size(); ++k) axis = range(k) > range(axis) ? k : axis;
  const double level = potential.energy(grid.centre);
  const double low = grid.centre[axis] - grid.half_widths[axis];
  const double high = grid.centre[axis] + grid.half_widths[axis];
  Vector x;
  const auto density = [&](double along) {
    x[axis] = along;
    return std::exp(level - potential.energy(x));
  };
  const double panel = 16 * grid.spacing(axis);
  const auto integral = [&](double from, double to) {
    double sum = 0;
    for (int n = 0; low + n * panel < to; ++n) {
      const double a = std::max(from, low + n * panel);
      const double b = std::min(to, low + (n + 1) * panel);
      if (a < b) sum += boost::math::quadrature::gauss<double, 30>::integrate(density, a, b);
    }
    return sum;
  };
  double before_cut = 0;
  double after_cut = 0;
  const auto add_line = [&](const Vector& middle, std::size_t) {
    x = middle;
    const double cut = std::clamp(middle[axis] + (offset - dot(normal, middle)) / normal[axis], low, high);
    before_cut += integral(low, cut);
    after_cut += integral(cut, high);
  };
  grid.for_each(add_line, axis);
  return (normal[axis] > 0 ? after_cut : before_cut) / (before_cut + after_cut);
}

/// Evaluates on ever finer grids about a potential, until two agree.
template <std::invocable<const Grid&> Evaluate>
std::optional<std::invoke_result_t<Evaluate, const Grid&>> by_quadrature(const Potential& potential,
                                                                         Evaluate evaluate) {
  if (potential.dimension() > 3) return std::nullopt;
  std::optional<Grid> grid = enclose(potential);
  if (!grid) return std::nullopt;
  auto coarse = evaluate(*grid);
  // The grids share few nodes, so a ripple cannot alias on both alike.
  while (grid->points += grid->points / 2 + 1, grid->size() < 1e7) {
    auto fine = evaluate(*grid);
    if (agree(coarse, fine)) return fine;
    coarse = std::move(fine);
  }
  return std::nullopt;
}

}  // namespace

std::optional<ComponentMoments> moments_on_box(const Potential& potential) {
  return by_quadrature(potential, [&](const Grid& grid) { return integrate(potential, grid); });
}

std::optional<double> share_on_box(const Potential& potential, const Vector& normal, double offset) {
  return by_quadrature(potential, [&](const Grid& grid) { return share_above(potential, grid, normal, offset); });
}

}  // namespace shmc::verify
