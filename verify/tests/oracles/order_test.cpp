#include "shmc/verify/order.hpp"

#include <cmath>
#include <vector>

#include <gtest/gtest.h>

namespace shmc::verify {
namespace {

std::vector<BiasPoint> power_law(double coefficient, double order, double error) {
  std::vector<BiasPoint> points;
  for (const double h : {0.9, 0.81, 0.5, 0.13}) points.push_back({h, coefficient * std::pow(h, order), error});
  return points;
}

TEST(OrderFit, RecoversAnExactPowerLawAtUnevenSteps) {
  for (const double order : {0.5, 1.0, 2.0, 4.0}) {
    const OrderFit fit = fit_order(power_law(-0.3, order, 0)).value();
    EXPECT_NEAR(fit.order, order, 1e-9);
    EXPECT_NEAR(fit.coefficient, -0.3, 1e-9);
    EXPECT_LT(fit.high - fit.low, 1e-9);
  }
}

TEST(OrderFit, SmallErrorsGiveTheDeltaMethodsInterval) {
  // Two points: the order is log(b₁/b₂) / log 2, with standard error √((e/b₁)² + (e/b₂)²) / log 2.
  const std::vector<BiasPoint> points = {{1, 1, 1e-5}, {0.5, 0.25, 1e-5}};
  const OrderFit fit = fit_order(points).value();
  EXPECT_NEAR((fit.high - fit.low) / 2, 1.959964 * std::hypot(1e-5, 4e-5) / std::log(2), 1e-9);
}

TEST(OrderFit, HigherPowersWidenTheInterval) {
  std::vector<BiasPoint> points = power_law(1, 2, 1e-9);
  for (BiasPoint& point : points) point.bias += 0.1 * std::pow(point.h, 4);
  const OrderFit fit = fit_order(points).value();
  EXPECT_GT(fit.misfit, 1e-3);
  EXPECT_GT(fit.high - fit.low, 0.01);
  // The local slope runs from 2 to 2 + 0.2 h² / (1 + 0.1 h²).
  EXPECT_GT(fit.order, 2);
  EXPECT_LT(fit.order, 2.15);
}

TEST(OrderFit, GivesNoOrderThatTheDataDoNotBound) {
  EXPECT_FALSE(fit_order(power_law(0.01, 2, 0.01)));
  EXPECT_FALSE(fit_order(power_law(0, 2, 0)));
  EXPECT_FALSE(fit_order(power_law(NAN, 2, 0.01)));
  EXPECT_FALSE(fit_order(std::vector<BiasPoint>{{0.5, 1, 0.01}, {0.5, 1, 0.01}}));
  EXPECT_FALSE(fit_order({}));
}

std::vector<BiasPoint> shifted(std::vector<BiasPoint> points, double limit) {
  for (BiasPoint& point : points) point.bias += limit;
  return points;
}

TEST(OrderFitWithUnknownLimit, RecoversAnExactPowerLawWhateverTheLimit) {
  for (const double limit : {0.0, 0.3 * 0.25, -70.0}) {
    for (const double order : {0.5, 1.0, 2.0, 4.0}) {
      const OrderFit fit = fit_order_with_unknown_limit(shifted(power_law(-0.3, order, 0), limit)).value();
      EXPECT_NEAR(fit.order, order, 1e-9);
      EXPECT_NEAR(fit.coefficient, -0.3, 1e-9);
      EXPECT_LE(fit.low, order);
      EXPECT_GE(fit.high, order);
    }
  }
}

TEST(OrderFitWithUnknownLimit, SmallErrorsGiveTheDeltaMethodsInterval) {
  // Three points: the order is log(d₁/d₂) / log 2, for the differences d₁ = 3/4 and d₂ = 3/16.
  const std::vector<BiasPoint> points = {{1, 8, 1e-6}, {0.5, 7.25, 1e-6}, {0.25, 7.0625, 1e-6}};
  const OrderFit fit = fit_order_with_unknown_limit(points).value();
  const double error = 1e-6 * std::hypot(4.0 / 3, 4.0 / 3 + 16.0 / 3, 16.0 / 3) / std::log(2);
  EXPECT_NEAR((fit.high - fit.low) / 2, 1.959964 * error, 1e-9);
}

TEST(OrderFitWithUnknownLimit, HigherPowersWidenTheIntervalAlikeAtAnyLimit) {
  std::vector<BiasPoint> points = power_law(1, 2, 1e-9);
  for (BiasPoint& point : points) point.bias += 0.1 * std::pow(point.h, 4);
  const OrderFit fit = fit_order_with_unknown_limit(points).value();
  EXPECT_GT(fit.high - fit.low, 0.01);
  EXPECT_NEAR(fit_order_with_unknown_limit(shifted(points, 100)).value().high, fit.high, 1e-4);
}

TEST(OrderFitWithUnknownLimit, GivesNoOrderThatTheDataDoNotBound) {
  EXPECT_FALSE(fit_order_with_unknown_limit(shifted(power_law(0, 2, 1e-3), 7)));
  EXPECT_FALSE(fit_order_with_unknown_limit(shifted(power_law(0, 2, 0), 7)));
  EXPECT_FALSE(fit_order_with_unknown_limit(power_law(0.01, 2, 0.01)));
  EXPECT_FALSE(fit_order_with_unknown_limit(power_law(1, -1, 1e-3)));  // it has no limit
  EXPECT_FALSE(fit_order_with_unknown_limit(std::vector<BiasPoint>{{1, 1, 1e-3}, {0.5, 0.25, 1e-3}, {1, 1, 1e-3}}));
}

}  // namespace
}  // namespace shmc::verify
