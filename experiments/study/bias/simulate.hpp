#pragma once

#include "experiments/command/runner/runner.hpp"
#include "experiments/study/bias/study.hpp"

namespace shmc::study {

/// Fills in the rows by the method `ensemble` or `time-average`. A row's seed follows from the study's seed, its scheme
/// and its h alone, so rows are independent and do not change with the company they keep.
void simulate(Study& study, Runner& runner);

/// Warns if the trajectories still remember their start. For a sixteenth of one row's work, it stops an independent
/// ensemble early (at half the time, or at the end of the burn-in), and compares it with that row and the exact masses.
void check_start_is_forgotten(Study& study, Runner& runner);

}  // namespace shmc::study
