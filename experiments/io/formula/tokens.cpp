#include "experiments/io/formula/tokens.hpp"

#include <fmt/format.h>
#include <utf8.h>

#include <algorithm>
#include <array>

#include "experiments/io/model/text.hpp"
#include "experiments/io/number.hpp"

namespace shmc::io::formula {
namespace {

constexpr std::u32string_view superscript_digits = U"⁰¹²³⁴⁵⁶⁷⁸⁹";
constexpr std::u32string_view subscript_digits = U"₀₁₂₃₄₅₆₇₈₉";

bool is_among(char32_t code, std::u32string_view set) { return set.find(code) != std::u32string_view::npos; }

bool is_digit(char32_t code) { return code >= '0' && code <= '9'; }

/// Latin, with or without accents, or Greek.
bool is_letter(char32_t code) {
  if (code < 0x80) return (code >= 'a' && code <= 'z') || (code >= 'A' && code <= 'Z') || code == '_';
  return code == U'µ' || (code >= U'À' && code <= U'ɏ' && !is_among(code, U"×÷")) || (code >= U'Α' && code <= U'ϵ');
}

bool is_blank(char32_t code) { return is_among(plain_character(code), U" \t\n\r\f\v") || is_invisible(code); }

std::string encode(std::u32string_view codes) {
  std::string text;
  utf8::unchecked::utf32to8(codes.begin(), codes.end(), std::back_inserter(text));
  return text;
}

struct SignSpelling {
  std::u32string_view typed;
  std::string_view plain;
};

/// A longer one comes before its own beginning.
constexpr std::array<SignSpelling, 18> other_spellings{{{U"**", "^"},
                                                        {U"..", ".."},
                                                        {U"<=", "<="},
                                                        {U">=", ">="},
                                                        {U"==", "=="},
                                                        {U"!=", "!="},
                                                        {U"×", "*"},
                                                        {U"·", "*"},
                                                        {U"⋅", "*"},
                                                        {U"∙", "*"},
                                                        {U"∗", "*"},
                                                        {U"÷", "/"},
                                                        {U"∕", "/"},
                                                        {U"≤", "<="},
                                                        {U"≥", ">="},
                                                        {U"≠", "!="},
                                                        {U"…", ".."},
                                                        {U";", ","}}};

std::string_view advice_on(char32_t code) {
  if (code == '|') return "; write |a| as abs(a), and 'a or b' as max(a, b)";
  if (code == '&') return "; write 'a and b' as (a) * (b)";
  if (code == '{' || code == '}') return "; group with round brackets";
  if (code == '\\') return "; write plain text such as sum(i = 1..d, x[i]^2) / 2, not LaTeX";
  if (code == '.') return "; a point belongs in a number such as 0.5, or in a range such as 1..d";
  if (code == '@' || code == '\'') return "; write a product of arrays as a sum, such as sum(i = 1..d, a[i] * x[i])";
  if (code == U'√') return "; write sqrt(...)";
  if (code == U'∑') return "; write a sum as sum(i = 1..d, x[i]^2)";
  return "";
}

class Lexer {
 public:
  explicit Lexer(std::u32string_view text) : text_(text) {}

  std::vector<Token> run() && {
    while (skip_blanks()) {
      if (is_digit(peek()) || (peek() == '.' && is_digit(peek(1)))) {
        read_number();
      } else if (is_letter(peek())) {
        read_name();
      } else if (is_among(peek(peek() == U'⁻' ? 1 : 0), superscript_digits)) {
        read_superscript();
      } else {
        read_sign();
      }
    }
    const std::uint32_t last = tokens_.empty() ? 1 : tokens_.back().after;
    tokens_.push_back({.text = {}, .character = last, .after = last});
    return std::move(tokens_);
  }

 private:
  [[nodiscard]] char32_t peek(std::size_t ahead = 0) const {
    return at_ + ahead < text_.size() ? plain_character(text_[at_ + ahead]) : 0;
  }

  /// And comments. False at the end of the text.
  bool skip_blanks() {
    for (; at_ < text_.size() && (peek() == '#' || is_blank(text_[at_])); ++at_) {
      if (peek() == '#') at_ = static_cast<std::uint32_t>(std::min(text_.size(), text_.find('\n', at_)) - 1);
    }
    start_ = at_ + 1;
    return at_ < text_.size();
  }

  void add(Token::Kind kind, std::string_view text, double number = 0) {
    tokens_.push_back({kind, std::string(text), number, start_, at_ + 1});
  }

  void add_number(const std::string& digits) {
    double number = 0;
    if (io::read_number(digits, number).ec != std::errc{}) {
      throw FormulaError(start_, "this number is beyond the range of a double");
    }
    add(Token::Kind::number, digits, number);
  }

