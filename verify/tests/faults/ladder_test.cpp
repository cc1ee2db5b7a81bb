// The judge of an order, on biases that are given by formulas and all but free of noise.

#include "verify/tester/ladder.hpp"

#include <cmath>
#include <functional>

#include <gtest/gtest.h>

namespace shmc::test {
namespace {

using verify::Outcome;

Outcome outcome_from(double top, int order, const std::function<double(double)>& bias) {
  constexpr double error = 1e-8;
  verify::Ladder ladder;
  for (int rung = 0; rung < 4; ++rung) {
    const double h = top * std::pow(verify::rung_ratio(order), rung);
    ladder.push_back({h, true, {{bias(h), error, error}}});
  }
  return verify::judge_order({"order", "a formula", ""}, ladder, order, {{"the temperature"}}, {}).outcome;
}

TEST(Ladder, DoesNotFailABiasThatLevelsOffAtLargeSteps) {
  const auto first = [](double h) { return 0.02 * h * std::exp(-1.5 * h); };
  const auto second = [](double h) { return 0.1 * h * h / (1 + h * h); };
  EXPECT_EQ(outcome_from(2.5, 1, first), Outcome::inconclusive);
  EXPECT_EQ(outcome_from(3, 2, second), Outcome::inconclusive);
  EXPECT_EQ(outcome_from(0.5, 1, first), Outcome::pass);
  EXPECT_EQ(outcome_from(0.5, 2, second), Outcome::pass);
}

TEST(Ladder, FailsEveryTermOfLowerOrder) {
  for (int order = 1; order <= 4; ++order) {
    for (int lower = 0; lower < order; ++lower) {
      for (const double size : {-0.05, 0.05}) {
        const auto bias = [=](double h) { return 0.02 * std::pow(h, order) + size * std::pow(h, lower); };
        EXPECT_EQ(outcome_from(1, order, bias), Outcome::fail) << order << ' ' << lower << ' ' << size;
      }
    }
  }
}

}  // namespace
}  // namespace shmc::test
