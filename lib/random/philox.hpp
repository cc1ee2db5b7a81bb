#pragma once

#include <array>
#include <cstdint>

#include "shmc/random.hpp"

namespace shmc::detail {

constexpr std::uint64_t low_half = 0xFFFFFFFF;

/// Philox's 128-bit counter is (position: 48 bits, part: 16, index: 64), and its key is the seed.
constexpr std::uint64_t counter_of(Stream stream, std::uint64_t position) {
  return position | std::uint64_t{stream.part} << 48U;
}

/// Philox4x32-10, with its 32-bit words paired low first.
std::array<std::uint64_t, 2> philox(std::uint64_t key, std::uint64_t counter_low, std::uint64_t counter_high);

}  // namespace shmc::detail
