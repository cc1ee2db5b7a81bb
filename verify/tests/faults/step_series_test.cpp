// The judge of an order, on biases that are given by formulas and all but free of noise.

#include "verify/tester/step_series.hpp"

#include <cmath>
#include <functional>

#include <gtest/gtest.h>

namespace shmc::test {
namespace {

using verify::VerdictKind;

VerdictKind kind_from(double top, int order, const std::function<double(double)>& bias) {
  constexpr double error = 1e-8;
  verify::StepSizeSeries series;
  for (int point = 0; point < 4; ++point) {
    const double h = top * std::pow(verify::step_ratio(order), point);
    series.push_back({h, true, {{bias(h), error, error}}});
  }
  return verify::judge_order({"order", "a formula", ""}, series, order, {{"the temperature"}}, {}).finding.kind;
}

TEST(StepSizeSeries, DoesNotFailABiasThatLevelsOffAtLargeSteps) {
  const auto first = [](double h) { return 0.02 * h * std::exp(-1.5 * h); };
  const auto second = [](double h) { return 0.1 * h * h / (1 + h * h); };
  EXPECT_EQ(kind_from(2.5, 1, first), VerdictKind::bias_levels_off);
  EXPECT_EQ(kind_from(3, 2, second), VerdictKind::bias_levels_off);
  EXPECT_EQ(kind_from(0.5, 1, first), VerdictKind::no_lower_order);
  EXPECT_EQ(kind_from(0.5, 2, second), VerdictKind::no_lower_order);
}

TEST(StepSizeSeries, MarksAPassWhoseEstimatesAloneFallTooSlowly) {
  // The bias of 0.1 h² is raised at the last step by two standard errors, so that it seems to fall as h^1.4.
  constexpr double error = 4e-4;
  const verify::StepSizeSeries series{{1, true, {{0.1, error, error}}},
                                      {0.5, true, {{0.025, error, error}}},
                                      {0.25, true, {{0.00625, error, error}}},
                                      {0.125, true, {{0.0024, error, error}}}};
  const verify::Verdict verdict = verify::judge_order({"order", "a table", ""}, series, 2, {{"the temperature"}}, {});
  EXPECT_EQ(verdict.finding.kind, VerdictKind::marginal_order) << describe(verdict);
  EXPECT_TRUE(verdict.passed());
  EXPECT_EQ(verdict.p_value, 1);
}

TEST(StepSizeSeries, FailsEveryTermOfLowerOrder) {
  for (int order = 1; order <= 4; ++order) {
    for (int lower = 0; lower < order; ++lower) {
      for (const double size : {-0.05, 0.05}) {
        const auto bias = [=](double h) { return 0.02 * std::pow(h, order) + size * std::pow(h, lower); };
        EXPECT_EQ(kind_from(1, order, bias), VerdictKind::lower_order) << order << ' ' << lower << ' ' << size;
      }
    }
  }
}

}  // namespace
}  // namespace shmc::test
