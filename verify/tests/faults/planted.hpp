#pragma once

#include "shmc/verify/checks.hpp"

namespace shmc::test {

enum class PlantedFault {
  none,
  noise_without_root,
  sine_and_cosine_swapped,
  flight_factor_transposed,
  second_normal_repeated,
  cross_covariance_dropped,
  times_unsorted,
  one_refreshment_at_most,
  final_velocity_only,
  same_noise_in_both_halves,
  kick_sign,
  full_kick_for_half,
  component_factor_transposed,
  gradient_kept_after_switch,
  gradient_zero_at_first,
  gradient_never_kept,
  uniform_destination,
  overshoot_applied,
  clock_too_slow,
  no_virtual_jumps,
  euler_for_exponential,
  generator_transposed,
  linear_for_exponential,
  weights_ignored,
  ratio_inverted,
  densities_normalised,
  unsymmetric_word,
  rates_from_start,
  constant_bias,
  langevin_full_drift,
  langevin_rates_after_move,
  seed_plus_index,
  stream_per_thread,
  normal_tails_cut,
  determinant_left_out,
  drift_at_half_speed,
  drift_refreshes_too,
  refreshment_once_at_most,
  refreshment_noise_without_root,
  refreshment_noise_shared,
  thermostat_rate_for_friction,
  thermostat_by_euler,
  fractions_ignored,
  velocity_not_reversed,
  kick_work_left_out,
  flight_work_left_out,
  switch_counted_as_work,
  regime_not_restored,
};

// A sampler written out afresh from the paper, with at most one fault. With none it is correct.

verify::Sampler planted_sampler(PlantedFault fault);
verify::ConditionalFlight planted_flight(PlantedFault fault);
verify::ConditionalFlight planted_flight_by_jumps(PlantedFault fault);
verify::FrameTransform planted_frames(PlantedFault fault);
/// Three overlapping components in the plane, with Gibbs rates.
Model planted_model(PlantedFault fault);

}  // namespace shmc::test
