#pragma once

#include <optional>
#include <vector>

#include "experiments/study/sample/agreement.hpp"

namespace shmc::study {

/// What the draws showed, beyond the summary's own figures.
struct DrawStatistics {
  std::vector<std::size_t> regimes{};  ///< of every draw, chain after chain
  std::vector<Comparison> comparisons{};
  std::vector<std::optional<std::size_t>> still_chains{};  ///< for each variable, a chain in which it does not move
  Vector kurtoses{};  ///< for each variable, of its draws; 0 where the survey knows better or there is none
};

/// Fills in each variable's trouble, `modes_mix`, `healthy` and `all_compared`. Returns the warnings, root causes
/// first.
std::vector<Finding> judge(const SamplePlan& plan, const DrawStatistics& statistics, SampleSummary& summary);

/// What `judge` could not look at.
std::vector<Finding> left_unchecked(const SamplePlan& plan, const DrawStatistics& statistics,
                                    const SampleSummary& summary);

}  // namespace shmc::study
