// Options as the command's flags and as Python's keywords.

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>

#include "experiments/study/findings/wording.hpp"
#include "shmc/study/survey.hpp"

namespace shmc::study {
namespace {

enum class Digits { six, all };

std::string spell_word(const std::string& word, Spelling spelling) {
  if (spelling == Spelling::keywords) return fmt::format("\"{}\"", word);
  const bool special_to_shell = word.find_first_of("()<>") != std::string::npos;
  return special_to_shell ? fmt::format("'{}'", word) : word;
}

std::string spell_value(const verify::FindingValue& value, Spelling spelling, Digits digits) {
  if (const auto* word = std::get_if<std::string>(&value)) return spell_word(*word, spelling);
  const auto* single = std::get_if<double>(&value);
  std::vector<std::string> numbers;
  for (const double number : single != nullptr ? Vector{*single} : std::get<Vector>(value)) {
    numbers.push_back(digits == Digits::all ? fmt::format("{}", number) : fmt::format("{:g}", number));
  }
  if (spelling == Spelling::keywords && single == nullptr) return fmt::format("[{}]", fmt::join(numbers, ", "));
  return fmt::format("{}", fmt::join(numbers, ","));
}

std::string spell_options(std::span<const verify::Remedy> options, Spelling spelling, Digits digits) {
  const bool flags = spelling == Spelling::flags;
  std::vector<std::string> spelt;
  for (const auto& [option, value] : options) {
    spelt.push_back(spell_name(option, spelling) + (flags ? " " : "=") + spell_value(value, spelling, digits));
  }
  return fmt::format("{}", fmt::join(spelt, flags ? " " : ", "));
}

}  // namespace

std::string spell_name(std::string_view option, Spelling spelling) {
  std::string spelt(option);
  if (spelling == Spelling::keywords) return spelt;
  std::ranges::replace(spelt, '_', '-');
  return "--" + spelt;
}

std::string spell(std::span<const verify::Remedy> options, Spelling spelling) {
  return spell_options(options, spelling, Digits::all);
}

std::string spell_briefly(std::span<const verify::Remedy> options, Spelling spelling) {
  return spell_options(options, spelling, Digits::six);
}

std::string scheme_flag(const Scheme& scheme) { return spell(std::vector{verify::Remedy{"scheme", scheme.name()}}); }

}  // namespace shmc::study
