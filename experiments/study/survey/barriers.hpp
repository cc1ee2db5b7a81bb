#pragma once

#include <vector>

#include "experiments/study/survey/mixture_summary.hpp"

namespace shmc::study {

/// The barriers before wells that the component's points never reached, and that hold a hundredth of its mass or of its
/// variance. They are found by descents from points far and near, in some `evaluations` of the energy.
std::vector<Barrier> hidden_barriers(const EnergyProbe& probe, const LocalRegion& bulk,
                                     const ComponentSummary& component, double evaluations, Random& random);

/// The factor by which barriers slow the mixing in the survey's frame. A chain may go round a barrier, or cross it in a
/// hotter regime, so a short one is run and its crossings are counted. It reads the other scales.
double barrier_delay(const Survey& survey);

/// Adds the component and the position of the highest barrier to a finding's figures, if any barrier is high.
void add_highest_barrier(Finding& finding, const NamedModel& named, const MixtureSummary& mixture_summary);

}  // namespace shmc::study
