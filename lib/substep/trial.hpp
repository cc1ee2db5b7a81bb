#pragma once

#include "lib/substep/limits.hpp"
#include "shmc/model/rates.hpp"

namespace shmc::detail {

/// One move of the chain I + Q/η, for a `target` uniform on (0, η).
std::size_t trial(const Generator& q, std::size_t regime, double target);

/// Switching Langevin's move, which is that of I + hQ.
inline std::size_t euler_switch(const Generator& q, std::size_t regime, double h, Random& random) {
  require_langevin_probability(q.exit_rate(regime), h);
  return trial(q, regime, random.uniform() / h);
}

}  // namespace shmc::detail
