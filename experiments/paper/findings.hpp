#pragma once

#include <vector>

#include "shmc/model/model.hpp"
#include "shmc/verify/verdict.hpp"

namespace shmc::app {

/// What the spectral solver shows about the paper's text, on its example. A pass confirms the statement in `detail`:
/// "misprinted-commutator", "fourth-order-remainder", "start-not-forgotten" and "langevin-slope".
std::vector<verify::Verdict> spectral_findings(const Model& example, unsigned threads);

}  // namespace shmc::app
