#pragma once

#include <gtest/gtest.h>

#include <initializer_list>
#include <string_view>

#include "experiments/command/tests/support/program.hpp"

namespace shmc::test {

inline ::testing::AssertionResult mentions(const std::string& text, std::initializer_list<std::string_view> parts) {
  for (const std::string_view part : parts) {
    if (text.find(part) == std::string::npos)
      return ::testing::AssertionFailure() << "no '" << part << "' in:\n" << text;
  }
  return ::testing::AssertionSuccess() << "all found in:\n" << text;
}

/// The program ended with this status, and said these things on standard error.
inline ::testing::AssertionResult exits(const Result& result, int status,
                                        std::initializer_list<std::string_view> said = {}) {
  if (result.status == status) return mentions(result.err, said);
  return ::testing::AssertionFailure() << "status " << result.status << ", not " << status << ":\n" << result.err;
}

}  // namespace shmc::test
