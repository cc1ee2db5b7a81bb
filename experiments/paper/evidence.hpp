#pragma once

#include <vector>

#include "experiments/paper/paper.hpp"
#include "shmc/verify/verdict.hpp"

namespace shmc::paper {

/// The verdicts on Table 1 and Figure 1, then those of `shmc verify` on the paper's example and on a model with three
/// unequal regimes, then those of Section 4 on the example with a λ that meets (4.2). Each subject after the first
/// three begins with its model's name.
std::vector<verify::Verdict> gather_evidence(Paper& paper);

}  // namespace shmc::paper
