#pragma once

#include <span>
#include <string>
#include <vector>

#include "verify/stats/comparisons.hpp"

// Judges the biases that were measured at a few step sizes, however the sampler was run.

namespace shmc::verify {

inline constexpr const char* never_forgot = "the chain was not seen to forget its start: it is slow, or not ergodic";
inline constexpr const char* too_slowly = "the bias falls too slowly to pass";

/// The mean of a function whose mean under the target is 0.
struct Bias {
  double mean;
  double error;           ///< one standard error
  double cautious_error;  ///< the same, widened for skewness
};

/// A skewed sample that lacks its rare large values has too small a variance. Give the `min_variance` of one value
/// where it is known.
Bias bias_of(const Sample& sample, double min_variance = 0);

/// The largest that noise does not explain.
double largest_bias(std::span<const Bias> biases);
/// A step with more bias than this is too large to say anything of the order.
inline constexpr double moderate_bias = 0.4;

/// The biases at one step size.
struct Rung {
  double h = 0;
  bool mixed = false;  ///< the chains forgot their starts, so these are the stationary biases
  std::vector<Bias> biases{};
};

/// From the largest step down.
using Ladder = std::vector<Rung>;

/// What each rung measures.
struct Gauges {
  std::vector<std::string> names;  ///< the temperature comes first
  double coarsest_sight = 0.25;    ///< a check that could not see this relative error in it does not pass
};

/// Whether up to three rungs are free of bias. Each has a third of the false-alarm rate.
Verdict judge_invariance(const Heading& heading, const Ladder& ladder, const Gauges& gauges, const Budget& budget);
/// Whether the bias falls at least as fast as h^`order`. The rungs share the false-alarm rate equally.
Verdict judge_order(const Heading& heading, Ladder ladder, int order, const Gauges& gauges, const Budget& budget);

/// Each rung's step over that of the rung above. A high order sinks into the noise sooner, so its rungs are closer.
double rung_ratio(int order);

}  // namespace shmc::verify
