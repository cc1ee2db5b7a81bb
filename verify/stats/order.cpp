#include "shmc/verify/order.hpp"

#include <algorithm>
#include <cmath>
#include <vector>

#include "verify/stats/distributions.hpp"

namespace shmc::verify {
namespace {

constexpr double lowest_order = -4;
constexpr double highest_order = 12;
constexpr int grid_cells = 320;
constexpr double grid_step = (highest_order - lowest_order) / grid_cells;

/// The point between `inside` and `outside` at which `holds` stops holding.
template <class Predicate>
double boundary(double inside, double outside, Predicate holds) {
  for (int i = 0; i < 60; ++i) {
    const double middle = (inside + outside) / 2;
    (holds(middle) ? inside : outside) = middle;
  }
  return inside;
}

/// χ² as a function of the order, with the coefficient at its best. A point's variance is error² + (misfit · bias)².
class Profile {
 public:
  Profile(std::span<const BiasPoint> points, double misfit) : points_(points.begin(), points.end()) {
    for (BiasPoint& point : points_) {
      point.error = std::max(std::hypot(point.error, (misfit + 1e-12) * point.bias), 1e-100);
    }
  }

  [[nodiscard]] double coefficient(double order) const {
    double cross = 0;
    double square = 0;
    for (const auto& [h, bias, error] : points_) {
      const double basis = std::pow(h, order) / error;
      cross += basis * bias / error;
      square += basis * basis;
    }
    return cross / square;
  }

  [[nodiscard]] double chi_square(double order) const {
    const double c = coefficient(order);
    double sum = 0;
    for (const auto& [h, bias, error] : points_) sum += std::pow((bias - c * std::pow(h, order)) / error, 2);
    return sum;
  }

  [[nodiscard]] double best_order() const {
    double best = lowest_order;
    for (int i = 1; i <= grid_cells; ++i) {
      const double order = lowest_order + i * grid_step;
      if (chi_square(order) < chi_square(best)) best = order;
    }
    double low = best - grid_step;
    double high = best + grid_step;
    while (high - low > 1e-13) {
      const double third = (high - low) / 3;
      if (chi_square(low + third) < chi_square(high - third)) {
        high -= third;
      } else {
        low += third;
      }
    }
    return (low + high) / 2;
  }

  [[nodiscard]] double least_chi_square() const { return chi_square(best_order()); }

 private:
  std::vector<BiasPoint> points_;
};

}  // namespace

std::optional<OrderFit> fit_order(std::span<const BiasPoint> points, double level) {
  const auto usable = [](const BiasPoint& p) {
    return p.h > 0 && p.error >= 0 && std::isfinite(p.h + p.bias + p.error);
  };
  const auto at_first_step = [&](const BiasPoint& p) { return p.h == points.front().h; };
  if (!std::ranges::all_of(points, usable) || std::ranges::all_of(points, at_first_step)) return std::nullopt;

  const auto degrees = static_cast<double>(points.size() - 2);
  double misfit = 0;
  double critical = normal_critical(level);
  if (degrees > 0 && chi_square_tail(degrees, Profile(points, 0).least_chi_square()) < level) {
    // Paule and Mandel's estimate: the extra scatter that brings χ² down to its degrees of freedom.
    const auto too_small = [&](double log) { return Profile(points, std::exp(log)).least_chi_square() > degrees; };
    misfit = std::exp(boundary(-30, 3, too_small));
    critical = student_critical(degrees, level);
  }

  const Profile profile(points, misfit);
  const double order = profile.best_order();
  const double ceiling = profile.chi_square(order) + critical * critical;
  const auto plausible = [&](double p) { return profile.chi_square(p) <= ceiling; };
  if (plausible(lowest_order) || plausible(highest_order)) return std::nullopt;
  return OrderFit{order, boundary(order, lowest_order, plausible), boundary(order, highest_order, plausible),
                  profile.coefficient(order), misfit};
}

}  // namespace shmc::verify
