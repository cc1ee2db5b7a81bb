#pragma once

#include "shmc/study/bias.hpp"

// A resumed study takes the choices of the run that it resumes in place of its own defaults, so that a checkpoint
// outlives a change of those. It never overrides a setting: the executor refuses jobs that then differ.

namespace shmc::study {

/// A job's subject. Checkpoints hold it, so its spelling is fixed. It is a key, which is only compared whole.
std::string job_subject(const Scheme& scheme, const std::vector<Quantity>& quantities, FrameKind frame);

/// Empty if nothing was begun with these schemes and this observable.
std::optional<FrameKind> begun_frame(const Executor& executor, const BiasSettings& settings);
/// Empty unless that subject had rows enough to be a default set.
Vector begun_step_sizes(const Executor& executor, const std::string& subject);
/// Sets the time, burn-in, trajectories and path that `settings` leaves open.
void adopt_run_settings(const Executor& executor, BiasSettings& settings);

}  // namespace shmc::study
