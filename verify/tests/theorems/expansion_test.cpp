#include "verify/checks/experiment.hpp"
#include "verify/checks/theorems/sequences.hpp"
#include "verify/tests/support/budget.hpp"
#include "verify/tests/support/solvable.hpp"

namespace shmc::verify {
namespace {

using namespace test::solvable;
using test::fails;
using test::passes;

TEST(Theorem44, OrderAndCoefficientOfEveryScheme) {
  for (const char* word : standard_words) {
    const Scheme scheme(word);
    if (scheme.order() != 2) continue;
    const Expansion expansion = check_expansion({fit_to(scheme, line()), scheme});
    EXPECT_TRUE(passes(expansion.order));
    EXPECT_TRUE(passes(expansion.coefficient));
  }
}

TEST(Theorem44, CoefficientOfALongerWordAndOfARipple) {
  EXPECT_TRUE(passes(check_expansion({line(), Scheme("EBSEESBE")}).coefficient));
  EXPECT_TRUE(passes(check_expansion({rippled(), Scheme("BESEB"), 0.6, 2}, 5e-4).coefficient));
}

TEST(Theorem44, RemainderIsOfOrderFour) {
  const Verdict remainder = check_expansion({line(), Scheme("SEBES"), 0.6, 2}, 2e-5).remainder;
  EXPECT_TRUE(passes(remainder));
  EXPECT_LT(remainder.low, 4);
  EXPECT_GT(remainder.high, 4);
}

TEST(Theorem44, RejectsTheHalfOfSection52) {
  EXPECT_TRUE(fails(check_expansion({line()}, 1e-4, 0.5).coefficient));
  EXPECT_TRUE(fails(check_expansion({paper(), Scheme("SEBES"), 0.4, 2}, 1e-3, 0.5).coefficient));
}

TEST(Theorem44, RejectsUnbalancedRates) { EXPECT_TRUE(fails(check_expansion({unbalanced()}, 1e-3).order)); }

TEST(Theorem44, LangevinIsOfOrderOneAndNotTwo) {
  std::vector<Point> biases;
  for (const double h : {0.02, 0.01, 0.005}) {
    const spectral::Estimate bias =
        spectral::stationary_biases({line(), Scheme("langevin"), h}, {{}}, {1e-6}).estimates[0];
    biases.push_back({h, bias.value, bias.error});
  }
  EXPECT_TRUE(passes(judge_order({}, "the bias", biases, 1)));
  EXPECT_TRUE(fails(judge_order({}, "the bias", biases, 2)));
}

}  // namespace
}  // namespace shmc::verify
