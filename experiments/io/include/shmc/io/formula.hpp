#pragma once

#include <cstddef>
#include <string_view>

#include "shmc/model/formula.hpp"

namespace shmc::io {

/// Reads a smooth or kinked function of position, such as "a * (x1^2 - 1)^2 + sum(i = 2..d, x[i]^2) / 2", from UTF-8.
/// An `InputError` gives the place and the cause of a mistake. For a function that jumps, or reads the regime, see
/// `parse_quantity`.
Formula parse_formula(std::string_view text, std::size_t dimension, const Formula::Parameters& parameters = {});

}  // namespace shmc::io
