#pragma once

#include "shmc/study/named_model.hpp"

// Two of experiments/models are compiled in, so that the paper needs no file.

namespace shmc::paper {

/// The example of Section 6, with the settings that we inferred.
study::NamedModel example_model();
/// Three unequal regimes on a line, which try what the example's symmetry hides.
study::NamedModel three_regime_model();

}  // namespace shmc::paper
