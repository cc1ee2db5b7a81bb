#pragma once

#include <array>
#include <string>

#include "shmc/ensemble/block.hpp"

namespace shmc::verify {

/// Whose code made the output of some blocks.
struct Provenance {
  enum Routine : std::size_t { flight, kick, switching, langevin, drift, refreshment, thermostat, adjustment, parts };

  std::array<bool, parts> borrowed{};  ///< the library's ran
  bool own = false;                    ///< some output was not just that of the library's substep

  /// Such as "B, S", or nothing.
  [[nodiscard]] std::string borrowed_parts() const;
};

/// Has a block keep `record`, which must outlive it. A block that is not made of `Trajectory`s is all its author's.
void trace(Block& block, Provenance& record);

}  // namespace shmc::verify
