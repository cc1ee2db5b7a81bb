#pragma once

#include <cstdint>

namespace shmc::bench {

/// The baseline: the mean of |x|² after SEBES on the paper's example, written as one would without a library. One
/// thread, <random>, fixed sizes, no allocation.
double plain_sebes(double h, std::uint64_t steps, std::uint64_t trajectories);

}  // namespace shmc::bench
