#pragma once

#include <cstdint>
#include <string>

namespace shmc::bench {

/// The floor under a step's cost: draws on a vector path only what that many refreshments need, which is an
/// exponential and `dimension` normals each, and does nothing with it.
void draw_refreshments(const std::string& path, std::size_t dimension, std::uint64_t refreshments);

}  // namespace shmc::bench
