#pragma once

#include <vector>

#include "experiments/paper/paper.hpp"
#include "shmc/verify/verdict.hpp"

// The checks behind our remarks on the paper's text. A pass confirms the statement in the verdict's `detail`.

namespace shmc::paper {

/// Those that need only a short calculation.
std::vector<verify::Verdict> arithmetic_remarks(const Model& example, std::uint64_t seed);

/// Those that need the spectral solver: "misprinted-commutator", "fourth-order-remainder", "start-not-forgotten" and
/// "langevin-slope".
std::vector<verify::Verdict> spectral_remarks(const Paper& paper);

}  // namespace shmc::paper
