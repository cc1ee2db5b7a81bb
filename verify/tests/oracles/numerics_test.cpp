#include <cmath>
#include <numbers>

#include <gtest/gtest.h>

#include "verify/numerics/dense.hpp"
#include "verify/numerics/line.hpp"
#include "verify/numerics/log_sum_exp.hpp"
#include "verify/numerics/power_series.hpp"

namespace shmc::test {
namespace {

TEST(LogSumExp, KeepsItsDigitsWhereTheTermsOverflowOrUnderflow) {
  for (const double offset : {0.0, 1e3, -1e3, -1e15}) {
    EXPECT_DOUBLE_EQ(log_sum_exp(Vector{offset, offset, -HUGE_VAL}), offset + std::numbers::ln2);
    EXPECT_EQ(softmax({offset, offset, -HUGE_VAL}), (Vector{0.5, 0.5, 0}));
  }
  EXPECT_EQ(log_sum_exp(Vector{-HUGE_VAL, -HUGE_VAL}), -HUGE_VAL);
  EXPECT_TRUE(std::isnan(log_sum_exp(Vector{0, std::nan("")})));
}

// A straight line through (1/3, 1), (2/3, 3) and (1, 2) has the residuals -1/2, 1 and -1/2.
TEST(PowerSeriesFit, MeetsTheClosedFormOfAStraightLine) {
  const std::vector<verify::BiasPoint> points = {{1, 1, 2}, {2, 3, 2}, {3, 2, 2}};
  const PowerSeriesFit fit(points, Vector{0, 1});
  EXPECT_EQ(fit.unit(), 3);
  EXPECT_NEAR(fit.coefficients()[0], 1, 1e-14);
  EXPECT_NEAR(fit.coefficients()[1], 1.5, 1e-14);
  EXPECT_NEAR(fit.chi_square(), 1.5 / 4, 1e-14);
  EXPECT_NEAR(fit.covariance()(1, 1), 18, 1e-13);
  EXPECT_NEAR(fit.covariance()(0, 1), -12, 1e-13);
  EXPECT_NEAR(fit.independence(), std::sqrt(1.0 / 7), 1e-14);
}

TEST(PowerSeriesFit, InterpolatesAsManyPointsAsPowers) {
  const std::vector<verify::BiasPoint> points = {{1, 5, 1e-6}, {0.5, 0.875, 1}};
  const PowerSeriesFit fit(points, Vector{2, 4});
  EXPECT_NEAR(fit.coefficients()[0], 3, 1e-9);
  EXPECT_NEAR(fit.coefficients()[1], 2, 1e-9);
  EXPECT_EQ(fit.chi_square(), 0);
}

TEST(PowerSeriesFit, SaysWhenThePointsDoNotDetermineIt) {
  const std::vector<verify::BiasPoint> one_step = {{1, 1, 1}, {1, 2, 1}, {1, 3, 1}};
  EXPECT_LT(PowerSeriesFit(one_step, Vector{2, 4}).independence(), 1e-15);
  const std::vector<verify::BiasPoint> no_error = {{1, 1, 0}, {0.5, 2, 1}};
  EXPECT_TRUE(std::isnan(PowerSeriesFit(no_error, Vector{2}).independence()));
}

TEST(Extent, BracketsTheEdgeFromAnyGuess) {
  const auto is_inside = [](double distance) { return distance < 37; };
  for (const double guess : {1e-20, 1.0, 37.0, 1e20}) {
    const double found = extent(is_inside, {guess, 1e-30, 1e30, 4, 7});
    EXPECT_LT(found, 37);
    EXPECT_GE(found * std::pow(4, 1.0 / 128), 37 - 1e-12);
  }
  EXPECT_EQ(extent(is_inside, {1e3, 100, 1e30}), 0);
  EXPECT_GE(extent(is_inside, {1, 1, 10}), 10);
}

TEST(Dense, FactorsAndRootsGiveTheirMatrixBack) {
  const Matrix a{{4, 2, 1}, {2, 5, 3}, {1, 3, 6}};
  const Matrix root = power(a, 0.5);
  for (const Matrix& again : {gram(cholesky_factor(a).value()), gram(gram_factor(root)), product(root, root)}) {
    for (std::size_t n = 0; n < 9; ++n) EXPECT_NEAR(again.data()[n], a.data()[n], 1e-13);
  }
  EXPECT_NEAR(log_abs_determinant(a), std::log(67), 1e-14);
  EXPECT_FALSE(cholesky_factor({{1, 2}, {2, 1}}));
}

}  // namespace
}  // namespace shmc::test
