#pragma once

#include <optional>
#include <string>

#include "shmc/model/formula.hpp"

namespace shmc::detail {

/// Why a formula's value or gradient is not finite at a point.
struct Fault {
  std::string description;
  bool is_overflow = false;
};

/// If the value is finite, the fault is sought in the gradient.
Fault find_fault(const Formula& formula, std::span<const double> x, std::size_t regime);

}  // namespace shmc::detail
