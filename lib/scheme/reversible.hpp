#pragma once

#include "shmc/model/model.hpp"

namespace shmc::detail {

/// ρ_i q_ij = ρ_j q_ji at x, without which a Metropolis test would not remove the bias. The named families have it.
void require_reversible(const Model& model, std::span<const double> x);

}  // namespace shmc::detail
