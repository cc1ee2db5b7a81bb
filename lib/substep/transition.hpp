#pragma once

#include "shmc/model/rates.hpp"

namespace shmc::detail {

/// exp(tQ) in O(m³ log(ηt)). No step subtracts, so small probabilities keep their relative accuracy however stiff Q is.
Matrix transition_matrix(const Generator& q, double t);

}  // namespace shmc::detail
