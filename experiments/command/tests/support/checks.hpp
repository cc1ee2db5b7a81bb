#pragma once

#include <gtest/gtest.h>

#include <initializer_list>
#include <string_view>

#include "experiments/command/tests/support/program.hpp"
#include "experiments/io/tests/support/mentions.hpp"

namespace shmc::test {

/// The program ended with this status, and said these things on standard error.
inline ::testing::AssertionResult exits(const Result& result, int status,
                                        std::initializer_list<std::string_view> said = {}) {
  if (result.status == status) return mentions(result.err, said);
  return ::testing::AssertionFailure() << "status " << result.status << ", not " << status << ":\n" << result.err;
}

}  // namespace shmc::test