  void read_number() {
    std::string digits;
    const auto take = [&](std::size_t count) {
      for (; count > 0 || is_digit(peek()); count -= count > 0 ? 1 : 0, ++at_) digits += static_cast<char>(peek());
    };
    take(0);
    if (peek() == '.' && peek(1) != '.') take(1);
    const std::size_t marks = is_among(peek(1), U"+-") ? 2 : 1;
    if (is_among(peek(), U"eE") && is_digit(peek(marks))) take(marks);
    if (peek() == '.' && peek(1) != '.')
      throw FormulaError(at_ + 1, "a number has one point at most, before its exponent");
    add_number(digits);
  }

  /// "np.exp" is one name, so that its message can name the function.
  void read_name() {
    std::u32string name;
    for (;; ++at_) {
      if (const std::size_t digit = subscript_digits.find(peek()); digit != std::u32string_view::npos) {
        name += static_cast<char32_t>('0' + digit);
      } else if (is_letter(peek()) || is_digit(peek()) || (peek() == '.' && is_letter(peek(1)))) {
        name += peek();
      } else {
        return add(Token::Kind::name, encode(name));
      }
    }
  }

  void read_superscript() {
    add(Token::Kind::sign, "^");
    if (peek() == U'⁻') {
      ++at_;
      add(Token::Kind::sign, "-");
    }
    std::string digits;
    for (; is_among(peek(), superscript_digits); ++at_) {
      digits += static_cast<char>('0' + superscript_digits.find(peek()));
    }
    add_number(digits);
  }

  void read_sign() {
    for (const auto& [typed, plain] : other_spellings) {
      if (!text_.substr(at_).starts_with(typed)) continue;
      at_ += static_cast<std::uint32_t>(typed.size());
      return add(Token::Kind::sign, plain);
    }
    const char32_t code = peek();
    if (!is_among(code, U"+-*/^()[],<>=:")) {
      const std::string shown = is_printable(code) ? fmt::format("'{}'", encode({&code, 1}))
                                                   : fmt::format("U+{:04X}", static_cast<std::uint32_t>(code));
      const bool after_sum = !tokens_.empty() && tokens_.back().is("sum_");
      throw FormulaError(
          start_, fmt::format("the character {} has no meaning here{}", shown, advice_on(after_sum ? U'∑' : code)));
    }
    ++at_;
    add(Token::Kind::sign, encode({&code, 1}));
  }

  std::u32string_view text_;
  std::uint32_t at_ = 0;
  std::uint32_t start_ = 0;  // of the token being read, from 1
  std::vector<Token> tokens_;
};

std::u32string decode_valid_part(std::string_view text) {
  std::u32string codes;
  utf8::unchecked::utf8to32(text.begin(), utf8::find_invalid(text.begin(), text.end()), std::back_inserter(codes));
  return codes;
}

}  // namespace

std::u32string decode(std::string_view text) {
  std::u32string codes = decode_valid_part(text);
  if (utf8::is_valid(text.begin(), text.end())) return codes;
  throw FormulaError(static_cast<std::uint32_t>(codes.size() + 1), "the text is not UTF-8 from here on");
}

std::vector<Token> tokenise(std::u32string_view text) { return Lexer(text).run(); }

std::string on_one_line(std::string_view text) {
  const std::u32string codes = decode(text);
  std::u32string line;
  std::uint32_t written = 1;  // the first character not yet passed
  for (const Token& token : tokenise(codes)) {
    if (token.character > written && !line.empty()) line += ' ';
    for (written = std::max(written, token.character); written < token.after; ++written) {
      line += plain_character(codes[written - 1]);
    }
  }
  return encode(line);
}

bool is_name(std::string_view text) {
  if (text.empty() || !utf8::is_valid(text.begin(), text.end())) return false;
  const std::u32string codes = decode(text);
  return is_letter(codes[0]) && std::ranges::all_of(codes, [](char32_t c) { return is_letter(c) || is_digit(c); });
}

std::string describe(const FormulaError& mistake, std::string_view text) {
  constexpr std::size_t reach = 40;
  const std::u32string codes = decode_valid_part(text);
  const std::u32string_view before = std::u32string_view(codes).substr(0, mistake.character - 1);
  const std::size_t line_start = before.rfind('\n') + 1;
  const std::size_t line_end = std::min(codes.size(), codes.find('\n', before.size()));
  const std::size_t column = before.size() - line_start;
  const std::size_t first = before.size() - std::min(column, reach);
  const std::size_t last = std::min(line_end, before.size() + reach);

  std::u32string piece = codes.substr(first, last - first);
  for (char32_t& code : piece) code = is_blank(code) ? U' ' : is_printable(code) ? code : U'?';
  const std::string_view lead = first > line_start ? "..." : "";
  const std::string place =
      codes.find('\n') == std::u32string::npos
          ? fmt::format("character {}", column + 1)
          : fmt::format("line {}, column {} of the formula", std::ranges::count(before, '\n') + 1, column + 1);
  return fmt::format("{}: {}\n  {}{}{}\n  {:>{}}", place, mistake.what(), lead, encode(piece),
                     last < line_end ? "..." : "", '^', lead.size() + before.size() - first + 1);
}

}  // namespace shmc::io::formula
