// The names of kinds and causes, and the ways by which a finding reaches the caller.

#include "experiments/study/findings/findings.hpp"

#include <algorithm>
#include <array>

#include "experiments/study/findings/wording.hpp"

namespace shmc::study {
namespace {

struct KindTraits {
  std::string_view name;
  FindingRole role = FindingRole::warning;
};

KindTraits traits_of(FindingKind kind) {
  switch (kind) {
    case FindingKind::slow_exchange: return {"slow-exchange"};
    case FindingKind::no_refreshment: return {"no-refreshment"};
    case FindingKind::unsuited_refreshment: return {"unsuited-refreshment"};
    case FindingKind::barriers: return {"barriers"};
    case FindingKind::unstable_step: return {"unstable-step"};
    case FindingKind::funnel_neck: return {"funnel-neck"};
    case FindingKind::outlying_mass: return {"outlying-mass"};
    case FindingKind::infinite_variance: return {"infinite-variance"};
    case FindingKind::chains_diverged: return {"chains-diverged"};
    case FindingKind::unstable_proposals: return {"unstable-proposals"};
    case FindingKind::low_acceptance: return {"low-acceptance"};
    case FindingKind::stuck_chain: return {"stuck-chain"};
    case FindingKind::trapped_chains: return {"trapped-chains"};
    case FindingKind::unvisited_regime: return {"unvisited-regime"};
    case FindingKind::unvisited_mass: return {"unvisited-mass"};
    case FindingKind::disagreement: return {"disagreement"};
    case FindingKind::biased_step: return {"biased-step"};
    case FindingKind::shorter_than_mixing: return {"shorter-than-mixing"};
    case FindingKind::uncertain_spread: return {"uncertain-spread"};
    case FindingKind::too_few_draws: return {"too-few-draws"};
    case FindingKind::not_converged: return {"not-converged"};
    case FindingKind::no_exact_moments: return {"no-exact-moments", FindingRole::unchecked};
    case FindingKind::unchecked_neck: return {"unchecked-neck", FindingRole::unchecked};
    case FindingKind::infinite_kurtosis: return {"infinite-kurtosis", FindingRole::unchecked};
    case FindingKind::imprecise_spreads: return {"imprecise-spreads", FindingRole::unchecked};
    case FindingKind::no_exact_target: return {"no-exact-target"};
    case FindingKind::observable_without_variance: return {"observable-without-variance"};
    case FindingKind::few_trajectories: return {"few-trajectories"};
    case FindingKind::trajectories_diverged: return {"trajectories-diverged"};
    case FindingKind::observable_overflow: return {"observable-overflow"};
    case FindingKind::accuracy_not_met: return {"accuracy-not-met"};
    case FindingKind::time_too_short: return {"time-too-short"};
    case FindingKind::stationarity_out_of_reach: return {"stationarity-out-of-reach"};
    case FindingKind::start_regime_kept: return {"start-regime-kept"};
    case FindingKind::unsettled_mass: return {"unsettled-mass"};
    case FindingKind::unsettled_mean: return {"unsettled-mean"};
    case FindingKind::persistent_bias: return {"persistent-bias"};
    case FindingKind::slope_not_asymptotic: return {"slope-not-asymptotic"};
    case FindingKind::recommendation_withheld: return {"recommendation-withheld"};
    case FindingKind::recommendation_unsupported: return {"recommendation-unsupported"};
    case FindingKind::limited_by_fit: return {"limited-by-fit"};
    case FindingKind::limited_by_noise: return {"limited-by-noise"};
    case FindingKind::tuned: return {"tuned", FindingRole::note};
    case FindingKind::long_run: return {"long-run", FindingRole::note};
    case FindingKind::long_study: return {"long-study", FindingRole::note};
    case FindingKind::frame_changed: return {"frame-changed", FindingRole::note};
    case FindingKind::out_of_memory: return {"out-of-memory", FindingRole::error};
    case FindingKind::observable_without_mean: return {"observable-without-mean", FindingRole::error};
    case FindingKind::accuracy_needs_spectral: return {"accuracy-needs-spectral", FindingRole::error};
    case FindingKind::spectral_does_not_sample: return {"spectral-does-not-sample", FindingRole::error};
    case FindingKind::burn_in_needs_time_average: return {"burn-in-needs-time-average", FindingRole::error};
    case FindingKind::beyond_solver: return {"beyond-solver", FindingRole::error};
  }
  throw InputError("unknown kind of finding");
}

struct CauseWords {
  Cause cause;
  std::string_view name;
  std::string_view words;
};

constexpr std::array causes{
    CauseWords{Cause::zero_rates, "zero-rates", "The rates are 0: try"},
    CauseWords{Cause::little_overlap, "little-overlap", "The components hardly overlap: sample with"},
    CauseWords{Cause::vanishing_rates, "vanishing-rates", "The rates vanish: try"},
    CauseWords{Cause::low_rates, "low-rates", "The rates are low: try"},
    CauseWords{Cause::inflated_spread, "inflated-spread", "the spread is far too wide"},
    CauseWords{Cause::unbounded_variance, "unbounded-variance", "the variance may be infinite"},
    CauseWords{Cause::divergence, "divergence", "expect trajectories to diverge"},
    CauseWords{Cause::rejections, "rejections", "many steps will be rejected"},
    CauseWords{Cause::short_steps, "short-steps", "the steps are too short for it"},
    CauseWords{Cause::unrefreshed_velocity, "unrefreshed-velocity", "nothing refreshes its velocity"},
    CauseWords{Cause::all_rejected, "all-rejected", "every step is rejected"},
    CauseWords{Cause::rounding, "rounding", "its spread is below the rounding of its mean, so shift the model"},
    CauseWords{Cause::constant_energy, "constant-energy", "the energy never changes"},
    CauseWords{Cause::varying_curvature, "varying-curvature", "no one step size suits the whole target"},
    CauseWords{Cause::barriers, "barriers", "the chains seldom cross the"},
    CauseWords{Cause::slow_exchange, "slow-exchange", "the modes mix slowly"},
    CauseWords{Cause::short_chains, "short-chains", "the chains are too short to mix"},
    CauseWords{Cause::large_step, "large-step", "h is too large"},
    CauseWords{Cause::rare_regime, "rare-regime", "a rare regime carries much of the spread"},
    CauseWords{Cause::large_step_or_start, "large-step-or-start", "h is too large, or the start is not forgotten"},
    CauseWords{Cause::initial_transient, "initial-transient", "the start is not forgotten: see above"},
    CauseWords{Cause::infinite_variance, "infinite-variance", "the errors do not hold: see above"},
    CauseWords{Cause::few_trajectories, "few-trajectories", "the errors are uncertain"},
};

template <std::equality_comparable Key>
const CauseWords& find_cause(Key CauseWords::*column, Key key) {
  const auto found = std::ranges::find(causes, key, column);
  if (found == causes.end()) throw InputError("unknown cause of a finding");
  return *found;
}

}  // namespace

std::string_view name(FindingKind kind) { return traits_of(kind).name; }
FindingRole role(FindingKind kind) { return traits_of(kind).role; }

verify::FindingValue as_figure(Cause cause) { return std::string(find_cause(&CauseWords::cause, cause).name); }
std::string_view cause_in_words(std::string_view name) { return find_cause(&CauseWords::name, name).words; }

void tell(const Handler& handler, const Finding& finding) {
  handler.finding(finding);
  (role(finding.kind) == FindingRole::note ? handler.note : handler.warning)(describe(finding));
}

SettingError::SettingError(Finding finding, std::string context)
    : InputError(context + describe(finding)), finding_(std::move(finding)), context_(std::move(context)) {}

}  // namespace shmc::study
