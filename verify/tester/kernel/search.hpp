#pragma once

#include <optional>
#include <vector>

#include "verify/tester/kernel/runs.hpp"

// Chooses the step sizes and lengths at which a kernel is called, and judges what comes back. A right kernel fails only
// if some estimate of some call lies beyond its limit, and those limits share the false-alarm rate.

namespace shmc::verify {

/// A kernel on one model, as both searches meet it.
struct KernelCase {
  KernelRunner& runner;
  Heading heading;
  TestFunctions functions;
  Budget budget;

  /// For a judge that divides its false-alarm rate among that many step sizes.
  [[nodiscard]] Budget budget_of(std::size_t points) const;
  /// The failure of a kernel that was of no use at any step down to this run's: it diverged, or returned its input.
  [[nodiscard]] Verdict failure_at_every_step(const KernelRun& run) const;
  /// For a run that `longer` gave up on.
  [[nodiscard]] Verdict not_decorrelated(const KernelRun& run) const;
  /// The steps that should make a run decorrelate. Empty if `max_steps_per_call` would not be enough.
  [[nodiscard]] std::optional<std::uint64_t> longer(const KernelRun& run) const;
};

/// The steps of a call that tries a step size out, and of the longest call.
inline constexpr std::uint64_t trial_run = 8;
inline constexpr std::uint64_t max_steps_per_call = 2048;
/// The usual range of h, in the target's shortest length.
inline constexpr double largest_h = 3;
inline constexpr double smallest_h = 1.0 / 64;
/// A second stage brings each run to four times its chains.
inline constexpr int further_calls = 3;

/// A verdict for each case, up to the first failure.
std::vector<Verdict> judge_exact_kernel(const std::vector<KernelCase>& cases);
std::vector<Verdict> judge_biased_kernel(const std::vector<KernelCase>& cases, int order);

}  // namespace shmc::verify
