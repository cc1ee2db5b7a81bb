#pragma once

#include <cstdint>
#include <optional>
#include <ranges>
#include <string>
#include <string_view>
#include <vector>

// Words and numbers as people type them. Each parser throws `InputError`, and none depends on the locale.

namespace shmc::io {

using Words = std::vector<std::string_view>;

std::string lower_case(std::string_view text);
/// In single quotes, shortened if long, and with control characters made harmless.
std::string in_quotes(std::string_view text);
/// The trimmed parts between commas.
Words split_list(std::string_view text);

/// The known word that `word` is a slip for, if one is near enough.
std::optional<std::string_view> near_word(std::string_view word, const Words& known);
/// "unknown KIND 'word'; did you mean 'nearest'?", and the choices if they are few.
std::string unknown_word(std::string_view kind, std::string_view word, const Words& known);
/// The index of `word` among `known`, whatever its case, and with '_' for '-'.
std::size_t parse_choice(std::string_view kind, std::string_view word, const Words& known);

/// The same for the values of an enum that has a `name`.
template <std::ranges::random_access_range Choices>
auto parse_name(std::string_view kind, std::string_view word, const Choices& choices) {
  Words names;
  for (const auto choice : choices) names.push_back(name(choice));
  return choices[parse_choice(kind, word, names)];
}

double parse_real(std::string_view text);
double parse_positive(std::string_view text);
double parse_non_negative(std::string_view text);
/// "1000000", "1e6" or "1_000_000".
std::uint64_t parse_count(std::string_view text, std::uint64_t least = 0, std::uint64_t most = UINT64_MAX);

}  // namespace shmc::io
