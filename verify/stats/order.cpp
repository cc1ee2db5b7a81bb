#include "shmc/verify/order.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <concepts>
#include <set>
#include <vector>

#include <boost/math/tools/minima.hpp>
#include <boost/math/tools/roots.hpp>

#include "verify/numerics/distributions.hpp"
#include "verify/numerics/power_series.hpp"

namespace shmc::verify {
namespace {

constexpr double highest_order = 12;
constexpr double grid_step = 0.05;

/// The point between `inside` and `outside` at which `holds` stops holding.
template <std::predicate<double> Predicate>
double boundary(double inside, double outside, Predicate holds) {
  const auto at = [&](double s) { return inside + s * (outside - inside); };
  const auto side = [&](double s) { return s == 0 || (s < 1 && holds(at(s))) ? -1.0 : 1.0; };
  const auto narrow = [](double low, double high) { return high - low < 1e-15; };
  return at(boost::math::tools::bisect(side, 0.0, 1.0, narrow).first);
}

/// coefficient · h^order.
struct PowerLaw {
  double order;
  double coefficient;

  [[nodiscard]] double bias(double h) const { return coefficient * std::pow(h, order); }
};

/// χ² as a function of the order, with the coefficient, and the limit if it is unknown, at their best.
class ProfileLikelihood {
 public:
  ProfileLikelihood(std::span<const BiasPoint> points, bool unknown_limit)
      : points_(points.begin(), points.end()), unknown_limit_(unknown_limit) {
    double largest = 0;
    for (const BiasPoint& point : points) largest = std::max(largest, std::abs(point.bias));
    for (auto& [h, bias, error] : points_) {
      const double rounding = 1e-12 * (unknown_limit ? largest : bias);
      error = std::max(std::hypot(error, rounding), 1e-100);
    }
  }

  /// With (misfit · bias)² added to each variance. An unknown limit leaves the bias to be taken from `law`.
  [[nodiscard]] ProfileLikelihood scattered(double misfit, const PowerLaw& law) const {
    ProfileLikelihood wider = *this;
    for (auto& [h, bias, error] : wider.points_)
      error = std::hypot(error, misfit * (unknown_limit_ ? law.bias(h) : bias));
    return wider;
  }

  /// At the order 0 a power of h is one more constant.
  [[nodiscard]] double lowest_order() const { return unknown_limit_ ? grid_step : -4; }

  [[nodiscard]] PowerLaw fit(double order) const {
    const PowerSeriesFit series = series_of(order);
    return {order, series.coefficients().front() / std::pow(series.unit(), order)};
  }

  [[nodiscard]] double chi_square(double order) const { return series_of(order).chi_square(); }

  [[nodiscard]] double best_order() const {
    double best = lowest_order();
    double smallest = chi_square(best);
    for (int i = 1; lowest_order() + i * grid_step <= highest_order; ++i) {
      const double order = lowest_order() + i * grid_step;
      if (const double value = chi_square(order); value < smallest) {
        best = order;
        smallest = value;
      }
    }
    // Brent's method stops at half the digits of its range, and exact data fix more. So it runs again on a short one.
    for (const double range : {grid_step, 1e-6}) {
      const auto near_best = [&](double s) { return chi_square(best + s * range); };
      best += range * boost::math::tools::brent_find_minima(near_best, -1.0, 1.0, 26).first;
    }
    return best;
  }

  [[nodiscard]] double min_chi_square() const { return chi_square(best_order()); }

 private:
  /// An unknown limit is a term of power 0.
  [[nodiscard]] PowerSeriesFit series_of(double order) const {
    const std::array powers{order, 0.0};
    return {points_, std::span(powers).first(unknown_limit_ ? 2 : 1)};
  }

  std::vector<BiasPoint> points_;
  bool unknown_limit_;
};

std::optional<OrderFit> fit_power_law(std::span<const BiasPoint> points, double level, bool unknown_limit) {
  const std::size_t parameters = unknown_limit ? 3 : 2;
  std::set<double> step_sizes;
  for (const auto& [h, bias, error] : points) {
    if (!(h > 0 && error >= 0 && std::isfinite(h + bias + error))) return std::nullopt;
    step_sizes.insert(h);
  }
  if (step_sizes.size() < parameters) return std::nullopt;

  ProfileLikelihood profile(points, unknown_limit);
  const auto degrees = static_cast<double>(points.size() - parameters);
  double misfit = 0;
  double critical = normal_critical(level);
  if (degrees > 0 && chi_square_tail(degrees, profile.min_chi_square()) < level) {
    // Paule and Mandel's estimate: the extra scatter that brings χ² down to its degrees of freedom.
    const PowerLaw first = profile.fit(profile.best_order());
    const auto too_small = [&](double log) {
      return profile.scattered(std::exp(log), first).min_chi_square() > degrees;
    };
    misfit = std::exp(boundary(-30, 3, too_small));
    profile = profile.scattered(misfit, first);
    critical = student_critical(degrees, level);
  }

  const double order = profile.best_order();
  const double ceiling = profile.chi_square(order) + critical * critical;
  const auto plausible = [&](double p) { return profile.chi_square(p) <= ceiling; };
  const double lowest_order = profile.lowest_order();
  const bool inside = lowest_order < order && order < highest_order && std::isfinite(ceiling);
  if (!inside || plausible(lowest_order) || plausible(highest_order)) return std::nullopt;
  return OrderFit{order, boundary(order, lowest_order, plausible), boundary(order, highest_order, plausible),
                  profile.fit(order).coefficient, misfit};
}

}  // namespace

std::optional<OrderFit> fit_order(std::span<const BiasPoint> points, double level) {
  return fit_power_law(points, level, false);
}

std::optional<OrderFit> fit_order_with_unknown_limit(std::span<const BiasPoint> points, double level) {
  return fit_power_law(points, level, true);
}

}  // namespace shmc::verify
