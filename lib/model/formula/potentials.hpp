#pragma once

#include <memory>

#include "lib/model/formula/tape.hpp"

namespace shmc::detail {

/// A matrix is written out entry by entry, which beyond this dimension would take too much memory.
constexpr std::size_t largest_written_out = 256;

/// Whether the energy can be written as a formula: all but those that are C++ code, and but for the limit above.
bool has_tapes(const Potential& potential);

/// For a potential that has them. They must not outlive it.
std::shared_ptr<const Tapes> tapes_of(const Potential& potential);

}  // namespace shmc::detail
