#pragma once

#include <gtest/gtest.h>

#include <initializer_list>
#include <optional>
#include <string>
#include <string_view>

#include "experiments/command/tests/support/program.hpp"

// The findings in the JSON that a run printed.

namespace shmc::test {

inline std::optional<io::Value> first_finding(const Result& result, std::string_view kind) {
  const io::Value json = result.json();
  for (const io::Value& finding : json.at("findings").list()) {
    if (finding.at("kind").text() == kind) return finding;
  }
  return std::nullopt;
}

inline ::testing::AssertionResult finds(const Result& result, std::initializer_list<std::string_view> kinds) {
  for (const std::string_view kind : kinds) {
    if (!first_finding(result, kind)) return ::testing::AssertionFailure() << "no " << kind << " in:\n" << result.err;
  }
  return ::testing::AssertionSuccess() << "all found in:\n" << result.err;
}

inline io::Value figures_of(const Result& result, std::string_view kind) {
  return first_finding(result, kind).value().at("figures");
}

/// A table from each option to its value.
inline io::Value remedies_of(const Result& result, std::string_view kind) {
  const io::Value finding = first_finding(result, kind).value();
  io::Value table = io::Value::table();
  for (const io::Value& remedy : finding.at("remedies").list())
    table.set(remedy.at("option").text(), remedy.at("value"));
  return table;
}

}  // namespace shmc::test
