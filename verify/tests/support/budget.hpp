#pragma once

#include <array>
#include <cmath>
#include <cstdlib>
#include <stdexcept>
#include <string>
#include <string_view>

#include <gtest/gtest.h>

#include "shmc/verify/budget.hpp"
#include "shmc/verify/verdict.hpp"
#include "verify/numerics/distributions.hpp"

// The one place where the false-alarm budget is split: 1e-6 for all of ctest, in equal shares to the suites below, and
// a suite's share in equal shares to its tests. A test splits its own among its comparisons.

namespace shmc::test {

inline constexpr double total_false_alarm = 1e-6;
/// The suites that sample. "example" cannot include this file, and states its share itself.
inline constexpr std::array<std::string_view, 8> sampling_suites = {"checks", "faults",   "properties", "example",
                                                                    "lib",    "theorems", "command",    "paper"};

/// The environment's SHMC_SEED, or 1.
inline std::uint64_t seed() {
  const char* text = std::getenv("SHMC_SEED");
  return text != nullptr ? std::stoull(text) : 1;
}

inline std::string test_name() {
  const ::testing::TestInfo* test = ::testing::UnitTest::GetInstance()->current_test_info();
  return std::string(test->test_suite_name()) + "." + test->name();
}

/// The false-alarm rate of each of the running test's `comparisons`.
inline double level(double comparisons = 1) {
  for (const std::string_view suite : sampling_suites) {
    if (suite != SHMC_SUITE) continue;
    return total_false_alarm / sampling_suites.size() / ::testing::UnitTest::GetInstance()->total_test_count() /
           comparisons;
  }
  throw std::logic_error("the suite " SHMC_SUITE " has no share of the false-alarm budget");
}

/// How many standard errors each of the running test's `comparisons` may stray, either way, if it is normal.
inline double critical_z(double comparisons = 1) { return numerics::normal_critical(level(comparisons)); }

/// All of the running test's share, with streams of its own. Use `Budget::share` for more than one check.
inline verify::Budget budget(std::uint64_t samples = verify::Budget{}.samples) {
  return {seed(), level(), samples, test_name()};
}

/// Deals the running test's budget out to at most `parts` checks.
class Shares {
 public:
  explicit Shares(std::size_t parts) : parts_(parts) {}

  verify::Budget next(std::uint64_t samples) {
    if (++used_ > parts_) throw std::logic_error("the test has more checks than shares of its budget");
    return budget(samples).share(parts_, std::to_string(used_));
  }

 private:
  std::size_t parts_;
  std::size_t used_ = 0;
};

/// The command that repeats the running test.
inline std::string repeat() {
  return "SHMC_SEED=" + std::to_string(seed()) + " ctest --test-dir build --output-on-failure -R '^" + test_name() +
         "$'";
}

/// For EXPECT_TRUE.
inline ::testing::AssertionResult ends_in(verify::Outcome outcome, const verify::Verdict& verdict) {
  return ::testing::AssertionResult(verdict.outcome == outcome) << describe(verdict) << "\nrepeat: " << repeat();
}
inline ::testing::AssertionResult ends_in(verify::VerdictKind kind, const verify::Verdict& verdict) {
  return ::testing::AssertionResult(verdict.finding.kind == kind && verdict.outcome == outcome_of(kind))
         << name(verdict.finding.kind) << ": " << describe(verdict) << "\nrepeat: " << repeat();
}
inline ::testing::AssertionResult passes(const verify::Verdict& v) { return ends_in(verify::Outcome::pass, v); }
inline ::testing::AssertionResult fails(const verify::Verdict& v) { return ends_in(verify::Outcome::fail, v); }

}  // namespace shmc::test
