#pragma once

#include <cstdint>
#include <string>
#include <string_view>
#include <vector>

#include "shmc/study/finding.hpp"
#include "shmc/study/handler.hpp"

// What the studies need to make findings and to deliver them. This folder alone turns findings into sentences.

namespace shmc::study {

using verify::Remedy;
using Remedies = std::vector<Remedy>;

inline double real(std::uint64_t count) { return static_cast<double>(count); }

/// The values of the figure "cause", which tells apart the findings of one kind.
enum class Cause {
  // Why regimes exchange slowly.
  zero_rates,
  little_overlap,
  vanishing_rates,
  low_rates,
  // What a step near the stability limit does.
  inflated_spread,
  unbounded_variance,
  divergence,
  rejections,
  // Why a chain does not move.
  short_steps,
  unrefreshed_velocity,
  all_rejected,
  rounding,
  // Why draws are wrong.
  constant_energy,
  varying_curvature,
  barriers,
  slow_exchange,
  short_chains,
  large_step,
  rare_regime,
  large_step_or_start,
  // Why no step size is recommended.
  initial_transient,
  infinite_variance,
  few_trajectories,
};

/// Its name, such as "little-overlap".
verify::FindingValue as_figure(Cause cause);

/// Passes a warning or a note to the handler, as a value and as a sentence.
void tell(const Handler& handler, const Finding& finding);

/// Adds a warning to a result, as a value and as a sentence.
template <typename Result>
  requires requires(Result result) { result.findings, result.warnings; }
void keep_warning(Result& result, const Finding& finding) {
  result.findings.push_back(finding);
  result.warnings.push_back(describe(finding));
}

}  // namespace shmc::study
