#pragma once

#include <memory>

#include "experiments/study/findings/findings.hpp"
#include "shmc/study/sample.hpp"

// The choices of a run, as far as they follow from the survey. Nothing here runs a chain.

namespace shmc::study {

inline constexpr double max_steps = 1e12;

/// The request's frame, or the one that mixes in the fewest steps, with its word, rates, step and starts. The lengths
/// are left to `choose_lengths`.
SamplePlan choose_dynamics(const NamedModel& named, const SampleRequest& request,
                           const std::shared_ptr<const MixtureSummary>& mixture_summary);

/// Fills in the draws, thinning and warm-up that the request leaves open. Draws are `mixing_time` apart, unless the run
/// would then be too long to wait for unasked.
void choose_lengths(SamplePlan& plan, double mixing_time);

/// The independent draws, of all chains together, that give every coordinate's spread to about 1%.
/// `kurtosis` is the largest that draws have shown.
double draws_needed(const MixtureSummary& mixture_summary, double kurtosis = 3);

/// The whole run's time on one core, roughly.
double processor_seconds(const SamplePlan& plan);

/// Rounded up to two digits, between 1 and `max_steps`.
std::uint64_t round_count(double count);

}  // namespace shmc::study
