#pragma once

#include <string_view>

#include "shmc/io/value.hpp"

namespace shmc::io {

/// As `parse_json`, but it also reads NaN, Infinity and -Infinity, which Python's json module writes.
Value parse_python_json(std::string_view text);

}  // namespace shmc::io
