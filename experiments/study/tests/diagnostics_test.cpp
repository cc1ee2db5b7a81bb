#include "experiments/study/sample/diagnostics.hpp"

#include <cmath>

#include <gtest/gtest.h>

namespace shmc::test {
namespace {

/// Three autoregressions driven by Park and Miller's generator. The last
/// chain is shifted and stretched, so that the chains disagree.
Matrix autoregressions(double correlation) {
  Matrix draws(3, 301);
  std::uint64_t state = 1;
  for (std::size_t c = 0; c < 3; ++c) {
    double x = 0;
    for (double& draw : draws.row(c)) {
      state = state * 48271 % 2147483647;
      x = correlation * x + static_cast<double>(state) / 2147483647 - 0.5;
      draw = c == 2 ? 1.3 * x + 0.05 : x;
    }
  }
  return draws;
}

void expect_diagnostics(const Matrix& draws, const Vector& expected) {
  const auto [error, rhat, bulk, tail] = study::Diagnoser(draws.rows(), draws.columns())(draws);
  const Vector found{error.value(), rhat.value(), bulk.value(), tail.value()};
  for (std::size_t n = 0; n < found.size(); ++n) EXPECT_NEAR(found[n] / expected[n], 1, 1e-8) << n;
}

// ArviZ 0.23.4 on the same numbers: mcse, rhat, and ess by the methods "bulk" and "tail".
TEST(Diagnostics, MatchArviz) {
  expect_diagnostics(autoregressions(0.8), {0.06158411542, 1.04184258, 77.58255959, 174.3467741});
  expect_diagnostics(autoregressions(-0.4), {0.008767885831, 1.026019904, 1698.662348, 59.5476865});
  Matrix tied = autoregressions(0.8);
  for (double& draw : std::span(tied.data(), tied.rows() * tied.columns())) draw = std::floor(4 * draw);
  expect_diagnostics(tied, {0.2438752419, 1.0386888, 80.89165819, 176.5324151});
}

TEST(Diagnostics, AreAbsentForConstantOrVeryFewDraws) {
  for (const Matrix& draws : {Matrix(4, 100), Matrix{{1}}, Matrix{{1, 2, 3}, {3, 1, 2}}}) {
    const auto [error, rhat, bulk, tail] = study::Diagnoser(draws.rows(), draws.columns())(draws);
    EXPECT_FALSE(error || rhat || bulk || tail);
  }
}

}  // namespace
}  // namespace shmc::test
