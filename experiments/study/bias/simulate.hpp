#pragma once

#include "experiments/study/bias/context.hpp"

namespace shmc::study {

/// Below this many, a standard error is too uncertain to judge by.
inline constexpr std::uint64_t few_trajectories = 30;

/// Its seed follows from the study's seed and its label alone.
Job make_job(const BiasContext& context, const BiasCurve& curve, std::string label, EnsembleSettings settings,
             const std::vector<Quantity>& quantities);
/// One tally a job, from the executor.
std::vector<Tally> run_jobs(const BiasContext& context, const std::vector<Job>& jobs);

/// Fills in the rows by the method `ensemble` or `time-average`, and says first how long it will take, if long.
void simulate(BiasContext& context);

}  // namespace shmc::study
