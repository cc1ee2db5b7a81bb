#include "experiments/io/number.hpp"

#include <cerrno>
#include <clocale>
#include <cmath>
#include <cstdlib>
#include <new>
#include <string>

namespace shmc::io {
namespace {

/// A program that links the library, such as Python, may have set a locale with a decimal comma.
locale_t classic_locale() {
  static const auto classic = newlocale(LC_ALL_MASK, "C", nullptr);
  if (classic == nullptr) throw std::bad_alloc();
  return classic;
}

}  // namespace

std::from_chars_result read_number(std::string_view text, double& number) {
  // strtod also takes leading blanks, a plus sign and hexadecimal numbers.
  const std::string decimal(text.starts_with('+') ? "" : text.substr(0, text.find_first_of("xX \t\n\v\f\r")));
  char* end = nullptr;
  const auto callers = uselocale(classic_locale());
  errno = 0;
  const double value = std::strtod(decimal.c_str(), &end);
  const bool out_of_range = errno == ERANGE && (value == 0 || std::isinf(value));  // a subnormal number is in range
  uselocale(callers);

  const char* const rest = text.data() + (end - decimal.c_str());
  if (rest == text.data()) return {rest, std::errc::invalid_argument};
  if (out_of_range) return {rest, std::errc::result_out_of_range};
  number = value;
  return {rest, std::errc{}};
}

}  // namespace shmc::io
