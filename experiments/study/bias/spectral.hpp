#pragma once

#include "experiments/study/bias/context.hpp"

namespace shmc::study {

/// The model in the frame, and the observable on it.
struct SolverInput {
  Model model;
  verify::spectral::Statistic statistic;
};

/// Leaves out the components that no run visits, as the survey's scales do. The solver would have to resolve each,
/// and be stable in it.
SolverInput visited_part(const BiasContext& context);

/// Fills in every row without sampling.
void solve(BiasContext& context);

}  // namespace shmc::study
