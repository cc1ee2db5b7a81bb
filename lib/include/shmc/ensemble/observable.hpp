#pragma once

#include <functional>
#include <span>

#include "shmc/ensemble/block.hpp"

namespace shmc {

/// Writes φ of each trajectory of a block to `values`, which has `states.size` entries. Threads call it concurrently.
using Observable = std::function<void(const States& states, std::span<double> values)>;

/// Any function of one state.
Observable observable(std::function<double(const State&)> function);

/// |x|².
Observable squared_norm();

}  // namespace shmc
