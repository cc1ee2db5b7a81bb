#include "verify/numerics/line.hpp"

#include <algorithm>
#include <cmath>
#include <cstdint>

#include <boost/math/tools/minima.hpp>
#include <boost/math/tools/roots.hpp>

namespace shmc {
inline namespace numerics {
namespace {

/// Brent's method needs values whose products are finite. NaN counts as high.
double bounded(double value) { return value < 1e150 ? std::max(value, -1e150) : 1e150; }

/// Brent's method resolves 3e-8 of its bracket, so a well that is narrower still gets another round.
LinePoint descend(const LineFunction& f, double low, LinePoint best, double high) {
  for (int round = 0; round < 3; ++round) {
    const double length = high - low;
    const auto along = [&](double u) { return bounded(f(low + u * length)); };
    std::uintmax_t iterations = 100;
    const auto [u, value] = boost::math::tools::brent_find_minima(along, 0.0, 1.0, 26, iterations);
    if (value < best.value) best = {low + u * length, value};
    low = best.x - 2e-7 * length;
    high = best.x + 2e-7 * length;
    if (!(f(high) > best.value + 1e-4 * (1 + std::abs(best.value)))) break;
  }
  return best;
}

std::vector<LinePoint> tabulated(const LineFunction& f, const Vector& points) {
  std::vector<LinePoint> table;
  table.reserve(points.size());
  for (const double x : points) table.push_back({x, bounded(f(x))});
  return table;
}

std::vector<LinePoint> minima_of(const LineFunction& f, const std::vector<LinePoint>& table) {
  const LinePoint* const lowest = &*std::ranges::min_element(table, {}, &LinePoint::value);
  std::vector<LinePoint> minima;
  if (lowest == &table.front()) minima.push_back(*lowest);
  for (std::size_t n = 1; n + 1 < table.size(); ++n) {
    const double here = table[n].value;
    const auto [lower, higher] = std::minmax(table[n - 1].value, table[n + 1].value);
    const bool above_rounding = higher - here > 1e-12 * (1 + std::abs(here));
    if (&table[n] == lowest || (here < table[n - 1].value && here <= lower && above_rounding)) {
      minima.push_back(descend(f, table[n - 1].x, table[n], table[n + 1].x));
    }
  }
  if (lowest == &table.back()) minima.push_back(*lowest);
  return minima;
}

}  // namespace

Vector scan_points(double middle, double width, std::size_t count) {
  Vector points;
  for (std::size_t n = 0; n <= count; ++n) {
    const double u = 8 * static_cast<double>(n) / static_cast<double>(count) - 4;
    points.push_back(middle + width * std::sinh(std::sinh(u)));
  }
  return points;
}

std::vector<LinePoint> local_minima(const LineFunction& f, const Vector& points) {
  return minima_of(f, tabulated(f, points));
}

Vector sign_changes(const LineFunction& f, const Vector& points) {
  std::vector<LinePoint> table = tabulated(f, points);
  std::vector<LinePoint> negated = table;
  for (LinePoint& point : negated) point.value = -point.value;
  for (const LinePoint& minimum : minima_of(f, table)) table.push_back(minimum);
  for (const auto [x, value] : minima_of([&](double at) { return -f(at); }, negated)) table.push_back({x, -value});
  std::ranges::sort(table, {}, &LinePoint::x);

  Vector roots;
  const auto side = [&](double x) { return bounded(f(x)) > 0 ? 1.0 : -1.0; };
  for (std::size_t n = 1; n < table.size(); ++n) {
    if ((table[n - 1].value > 0) == (table[n].value > 0) || table[n - 1].x == table[n].x) continue;
    std::uintmax_t iterations = 60;
    const boost::math::tools::eps_tolerance<double> to_rounding;
    roots.push_back(boost::math::tools::bisect(side, table[n - 1].x, table[n].x, to_rounding, iterations).first);
  }
  return roots;
}

double extent(const std::function<bool(double)>& is_inside, const ExtentSearch& search) {
  double distance = search.guess;
  while (distance < search.max_distance && is_inside(search.factor * distance)) distance *= search.factor;
  if (distance >= search.max_distance) return distance;
  while (!is_inside(distance)) {
    distance /= search.factor;
    if (distance < search.min_distance) return 0;
  }
  double ratio = search.factor;
  for (int bisection = 0; bisection < search.bisections; ++bisection) {
    ratio = std::sqrt(ratio);
    if (is_inside(ratio * distance)) distance *= ratio;
  }
  return distance;
}

double width_from(const LineFunction& f, LinePoint from, double guess, double limit) {
  double width = std::copysign(std::min(std::abs(guess), limit), guess);
  double near = 0;        // a distance at which the change is too small
  double far = HUGE_VAL;  // and one at which it is too large
  for (int round = 0; round < 100 && far > 1.2 * near && near < limit; ++round) {
    const double change = std::abs(bounded(f(from.x + width)) - from.value);
    if (change > 0.45 && change < 0.7) break;
    (change < 0.5 ? near : far) = std::abs(width);
    const double if_quadratic = std::abs(width) * std::clamp(std::sqrt(0.55 / change), 0.01, 100.0);
    const double next = near > 0 && std::isfinite(far) ? std::sqrt(near * far) : if_quadratic;
    width = std::copysign(std::min(next, limit), guess);
  }
  return width;
}

}  // namespace numerics
}  // namespace shmc
