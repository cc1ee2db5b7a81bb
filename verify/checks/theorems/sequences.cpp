#include "verify/checks/theorems/sequences.hpp"

#include <algorithm>
#include <cmath>

#include <fmt/format.h>

#include "verify/checks/experiment.hpp"
#include "verify/numerics/power_series.hpp"
#include "verify/stats/wording.hpp"

namespace shmc::verify {

using spectral::Estimate;

Estimate slope(const Point& a, const Point& b) {
  // How far the solver's error can move log|y|: infinitely, if it can take y to 0.
  const auto error_of_log = [](const Point& p) {
    const double relative = solver_safety * p.error / std::abs(p.y);
    return -std::log1p(-std::min(1.0, relative));
  };
  return {log_log_slope(a.x, a.y, b.x, b.y), (error_of_log(a) + error_of_log(b)) / std::log(a.x / b.x)};
}

// Richardson's extrapolation twice. What the second round changed stands for what a third would.
Estimate limit_in_h_squared(const std::vector<Point>& points) {
  if (points.size() < 3) throw InputError("a limit in h² needs three step sizes");
  const Point& coarse = points.end()[-3];
  const Point& middle = points.end()[-2];
  const Point& fine = points.back();
  const double once = (4 * fine.y - middle.y) / 3;
  const double twice = (coarse.y - 20 * middle.y + 64 * fine.y) / 45;
  const double solver_error = (coarse.error + 20 * middle.error + 64 * fine.error) / 45;
  return {twice, solver_safety * solver_error + std::abs(twice - once)};
}

Verdict judge_order(const Heading& heading, const std::string& quantity, const std::vector<Point>& points, int order,
                    double tolerance) {
  const Estimate fitted = slope(points.end()[-3], points.back());  // least squares, for three equally spaced points
  const Estimate last = slope(points.end()[-2], points.back());
  const double drift = 2 * std::abs(last.value - fitted.value);
  const bool holds = std::abs(fitted.value - order) <= tolerance && fitted.error < 0.25;
  const double highest_plausible = last.value + last.error + 2 * drift;
  const bool refuted = highest_plausible < order - tolerance;
  Verdict verdict = heading.verdict(reason::solved_order(points.back().x, quantity).as(order_kind(holds, refuted)));
  if (std::isfinite(fitted.value + fitted.error)) {
    set_figures(verdict, fitted, order);
    verdict.detectable = tolerance + 2 * last.error + 2 * drift;
  }
  verdict.plot = power_law_plot(quantity, points, order);
  return verdict;
}

Verdict judge_uniform(const Heading& heading, const std::string& quantity, const std::vector<Point>& points) {
  const Estimate exponent = slope(points.end()[-3], points.back());
  const bool holds = std::abs(exponent.value) + exponent.error < 0.5;
  const bool refuted = std::abs(exponent.value) - exponent.error > 0.5;
  Verdict verdict =
      heading.verdict(reason::uniform_bound(quantity, points.back().x, exponent.value).as(value_kind(holds, refuted)));
  set_figures(verdict, {points.back().y, solver_safety * points.back().error}, absent);
  verdict.plot = {"step size h", quantity, {{"solver", points}, {"zero", {{0, 0}, {points.front().x, 0}}, true}}};
  return verdict;
}

VerdictKind order_kind(bool holds, bool refuted) {
  if (refuted) return VerdictKind::lower_order;
  return holds ? VerdictKind::no_lower_order : VerdictKind::unresolved;
}

VerdictKind value_kind(bool holds, bool refuted) {
  if (refuted) return VerdictKind::beyond_tolerance;
  return holds ? VerdictKind::within_tolerance : VerdictKind::unresolved;
}

void set_figures(Verdict& verdict, const Estimate& estimate, double expected) {
  verdict.estimate = estimate.value;
  verdict.expected = expected;
  verdict.low = estimate.value - estimate.error;
  verdict.high = estimate.value + estimate.error;
}

Plot power_law_plot(const std::string& quantity, std::vector<Point> points, int order) {
  std::vector<Point> line;
  for (Point& point : points) {
    point.y = std::abs(point.y);
    line.push_back({point.x, std::abs(points.back().y) * std::pow(point.x / points.back().x, order)});
  }
  return {"step size h", quantity, {{"solver", points}, {fmt::format("slope {}", order), line, true}}, true, true};
}

Verdict unless_refused(const Heading& heading, const std::function<Verdict()>& check) {
  try {
    return check();
  } catch (const UndefinedValue&) {
    throw;
  } catch (const InputError& refusal) {
    return heading.verdict(conclusion_of(refusal));
  }
}

}  // namespace shmc::verify
