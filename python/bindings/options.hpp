#pragma once

#include <nanobind/stl/map.h>
#include <nanobind/stl/string.h>
#include <nanobind/stl/vector.h>

#include <concepts>
#include <map>
#include <string>
#include <vector>

#include "shmc/io/options.hpp"

namespace shmc::python {

/// Keywords, with their values as the command would be given them, so that one reader serves both.
using Keywords = std::map<std::string, std::string>;

/// Reports an `InputError` under the keyword's name.
template <std::invocable Read>
auto reading(const std::string& keyword, Read read) {
  try {
    return read();
  } catch (const InputError& error) {
    throw InputError(keyword + ": " + error.what());
  }
}

template <class Settings>
Settings read_options(const Keywords& options) {
  Settings settings;
  for (const auto& option : options)
    reading(option.first, [&] { io::set_option(settings, option.first, option.second); });
  return settings;
}

/// The warnings among the findings, with their remedies as keywords.
inline std::vector<std::string> warnings_in_keywords(const std::vector<study::Finding>& findings) {
  return describe(findings, study::FindingRole::warning, study::Spelling::keywords);
}

}  // namespace shmc::python
