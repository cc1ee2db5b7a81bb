#include <fmt/format.h>
#include <toml++/toml.h>

#include <algorithm>
#include <charconv>

#include "shmc/io/value.hpp"

namespace shmc::io {
namespace {

// toml++ sees only ASCII: its test for white space is undefined for many other characters, and it allows none in a
// bare key, such as σ. So each other byte travels as this mark and two hexadecimal digits.
constexpr std::string_view byte_mark = "Qz";

/// Past a number that no formulas reach, such bytes become '?', so that the text cannot grow far.
std::string to_escaped_ascii(std::string_view text) {
  std::size_t marks_left = 4'000'000;
  std::string ascii;
  ascii.reserve(text.size());
  for (; !text.empty(); text.remove_prefix(1)) {
    const auto byte = static_cast<unsigned char>(text[0]);
    if (byte < 0x80 && !text.starts_with(byte_mark)) {
      ascii += text[0];
    } else if (marks_left == 0) {
      ascii += '?';
    } else {
      ascii += fmt::format("{}{:02X}", byte_mark, byte);
      --marks_left;
    }
  }
  return ascii;
}

std::string unescaped(std::string_view ascii) {
  constexpr std::size_t width = byte_mark.size() + 2;
  std::string text;
  while (!ascii.empty()) {
    unsigned char byte = 0;
    const bool marked = ascii.size() >= width && ascii.starts_with(byte_mark) &&
                        std::from_chars(&ascii[byte_mark.size()], ascii.data() + width, byte, 16).ec == std::errc{};
    text += marked ? static_cast<char>(byte) : ascii[0];
    ascii.remove_prefix(marked ? width : 1);
  }
  return text;
}

Value convert(const toml::node& node);

Value contents(const toml::node& node) {
  if (const auto* table = node.as_table()) {
    Value::Entries entries;
    for (const auto& [key, child] : *table) entries.emplace_back(unescaped(key.str()), convert(child));
    return Value::table(std::move(entries));
  }
  if (const auto* array = node.as_array()) {
    Value::List items;
    items.reserve(array->size());
    for (const auto& child : *array) items.push_back(convert(child));
    return items;
  }
  if (const auto* real = node.as_floating_point()) return real->get();
  if (const auto* integer = node.as_integer()) return static_cast<double>(integer->get());
  if (const auto* text = node.as_string()) return unescaped(text->get());
  if (const auto* flag = node.as_boolean()) return flag->get();
  throw LineError(node.source().begin.line, "a model holds no dates or times");
}

Value convert(const toml::node& node) {
  Value value = contents(node);
  value.line = node.source().begin.line;
  return value;
}

/// The text from a position on. It is ASCII, so a column is a byte.
std::string_view text_from(std::string_view ascii, toml::source_position position) {
  for (auto line = position.line; line > 1; --line) ascii.remove_prefix(ascii.find('\n') + 1);
  return ascii.substr(std::min<std::size_t>(position.column - 1, ascii.size()));
}

}  // namespace

Value parse_toml(std::string_view text) {
  const bool plain = std::ranges::all_of(text, [](unsigned char byte) { return byte < 0x80; }) &&
                     text.find(byte_mark) == std::string_view::npos;
  const std::string escaped = plain ? "" : to_escaped_ascii(text);
  try {
    return convert(toml::parse(plain ? text : std::string_view(escaped)));
  } catch (const toml::parse_error& error) {
    const toml::source_position place = error.source().begin;
    const std::string found = unescaped(text_from(escaped, place).substr(0, byte_mark.size() + 2));
    const bool at_non_ascii = !found.empty() && static_cast<unsigned char>(found[0]) >= 0x80;
    // The parser's sentence may quote a key, which it knows only in its escaped form.
    throw LineError(place.line,
                    at_non_ascii ? "TOML allows a character that is not ASCII only in a key, a text or a comment"
                                 : unescaped(error.description()),
                    LineError::Kind::toml_syntax);
  }
}

}  // namespace shmc::io
