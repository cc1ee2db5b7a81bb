#pragma once

#include "experiments/study/bias/context.hpp"

// What a study will run: its frame, rows and run lengths. No choice depends on the machine or the clock.

namespace shmc::study {

inline constexpr std::size_t default_rows = 5;

/// Fills in every default and lays out the rows. Throws `InputError` for settings that could not run.
BiasContext plan_bias(const NamedModel& named, BiasSettings settings, const Handler& handler, const Executor& executor);

/// The remedies, after the frame and the method if the study chose its frame. Without those two, a step size or a time
/// would take the study back to the original frame.
Remedies in_chosen_frame(const BiasStudy& study, Remedies remedies);

/// The slowest scheme's predicted mixing time.
double mixing_time(const Survey& survey, const BiasSettings& settings);
/// The time after which a default run counts the start as forgotten. It may be infinite.
double settling_time(const Survey& survey, const BiasSettings& settings);
/// Whether a study that waits so long ends within minutes.
bool can_settle(const Survey& survey, const BiasSettings& settings);
/// A frame that settles at a tenth of the cost or less, if the survey's own is not practical.
std::optional<Survey> better_frame(const NamedModel& named, const Survey& survey, const BiasSettings& settings);

}  // namespace shmc::study
