#pragma once

#include <functional>
#include <string>
#include <vector>

#include "shmc/verify/theorems.hpp"
#include "verify/stats/comparisons.hpp"

// How a sequence of the solver's answers is judged. Its points have h for x, and each h is half the one before.

namespace shmc::verify {

inline Point at_step(double h, const spectral::Estimate& estimate) { return {h, estimate.value, estimate.error}; }

/// d log|y| / d log x between two points.
spectral::Estimate slope(const Point& a, const Point& b);

/// Passes if the slope of the last three, on logarithmic axes, is within `tolerance` of `order`. Fails if the last
/// slope falls short by more than the solver's errors and the slope's own drift can explain.
Verdict judge_order(const Heading& heading, const std::string& quantity, const std::vector<Point>& points, int order,
                    double tolerance = 0.02);
/// A quantity that is not uniform in h goes as a whole power of h, so the exponent 1/2 divides pass from fail.
Verdict judge_uniform(const Heading& heading, const std::string& quantity, const std::vector<Point>& points);

/// The kinds of verdict on a claim about an order, and on one about a value. Each is `unresolved` if the claim neither
/// holds nor is refuted.
VerdictKind order_kind(bool holds, bool refuted);
VerdictKind value_kind(bool holds, bool refuted);
void set_figures(Verdict& verdict, const spectral::Estimate& estimate, double expected);
/// |y| against h, with a line of that order through the last point.
Plot power_law_plot(const std::string& quantity, std::vector<Point> points, int order);

/// The check's verdict, or "not applicable" with the reason for which the solver or the sampler refused.
Verdict unless_refused(const Heading& heading, const std::function<Verdict()>& check);

}  // namespace shmc::verify
