#pragma once

#include <vector>

#include "shmc/study/survey.hpp"

namespace shmc::study {

/// For the jump process among `regimes` with these masses and symmetric fluxes. Regimes form a group if they exchange
/// within the time `readily`.
Exchange analyse_exchange(const std::vector<std::size_t>& regimes, const Vector& masses, Matrix flux, double readily);

}  // namespace shmc::study
