#pragma once

#include <charconv>
#include <concepts>
#include <string_view>

namespace shmc::io {

/// `std::from_chars` on the start of `text`, which libc++ 16 has only for integers. No locale affects it.
std::from_chars_result read_number(std::string_view text, double& number);

std::from_chars_result read_number(std::string_view text, std::integral auto& number) {
  return std::from_chars(text.data(), text.data() + text.size(), number);
}

}  // namespace shmc::io
