#pragma once

#include <sstream>

#include "shmc/error.hpp"

namespace shmc::detail {

template <class T>
concept Printable = requires(std::ostream& out, const T& value) { out << value; };

template <Printable... Parts>
[[noreturn, gnu::cold, gnu::noinline]] void refuse(const Parts&... cause) {
  std::ostringstream message;
  message.imbue(std::locale::classic());
  message.precision(10);
  (message << ... << cause);
  throw InputError(message.str());
}

/// State the condition so that NaN fails it.
template <Printable... Parts>
void require(bool condition, const Parts&... cause) {
  if (!condition) refuse(cause...);
}

}  // namespace shmc::detail
