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
std::string disguised(std::string_view text) {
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

std::string revealed(std::string_view ascii) {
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
    for (const auto& [key, child] : *table) entries.emplace_back(revealed(key.str()), convert(child));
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
  if (const auto* text = node.as_string()) return revealed(text->get());
  if (const auto* flag = node.as_boolean()) return flag->get();
  throw LineError(node.source().begin.line, "a model holds no dates or times");
}

Value convert(const toml::node& node) {
  Value value = contents(node);
  value.line = node.source().begin.line;
  return value;
}

}  // namespace

Value parse_toml(std::string_view text) {
  const bool plain = std::ranges::all_of(text, [](unsigned char byte) { return byte < 0x80; }) &&
                     text.find(byte_mark) == std::string_view::npos;
  try {
    return convert(plain ? toml::parse(text) : toml::parse(disguised(text)));
  } catch (const toml::parse_error& error) {
    std::string cause = revealed(error.description());
    const std::string mark_seen = fmt::format("saw '{}'", byte_mark[0]);
    if (const std::size_t at = cause.find(mark_seen); !plain && at != std::string::npos) {
      cause.replace(at, mark_seen.size(), "saw a character that is not ASCII");
    }
    throw LineError(error.source().begin.line, cause);
  }
}

}  // namespace shmc::io
