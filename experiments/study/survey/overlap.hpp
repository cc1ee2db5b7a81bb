#pragma once

#include <vector>

#include "experiments/study/survey/mixture_summary.hpp"

namespace shmc::study {

/// The symmetric J_ab = ∫ μ(y, i) q_ij(y) dy, for i = regimes[a] and j = regimes[b]: how often, in a unit of time, a
/// chain in balance switches from i to j. It reads the survey's frame, model and mixture summary.
Matrix fluxes(const Survey& survey, const std::vector<std::size_t>& regimes);

}  // namespace shmc::study
