#pragma once

#include "experiments/study/bias/context.hpp"

namespace shmc::study {

/// The cheapest run that reaches the study's tolerance, among the `asked` schemes or, if there are none, the best
/// known. The study's rows must be measured and advised on. Empty if nothing supports a prediction.
std::optional<CheapestRun> cheapest_run(const BiasContext& context, const std::vector<Scheme>& asked);

}  // namespace shmc::study
