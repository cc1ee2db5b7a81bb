#pragma once

#include <span>
#include <string>
#include <vector>

#include "verify/oracle/identities.hpp"
#include "verify/stats/comparisons.hpp"

// Judges the biases that were measured at a few step sizes, however the sampler was run.

namespace shmc::verify {

/// The mean of a function whose mean under the target is 0.
struct BiasEstimate {
  double mean;
  double error;           ///< one standard error
  double cautious_error;  ///< the same, widened for skewness
};

/// A skewed sample that lacks its rare large values has too small a variance. Give the `min_variance` of one value
/// where it is known.
BiasEstimate bias_of(const Sample& sample, double min_variance = 0);

/// The largest that noise does not explain.
double largest_bias(std::span<const BiasEstimate> biases);
/// A step with more bias than this is too large to say anything of the order.
inline constexpr double moderate_bias = 0.4;

/// The biases at one step size.
struct BiasAtStep {
  double h = 0;
  bool mixed = false;  ///< the chains decorrelated, so these are the stationary biases
  std::vector<BiasEstimate> biases{};
};

/// From the largest step down.
using StepSizeSeries = std::vector<BiasAtStep>;

/// The functions whose biases are measured at each step size.
struct TestFunctions {
  std::vector<std::string> names;           ///< the temperature comes first
  double max_detectable = 0.25;             ///< a check that could not detect this relative error in it does not pass
  std::vector<std::string_view> aspects{};  ///< of the first functions; the others have none

  [[nodiscard]] std::string_view aspect(std::size_t n) const { return n < aspects.size() ? aspects[n] : ""; }
};

TestFunctions test_functions(const Identities& identities);

/// Whether up to three step sizes are free of bias. Each has a third of the false-alarm rate.
Verdict judge_invariance(const Heading& heading, const StepSizeSeries& series, const TestFunctions& functions,
                         const Budget& budget);
/// Whether the bias falls at least as fast as h^`order`. The step sizes share the false-alarm rate equally.
Verdict judge_order(const Heading& heading, StepSizeSeries series, int order, const TestFunctions& functions,
                    const Budget& budget);

/// The ratio of each step size to the one before. A high order sinks into the noise sooner, so its step sizes are
/// closer.
double step_ratio(int order);

}  // namespace shmc::verify
