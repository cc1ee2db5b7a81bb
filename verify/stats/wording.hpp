#pragma once

#include <array>
#include <concepts>
#include <cstdint>
#include <string_view>

#include <fmt/format.h>

#include "verify/stats/conclusion.hpp"

// Every sentence of a verdict's detail and advice. A check gives the figures, and names the quantities that it
// compares.

namespace shmc::verify {

template <typename Value>
concept FigureValue = std::convertible_to<Value, double> || std::same_as<Value, std::string_view>;

/// A kind, a sentence, and the names under which the sentence's arguments become figures. An argument without a name
/// is itself text for people, such as a comparison's label or an exception's message, and is only quoted.
template <typename Kind, FigureValue... Values>
struct Wording {
  Kind kind;
  fmt::format_string<Values...> sentence;
  std::array<std::string_view, sizeof...(Values)> names{};

  Worded<Kind> operator()(Values... values) const {
    const std::array<FindingValue, sizeof...(Values)> figures{stored(values)...};
    Worded<Kind> worded{{kind}, fmt::format(sentence, std::move(values)...)};
    for (std::size_t n = 0; n != names.size(); ++n) {
      if (!names[n].empty()) worded.finding.figures.emplace(names[n], figures[n]);
    }
    return worded;
  }

 private:
  static FindingValue stored(std::string_view name) { return std::string(name); }
  static FindingValue stored(std::convertible_to<double> auto number) { return static_cast<double>(number); }
};

template <FigureValue... Values>
using DetailWording = Wording<VerdictKind, Values...>;
template <FigureValue... Values>
using AdviceWording = Wording<AdviceKind, Values...>;

// clang-format off

/// Whole details, for `Heading::verdict` and `conclude`. Those whose kind is `unspecified` get one from `as`.
namespace reason {
using std::string_view;
using std::uint64_t;

// ---- Any check

inline constexpr DetailWording<string_view> comparison{VerdictKind::unspecified, "{}"};
inline constexpr DetailWording<string_view> refusal{VerdictKind::unspecified, "{}"};
inline constexpr DetailWording<> too_few_samples{VerdictKind::too_few_samples, "too few samples"};
inline constexpr DetailWording<> rounding{VerdictKind::rounding,
    "rounding could hide an error: a component is nearly singular, or narrow for its range"};
inline constexpr DetailWording<> one_regime{VerdictKind::nothing_to_check, "there is one regime"};
inline constexpr DetailWording<> no_sampler{VerdictKind::nothing_to_check, "there is no sampler"};
inline constexpr DetailWording<> not_promised{VerdictKind::nothing_to_check,
    "it judges a sampler by its promise, and none was made that calls for it"};
inline constexpr DetailWording<> no_exact_draws{VerdictKind::no_oracle,
    "there is no way to draw exactly from this target"};

// ---- Substeps and schemes

inline constexpr DetailWording<> no_refreshment{VerdictKind::nothing_to_check, "the model has no refreshment"};
inline constexpr DetailWording<> frame_changed_sizes{VerdictKind::beyond_tolerance,
    "the frame changed the number of regimes or the dimension"};
inline constexpr DetailWording<> step_below_rounding{VerdictKind::no_oracle,
    "the rates allow no step that outlasts rounding"};
inline constexpr DetailWording<> langevin_has_no_endings{VerdictKind::no_oracle, "Langevin always has noise"};
inline constexpr DetailWording<> adjusted_has_no_endings{VerdictKind::no_oracle,
    "an adjusted word's endings are not listed"};
inline constexpr DetailWording<> too_many_endings{VerdictKind::no_oracle, "a step has too many endings to list"};
inline constexpr DetailWording<> no_switches_to_list{VerdictKind::no_oracle,
    "a step has no switches, or too many endings to list"};
inline constexpr DetailWording<> other_dynamics{VerdictKind::outside_assumptions, "this scheme follows other dynamics"};
inline constexpr DetailWording<> thinning_bound_exceeded{VerdictKind::unresolved,
    "a rate passed the bound that thinning assumed"};

// ---- The order of a sampled bias

inline constexpr DetailWording<> adjusted_has_no_bias{VerdictKind::nothing_to_check,
    "an adjusted word has no bias: see Promise::exact()"};
inline constexpr DetailWording<> too_few_step_sizes{VerdictKind::unresolved, "fewer than three step sizes"};
inline constexpr DetailWording<> slope_resolved{VerdictKind::no_lower_order,
    "no term of lower order; the slope, higher powers of h included"};
inline constexpr DetailWording<> slope_hidden{VerdictKind::unresolved,
    "no term of lower order, but the noise or higher powers of h hide the slope"};

// ---- Assumptions and lemmas

inline constexpr DetailWording<> no_constants{VerdictKind::no_oracle, "a potential of your own has no known constants"};
inline constexpr DetailWording<> no_rate_bounds{VerdictKind::no_oracle, "custom rates have no known bounds"};
inline constexpr DetailWording<> quartic_term{VerdictKind::outside_assumptions,
    "outside the theorem's assumptions: a quartic term has no Lipschitz gradient"};
inline constexpr DetailWording<> zero_rates{VerdictKind::outside_assumptions,
    "outside the theorem's assumptions: the rates are 0"};
inline constexpr DetailWording<> rates_may_steepen{VerdictKind::outside_assumptions,
    "perhaps outside the theorem's assumptions: these rates are bounded, but need not be Lipschitz where two densities "
    "cross far from their centres"};
inline constexpr DetailWording<> infinite_lipschitz{VerdictKind::outside_assumptions,
    "outside the theorem's assumptions: L is infinite"};
inline constexpr DetailWording<> unknown_lipschitz{VerdictKind::outside_assumptions,
    "outside the theorem's assumptions: there is no known finite L"};
inline constexpr DetailWording<double, double, double> refreshment_condition{VerdictKind::condition_holds,
    "with L = {:.4g} and κ < {:.4g}, (4.2) needs λ > {:.4g}; λ", {"lipschitz", "kappa_limit", "min_refresh_rate"}};
inline constexpr DetailWording<> drift_assumptions{VerdictKind::outside_assumptions,
    "outside the theorem's assumptions: it needs a finite L and λ > 0"};
inline constexpr DetailWording<> no_lyapunov_function{VerdictKind::outside_assumptions,
    "outside the theorem's assumptions: (4.2) fails, and no W was found"};
inline constexpr DetailWording<> no_contraction{VerdictKind::beyond_tolerance,
    "(4.2) holds, yet the proof's W does not contract"};
inline constexpr DetailWording<double> contraction_below_rounding{VerdictKind::rounding,
    "the proof's W contracts at the rate {:.3g} as h → 0, which rounding hides in one step", {"contraction_rate"}};
inline constexpr DetailWording<> noise_below_rounding{VerdictKind::rounding, "the noise's effect is lost in rounding"};
inline constexpr DetailWording<> jacobian_within_bound{VerdictKind::within_tolerance,
    "J⁰ and its determinant are as printed, and ‖DΦ - J⁰‖ is within a bound of order ε²; its rate in ε"};
inline constexpr DetailWording<> no_refreshment_events{VerdictKind::nothing_to_check, "there are no refreshments"};

// ---- Theorems

inline constexpr DetailWording<double, string_view> solved_order{VerdictKind::unspecified,
    "the order in h, down to {:g}, of {}", {"min_h"}};
inline constexpr DetailWording<string_view, double, double> uniform_bound{VerdictKind::unspecified,
    "{} at h = {:g}; it goes as h^{:.3f}", {"", "h", "exponent"}};
inline constexpr DetailWording<> error_coefficient{VerdictKind::unspecified,
    "the h² coefficient from Ψ and the commutators, against the limit of bias/h²"};
inline constexpr DetailWording<> remainder_order{VerdictKind::unspecified,
    "the order of bias - C h², for the limit C, against the stated 3"};
inline constexpr DetailWording<> remainder_hidden{VerdictKind::unspecified,
    "the remainder is smaller than the solver's error"};
inline constexpr DetailWording<> too_slow_to_follow{VerdictKind::too_slow_to_solve, "the chain is too slow to follow"};
inline constexpr DetailWording<> costly_to_solve{VerdictKind::no_oracle,
    "left out, since this model is costly to solve"};

// ---- Samplers, by their promises

inline constexpr DetailWording<string_view> declined{VerdictKind::refused, "the sampler declined the model: {}"};
inline constexpr DetailWording<string_view> run_threw{VerdictKind::threw, "the run threw: {}"};
inline constexpr DetailWording<double, string_view> step_threw{VerdictKind::threw,
    "at h = {:.3g} a step threw: {}", {"h"}};
inline constexpr DetailWording<string_view> undefined_value{VerdictKind::diverged, "{}"};
inline constexpr DetailWording<double> regime_out_of_range{VerdictKind::diverged,
    "at h = {:.3g} a regime is out of range", {"h"}};
inline constexpr DetailWording<double> position_not_finite{VerdictKind::diverged,
    "at h = {:.3g} a position is huge or not a number", {"h"}};
inline constexpr DetailWording<int, double, uint64_t, uint64_t> coordinate_frozen{VerdictKind::frozen,
    "in {} steps of h = {:.3g}, none of {} trajectories moved coordinate {}",
    {"steps", "h", "trajectories", "coordinate"}};
inline constexpr DetailWording<int, double, uint64_t, uint64_t> regime_frozen{VerdictKind::frozen,
    "in {} steps of h = {:.3g}, none of {} trajectories left regime {}", {"steps", "h", "trajectories", "regime"}};
inline constexpr DetailWording<double> nothing_frozen{VerdictKind::condition_holds,
    "at h = {:.3g} no coordinate or regime is frozen", {"h"}};
inline constexpr DetailWording<> heavy_tails{VerdictKind::unresolved, "the target's tails are too wild"};
inline constexpr DetailWording<> not_decorrelated{VerdictKind::slow_mixing,
    "the chain was not seen to forget its start: it is slow, or not ergodic"};
inline constexpr DetailWording<double, double, int, string_view> order_coefficient{VerdictKind::no_lower_order,
    "no term of lower order from h = {:.3g} to {:.3g}; the coefficient of h^{} in the bias of {}",
    {"max_h", "min_h", "order"}};
inline constexpr DetailWording<double, double, int, string_view> slow_order_coefficient{VerdictKind::bias_falls_slowly,
    "the bias falls too slowly to pass from h = {:.3g} to {:.3g}; the coefficient of h^{} in the bias of {}",
    {"max_h", "min_h", "order"}};

// ---- Kernels

inline constexpr DetailWording<uint64_t, uint64_t, uint64_t, double> returned_nan{VerdictKind::diverged,
    "the kernel returned NaN for {} of {} points, after {} steps of h = {:.3g}", {"diverged", "points", "steps", "h"}};
inline constexpr DetailWording<uint64_t, uint64_t, uint64_t, double> returned_outliers{VerdictKind::diverged,
    "the kernel returned infinite or far-off values for {} of {} points, after {} steps of h = {:.3g}",
    {"diverged", "points", "steps", "h"}};
/// It follows one of those two.
inline constexpr DetailWording<> no_safe_step{VerdictKind::diverged, ", and no step was found that is safe"};
inline constexpr DetailWording<double> returned_its_input{VerdictKind::frozen,
    "the kernel returned its own input at every step size, down to h = {:.3g}", {"min_h"}};
inline constexpr DetailWording<uint64_t, double, string_view> part_frozen{VerdictKind::frozen,
    "in {} steps of h = {:.3g}, no chain changed {}", {"steps", "h", "part"}};
inline constexpr DetailWording<uint64_t, double> start_correlation{VerdictKind::slow_mixing,
    "the chain was not seen to forget its start: it is slow, or not ergodic; after {} steps of h = {:.3g}, the "
    "correlation with the start", {"steps", "h"}};
inline constexpr DetailWording<double> step_size_altered{VerdictKind::step_size_altered,
    "the kernel caps or rounds h = {:.3g}, so no order can be judged", {"h"}};
/// Each of these two follows one of the `prefix::kernel_` three.
inline constexpr DetailWording<> measured_order{VerdictKind::unspecified, "the measured order"};
inline constexpr DetailWording<> unmeasured_order{VerdictKind::unspecified,
    "the bias is too small to measure its order"};

}  // namespace reason

/// What `qualify` puts before a detail. Those whose kind is `unspecified` only give the setting of an experiment.
namespace prefix {
using std::string_view;
using std::uint64_t;

inline constexpr DetailWording<> outside_assumptions{VerdictKind::outside_assumptions,
    "outside the theorem's assumptions: "};
inline constexpr DetailWording<double, double> acceptance{VerdictKind::unspecified,
    "{:.0f}% accepted at h = {:.3g}; ", {"percent_accepted", "h"}};
inline constexpr DetailWording<> too_few_rejections{VerdictKind::too_few_samples,
    "too few steps were rejected, or too few accepted: "};
inline constexpr DetailWording<double> after_time{VerdictKind::unspecified, "after T = {:.3g}, ", {"time"}};
inline constexpr DetailWording<double, uint64_t> at_time{VerdictKind::unspecified,
    "at T = {:.3g} and h = T/{}, ", {"time", "steps"}};
inline constexpr DetailWording<> still_converging{VerdictKind::unresolved, "the error is still falling with h; "};
inline constexpr DetailWording<> same_bias_as_literal{VerdictKind::unresolved,
    "the literal simulation has the same bias, so the steps may be too large for the order to show; "};
inline constexpr DetailWording<> lyapunov_of_proof{VerdictKind::unspecified, "the proof's "};
inline constexpr DetailWording<> lyapunov_of_search{VerdictKind::unspecified, "(4.2) fails, but "};
inline constexpr DetailWording<double, double, double, double, double> quadratic_lyapunov{VerdictKind::unspecified,
    "W = 1 + {:.4g}|x|² + |v|² + {:.4g} x·v has c₁ = {:.3g} and c₂ = {:.3g} for h ≤ {:.3g}; ",
    {"a", "c", "c1", "c2", "max_h"}};
inline constexpr DetailWording<double, double, double, double, double> energy_lyapunov{VerdictKind::unspecified,
    "W = 1 + {:.4g}|x|² + |v|² + {:.4g} x·v + 2U(x; i) has c₁ = {:.3g} and c₂ = {:.3g} for h ≤ {:.3g}; ",
    {"a", "c", "c1", "c2", "max_h"}};
inline constexpr DetailWording<double> poisson_residual{VerdictKind::unspecified,
    "the residual is at most {:.1e} W; ", {"max_residual"}};
inline constexpr DetailWording<double, double, double> relaxation_rate{VerdictKind::unspecified,
    "it relaxes at the rate {:.4g} ± {:.2g}, and γ = {:.4g}; ", {"rate", "rate_error", "decay_rate"}};

inline constexpr DetailWording<> of_normals{VerdictKind::unspecified, "of its normals, "};
inline constexpr DetailWording<uint64_t> of_normal_vectors{VerdictKind::unspecified,
    "of its normals, {} to a trajectory, ", {"dimension"}};
inline constexpr DetailWording<> of_waits{VerdictKind::unspecified, "of its waits for a refreshment at rate 1, "};
inline constexpr DetailWording<> suspect_twice{VerdictKind::suspect, "suspect twice, so try more samples; "};
inline constexpr DetailWording<> too_insensitive{VerdictKind::too_few_samples, "too few samples for so slow a chain; "};
inline constexpr DetailWording<> no_stable_step{VerdictKind::unspecified, "no step size was stable: "};
inline constexpr DetailWording<string_view> after_divergence{VerdictKind::unspecified, "({}) "};
inline constexpr DetailWording<string_view> in_frame{VerdictKind::unspecified,
    "the chain is too slow in the original frame, so in an {} one: ", {"frame"}};

inline constexpr DetailWording<uint64_t> after_steps{VerdictKind::unspecified, "after {} steps ", {"steps"}};
inline constexpr DetailWording<> no_bias{VerdictKind::unspecified, "no bias was found; the nearest to one: "};
inline constexpr DetailWording<double, double> kernel_no_lower_order{VerdictKind::no_lower_order,
    "no term of lower order from h = {:.3g} to {:.3g}; ", {"max_h", "min_h"}};
inline constexpr DetailWording<double, double> kernel_bias_falls_slowly{VerdictKind::bias_falls_slowly,
    "the bias falls too slowly to pass from h = {:.3g} to {:.3g}; ", {"max_h", "min_h"}};
inline constexpr DetailWording<double, double> kernel_too_few_samples{VerdictKind::too_few_samples,
    "too few samples to judge the bias from h = {:.3g} to {:.3g}; ", {"max_h", "min_h"}};
inline constexpr DetailWording<int, int> order_not_separated{VerdictKind::unresolved,
    "order {} was not told from {}; ", {"order"}};

}  // namespace prefix

/// The likely fault behind a failure, for `advise`.
namespace likely {

inline constexpr AdviceWording<> unhandled_input{AdviceKind::unhandled_input,
    "likely: the sampler does not handle this model or step size"};
inline constexpr AdviceWording<> unstable_force{AdviceKind::numerical_fault,
    "likely: an overflow, a division by 0, or a force of the wrong sign"};
inline constexpr AdviceWording<> unstable_gradient{AdviceKind::numerical_fault,
    "likely: an overflow, a division by 0, or a gradient of the wrong sign"};
inline constexpr AdviceWording<> invalid_state{AdviceKind::numerical_fault,
    "likely: an overflow, a division by 0, or a regime out of range"};
inline constexpr AdviceWording<> wrong_gradient{AdviceKind::wrong_gradient,
    "likely: a gradient that is not that of the energy"};
inline constexpr AdviceWording<> no_movement{AdviceKind::state_not_updated,
    "likely: a step that leaves part of the state alone, or rejects every proposal"};
inline constexpr AdviceWording<> part_not_updated{AdviceKind::state_not_updated,
    "likely: a step that leaves part of the state alone"};
inline constexpr AdviceWording<> state_not_returned{AdviceKind::state_not_updated,
    "likely: the new state is not returned, or every proposal is rejected, as one with NaN is"};
inline constexpr AdviceWording<> short_cycle{AdviceKind::reused_variates,
    "likely: a generator with a short cycle, or one that is seeded again or alike"};
inline constexpr AdviceWording<> shared_seed{AdviceKind::reused_variates,
    "likely: trajectories that share a seed, or a step that draws nothing"};
inline constexpr AdviceWording<> shared_variate{AdviceKind::reused_variates,
    "likely: a variate that coordinates, trajectories or streams share"};
inline constexpr AdviceWording<> shared_noise{AdviceKind::reused_variates,
    "likely: all chains draw the same variates, or none; from one start they move together"};
inline constexpr AdviceWording<> wrong_waits{AdviceKind::wrong_variates,
    "likely: a wrong rate of refreshment, or wrong times"};
inline constexpr AdviceWording<> wrong_normals{AdviceKind::wrong_variates,
    "likely: normals of the wrong size, or with their tails cut"};
inline constexpr AdviceWording<> wrong_map{AdviceKind::wrong_substep,
    "likely: a wrong force, fraction or order of substeps, a stale gradient, or lost precision"};
inline constexpr AdviceWording<> wrong_flight{AdviceKind::wrong_substep, "likely: a wrong rate, angle or noise in E"};
inline constexpr AdviceWording<> wrong_langevin_step{AdviceKind::wrong_substep,
    "likely: a wrong drift, noise or switch in the Langevin step"};
inline constexpr AdviceWording<> wrong_joint_law{AdviceKind::wrong_substep,
    "likely: a variate used twice, or a substep that is wrong at this size of step"};
inline constexpr AdviceWording<> wrong_substep{AdviceKind::wrong_substep,
    "likely: a substep that does not have its law"};
inline constexpr AdviceWording<> wrong_transitions{AdviceKind::wrong_switching,
    "likely: wrong weights or rates, a regime out of reach, or an S that is not exp(tQ)"};
inline constexpr AdviceWording<> wrong_endings{AdviceKind::wrong_switching,
    "likely: wrong rates, rates or forces taken at the wrong point, or a variate used twice"};
inline constexpr AdviceWording<> wrong_weights{AdviceKind::wrong_switching,
    "likely: wrong weights, or a switch that does not keep the law of the regime given x"};
inline constexpr AdviceWording<> wrong_conditional_law{AdviceKind::wrong_switching,
    "likely: a switch that does not keep the law of the regime given x"};
inline constexpr AdviceWording<> wrong_work{AdviceKind::wrong_acceptance,
    "likely: a term missing from the work, or a rejection that does not restore the state and reverse v"};
inline constexpr AdviceWording<> wrong_ratio{AdviceKind::wrong_acceptance,
    "likely: a wrong or missing acceptance ratio, a proposal that is not reversible, or wrong noise"};
inline constexpr AdviceWording<> overflow_accepted{AdviceKind::wrong_acceptance,
    "likely: a proposal that overflows is not rejected, or there is no acceptance test"};
inline constexpr AdviceWording<> wrong_dynamics{AdviceKind::wrong_dynamics,
    "likely: noise or friction of the wrong size, a wrong force, or a method of lower order"};
inline constexpr AdviceWording<double> wrong_dynamics_of_order{AdviceKind::wrong_dynamics,
    "likely: noise or friction of the wrong size, a wrong force, or a method of lower order; the bias goes as h^{:.1f}",
    {"order"}};
inline constexpr AdviceWording<> step_size_ignored{AdviceKind::step_size_ignored,
    "likely: the kernel ignores h, so its bias cannot fall"};

}  // namespace likely

/// What to do next, for `advise`.
namespace next_step {
using std::string_view;
using std::uint64_t;

inline constexpr AdviceWording<uint64_t> more_samples{AdviceKind::more_samples, "try: {} samples", {"samples"}};
inline constexpr AdviceWording<> lower_order{AdviceKind::weaker_promise, "try: a lower order, or more samples"};
inline constexpr AdviceWording<> promise_an_order{AdviceKind::weaker_promise,
    "try: a promise of some order, if the kernel is biased by design"};
inline constexpr AdviceWording<> exact_step_size{AdviceKind::exact_step_size,
    "try: take steps of exactly h, or of a fixed fraction of it, and round their number instead"};
inline constexpr AdviceWording<> longer_steps{AdviceKind::longer_steps,
    "try: check that the kernel takes all its steps and draws new variates; if it is only slow, make each step several "
    "of its own"};
/// The seed is not a figure, since a double cannot hold every seed. It is `Verdict::seed`.
inline constexpr AdviceWording<string_view, string_view, uint64_t, double, uint64_t> repeat{AdviceKind::repeat,
    "repeat: verify_sampler(sampler, {}, {}, {{.seed = {}, .false_alarm = {}, .samples = {}}})",
    {"promise", "model", "", "false_alarm", "samples"}};
inline constexpr AdviceWording<string_view, string_view, uint64_t, double, uint64_t, string_view> repeat_with_label{
    AdviceKind::repeat,
    "repeat: verify_sampler(sampler, {}, {}, {{.seed = {}, .false_alarm = {}, .samples = {}, .label = \"{}\"}})",
    {"promise", "model", "", "false_alarm", "samples", "label"}};

}  // namespace next_step

// clang-format on

}  // namespace shmc::verify
