#pragma once

#include <span>
#include <string>
#include <string_view>

#include "shmc/study/finding.hpp"

// The parts from which `describe` builds its sentences.

namespace shmc::study {

/// The words for the `Cause` of that name.
std::string_view cause_in_words(std::string_view name);

/// An option without a value: "--burn-in" or "burn_in".
std::string spell_name(std::string_view option, Spelling spelling);

/// As `spell`, with numbers to six significant digits.
std::string spell_briefly(std::span<const verify::Remedy> options, Spelling spelling);

}  // namespace shmc::study
