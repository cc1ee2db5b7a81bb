#pragma once

#include <vector>

#include "experiments/paper/paper.hpp"
#include "shmc/verify/verdict.hpp"

namespace shmc::paper {

/// What the spectral solver shows about the paper's text, on its example. A pass confirms the statement in `detail`:
/// "misprinted-commutator", "fourth-order-remainder", "start-not-forgotten" and "langevin-slope".
std::vector<verify::Verdict> spectral_findings(const Paper& paper);

}  // namespace shmc::paper
