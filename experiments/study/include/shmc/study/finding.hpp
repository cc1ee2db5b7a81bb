#pragma once

#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "shmc/error.hpp"
#include "shmc/verify/finding.hpp"

// What the studies warn of and advise, as values, and the sentences that are made from them.

namespace shmc::study {

/// docs/findings.md gives the meaning and the figures of each. Later releases may add kinds.
enum class FindingKind {
  // Of the model and the step size, before any run.
  slow_exchange,
  no_refreshment,
  unsuited_refreshment,
  barriers,
  unstable_step,
  funnel_neck,
  outlying_mass,
  infinite_variance,
  // Of a run of `sample`.
  chains_diverged,
  unstable_proposals,
  low_acceptance,
  stuck_chain,
  trapped_chains,
  unvisited_regime,
  unvisited_mass,
  disagreement,
  biased_step,
  shorter_than_mixing,
  uncertain_spread,
  too_few_draws,
  not_converged,
  // What a run of `sample` could not check.
  no_exact_moments,
  unchecked_neck,
  infinite_kurtosis,
  imprecise_spreads,
  // Of a bias study.
  no_exact_target,
  observable_without_variance,
  few_trajectories,
  trajectories_diverged,
  observable_overflow,
  accuracy_not_met,
  time_too_short,
  stationarity_out_of_reach,
  start_regime_kept,
  unsettled_mass,
  unsettled_mean,
  persistent_bias,
  slope_not_asymptotic,
  recommendation_withheld,
  recommendation_unsupported,
  limited_by_fit,
  limited_by_noise,
  // Notes.
  tuned,
  long_run,
  long_study,
  frame_changed,
  // Errors.
  out_of_memory,
  observable_without_mean,
  accuracy_needs_spectral,
  spectral_does_not_sample,
  burn_in_needs_time_average,
  beyond_solver,
};

using Finding = verify::Finding<FindingKind>;

/// How a finding reaches the caller.
enum class FindingRole {
  warning,    ///< through the handler, and in the result's `findings` and `warnings`
  unchecked,  ///< in the result's `findings` and `unchecked`
  note,       ///< through the handler alone, since it may depend on the machine
  error,      ///< in a `SettingError`
};

/// How a sentence writes an option.
enum class Spelling {
  flags,     ///< --frame aligned --refresh-rate 2
  keywords,  ///< frame="aligned", refresh_rate=2
};

/// The kind as JSON results name it, such as "slow-exchange".
std::string_view name(FindingKind kind);
FindingRole role(FindingKind kind);

/// The finding as a sentence for people. Throws `InputError` if it lacks a figure that its kind needs.
std::string describe(const Finding& finding, Spelling spelling = Spelling::flags);
/// The same for each finding that has this role, in order.
std::vector<std::string> describe(std::span<const Finding> findings, FindingRole wanted,
                                  Spelling spelling = Spelling::flags);

/// The options, ready to paste into a shell or a Python call. Every number reads back to the same double.
std::string spell(std::span<const verify::Remedy> options, Spelling spelling = Spelling::flags);

/// An `InputError` whose message names options. `what()` spells them as flags.
class SettingError : public InputError {
 public:
  /// `context` precedes the finding's sentence, and names no option.
  explicit SettingError(Finding finding, std::string context = {});

  [[nodiscard]] const Finding& finding() const { return finding_; }
  [[nodiscard]] std::string message(Spelling spelling) const { return context_ + describe(finding_, spelling); }

 private:
  Finding finding_;
  std::string context_;
};

}  // namespace shmc::study
