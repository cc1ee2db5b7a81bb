#include "shmc/io/words.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <numeric>

#include "experiments/io/number.hpp"
#include "shmc/error.hpp"

namespace shmc::io {
namespace {

constexpr std::size_t longest_quote = 100;

std::string_view trimmed(std::string_view text) {
  text.remove_prefix(std::min(text.size(), text.find_first_not_of(" \t\r\n")));
  return text.substr(0, text.find_last_not_of(" \t\r\n") + 1);
}

/// Levenshtein's distance, one row at a time.
std::size_t edit_distance(std::string_view from, std::string_view to) {
  std::vector<std::size_t> row(to.size() + 1);
  std::iota(row.begin(), row.end(), std::size_t{0});
  for (const char letter : from) {
    std::size_t diagonal = row[0]++;
    for (std::size_t j = 1; j < row.size(); ++j) {
      const std::size_t replaced = diagonal + (letter == to[j - 1] ? 0 : 1);
      diagonal = row[j];
      row[j] = std::min({replaced, row[j] + 1, row[j - 1] + 1});
    }
  }
  return row.back();
}

template <class Number>
bool parse_whole_text(std::string_view text, Number& number) {
  if (text.starts_with('+') && !text.starts_with("+-")) text.remove_prefix(1);
  const auto [end, error] = read_number(text, number);
  return error == std::errc{} && end == text.data() + text.size();
}

}  // namespace

std::string lower_case(std::string_view text) {
  std::string lower(text);
  for (char& c : lower) c = c >= 'A' && c <= 'Z' ? static_cast<char>(c - 'A' + 'a') : c;
  return lower;
}

std::string in_quotes(std::string_view text) {
  std::size_t size = std::min(text.size(), longest_quote);
  const auto inside_a_character = [&] { return size < text.size() && (text[size] & 0xC0) == 0x80; };
  while (size > 0 && inside_a_character()) --size;
  std::string shown(text.substr(0, size));
  std::ranges::replace_if(
      shown, [](unsigned char c) { return c < ' ' || c == 0x7f; }, '?');
  return fmt::format("'{}{}'", shown, text.size() > longest_quote ? "..." : "");
}

Words split_list(std::string_view text) {
  Words parts;
  for (std::size_t begin = 0; begin <= text.size();) {
    const std::size_t end = std::min(text.size(), text.find(',', begin));
    parts.push_back(trimmed(text.substr(begin, end - begin)));
    begin = end + 1;
  }
  return parts;
}

std::optional<std::string_view> near_word(std::string_view word, const Words& known) {
  if (known.empty() || word.size() > longest_quote) return std::nullopt;
  const auto distance = [&](std::string_view other) { return edit_distance(word, other.substr(0, 2 * longest_quote)); };
  const std::string_view nearest = std::ranges::min(known, {}, distance);
  return 2 * distance(nearest) <= word.size() ? std::optional(nearest) : std::nullopt;
}

std::string unknown_word(std::string_view kind, std::string_view word, const Words& known) {
  const std::string typed = lower_case(word.substr(0, longest_quote));
  const auto distance = [&](std::string_view candidate) {
    const bool abbreviated = typed.size() >= 3 && candidate.starts_with(typed);
    return abbreviated ? 1 : edit_distance(typed, candidate);
  };
  std::string message =
      fmt::format("unknown {} {}; did you mean '{}'?", kind, in_quotes(word), std::ranges::min(known, {}, distance));
  if (known.size() > 8) return message;
  const char* separator = " The choices are ";
  for (const std::string_view choice : known) {
    message.append(separator).append(choice);
    separator = ", ";
  }
  return message;
}

std::size_t parse_choice(std::string_view kind, std::string_view word, const Words& known) {
  std::string typed = lower_case(trimmed(word));
  std::ranges::replace(typed, '_', '-');
  const auto found = std::ranges::find(known, typed);
  if (found == known.end()) throw InputError(unknown_word(kind, word, known));
  return static_cast<std::size_t>(found - known.begin());
}

double parse_real(std::string_view text) {
  double number = 0;
  if (parse_whole_text(trimmed(text), number) && std::isfinite(number)) return number;
  const bool comma = text.find(',') != std::string_view::npos;
  throw InputError(
      fmt::format("{} is not a finite number{}", in_quotes(text), comma ? "; write decimals with a point" : ""));
}

double parse_positive(std::string_view text) {
  const double number = parse_real(text);
  if (number <= 0) throw InputError(fmt::format("{} is not positive", in_quotes(text)));
  return number;
}

double parse_non_negative(std::string_view text) {
  const double number = parse_real(text);
  if (number < 0) throw InputError(fmt::format("{} is negative", in_quotes(text)));
  return number;
}

std::uint64_t parse_count(std::string_view text, std::uint64_t least, std::uint64_t most) {
  std::string digits(trimmed(text));
  std::erase(digits, '_');
  std::uint64_t count = 0;
  if (!parse_whole_text(digits, count)) {
    double number = 0;
    if (!parse_whole_text(digits, number) || !(number >= 0 && number < 0x1p64) || number != std::floor(number)) {
      throw InputError(fmt::format("{} is not a count, such as 1000 or 1e6", in_quotes(text)));
    }
    count = static_cast<std::uint64_t>(number);
  }
  if (count < least) throw InputError(fmt::format("{} is below the least allowed, {}", in_quotes(text), least));
  if (count > most) throw InputError(fmt::format("{} is above the limit of {}", in_quotes(text), most));
  return count;
}

}  // namespace shmc::io
