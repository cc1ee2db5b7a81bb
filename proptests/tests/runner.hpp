#pragma once

#include <functional>
#include <sstream>

#include "shmc/proptests/generators.hpp"
#include "verify/tests/support/budget.hpp"

// Runs a property under the suite's seed. `rc::check` takes its settings only from the environment, and once.

namespace shmc::test {

using Property = std::function<void()>;

/// The environment's SHMC_CASES, or 100.
inline int cases() {
  const char* text = std::getenv("SHMC_CASES");
  return text != nullptr ? std::stoi(text) : 100;
}

/// A case's equal share of the test's false-alarm rate. Shrinking needs none, since it only follows a failure.
inline verify::Budget case_budget() { return budget(3000).share(static_cast<std::size_t>(cases()), "case"); }

inline rc::detail::TestResult try_cases(const Property& property, int count, bool shrink) {
  const rc::detail::TestParams settings{
      .seed = derive_seed(seed(), test_name()), .maxSuccess = count, .disableShrinking = !shrink};
  return rc::detail::checkTestable(property, rc::detail::TestMetadata{}, settings);
}

inline std::string report(const rc::detail::TestResult& result) {
  std::ostringstream text;
  printResultMessage(result, text);
  return text.str() + "\nrepeat: SHMC_CASES=" + std::to_string(cases()) + " " + repeat();
}

inline void for_all(const Property& property) {
  const rc::detail::TestResult result = try_cases(property, cases(), true);
  EXPECT_TRUE(result.is<rc::detail::SuccessResult>()) << report(result);
}

/// A fault that shows in 1% of cases escapes this many once in 1e13 runs. The search stops at the first.
inline constexpr int cases_to_find_a_fault = 3000;

/// Whether the property fails, and with `cause` in its message.
inline ::testing::AssertionResult is_falsified(const Property& property, std::string_view cause) {
  const rc::detail::TestResult result = try_cases(property, cases_to_find_a_fault, false);
  rc::detail::FailureResult failure{};
  const bool found = result.match(failure) && failure.description.find(cause) != std::string::npos;
  return ::testing::AssertionResult(found) << report(result);
}

}  // namespace shmc::test
