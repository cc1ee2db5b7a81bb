#pragma once

#include "experiments/study/bias/context.hpp"

// Three ways to see that the estimates still depend on the start. Each warns, and sets `remembers_start`.

namespace shmc::study {

/// Before the run: the time is short against the predicted mixing time.
void check_run_against_mixing_time(BiasContext& context);

/// For a sixteenth of one row's work, stops an independent ensemble early (at half the time, or at the end of the
/// burn-in), and compares it with that row and with the exact masses.
void check_ensembles_stopped_early(BiasContext& context);

/// A bias from the step size vanishes with h, and the initial transient does not.
void check_bias_falls(BiasContext& context);

}  // namespace shmc::study
