#pragma once

#include <cstdint>
#include <string>
#include <string_view>
#include <vector>

#include "shmc/error.hpp"

namespace shmc::io::formula {

/// A fault at a character of a formula, counted from 1. Whoever knows the text shows the place.
class FormulaError : public InputError {
 public:
  FormulaError(std::uint32_t at, const std::string& cause) : InputError(cause), character(at) {}
  std::uint32_t character;
};

struct Token {
  enum class Kind : std::uint8_t { number, name, sign, end };
  Kind kind = Kind::end;
  std::string text;  ///< in its plain spelling: "*" for ×, "^" for **, "x1" for x₁
  double number = 0;
  std::uint32_t character = 0;  ///< the first
  std::uint32_t after = 0;      ///< one past the last

  [[nodiscard]] bool is(std::string_view word) const { return text == word; }
};

/// Throws `FormulaError` unless the text is UTF-8.
std::u32string decode(std::string_view text);
/// The last token is the end.
std::vector<Token> tokenise(std::u32string_view text);
/// The same tokens without comments, and with one space for each gap.
std::string on_one_line(std::string_view text);
/// Whether a formula could spell it.
bool is_name(std::string_view text);

/// "character 5: CAUSE", or "line 2, column 5: CAUSE", above that piece of the text with a mark under the place.
std::string describe(const FormulaError& mistake, std::string_view text);

}  // namespace shmc::io::formula
