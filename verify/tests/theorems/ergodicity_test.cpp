#include "verify/checks/theorems/sequences.hpp"
#include "verify/spectral/analysis.hpp"
#include "verify/tests/support/budget.hpp"
#include "verify/tests/support/solvable.hpp"

namespace shmc::verify {
namespace {

using namespace test::solvable;
using test::fails;
using test::passes;

TEST(Theorem41, DecayRateStaysAwayFromZero) { EXPECT_TRUE(passes(check_decay_rate({line()}))); }

TEST(Theorem41, PoissonSolutionIsBoundedUniformly) { EXPECT_TRUE(passes(check_poisson_equation({line()}))); }

// S run for h² in place of h keeps μ, but the regimes mix ever more slowly.
TEST(Theorem41, RejectsSwitchingThatFadesWithTheStep) {
  std::vector<Point> rates;
  std::vector<Point> bounds;
  for (const double h : {0.4, 0.2, 0.1}) {
    Model model = line();
    model.rates.scale = h;
    const spectral::Estimate rate = spectral::decay_rate({model, Scheme("SEBES"), h}, {1e-12, 0.01});
    const spectral::Estimate bound = spectral::solve_poisson({model, Scheme("SEBES"), h}, {}, {1e-5, 0.05}).bound;
    rates.push_back({h, rate.value, rate.error});
    bounds.push_back({h, bound.value, bound.error});
  }
  EXPECT_TRUE(fails(judge_uniform({}, "γ", rates)));
  EXPECT_TRUE(fails(judge_uniform({}, "sup |Ψ|/W", bounds)));
}

}  // namespace
}  // namespace shmc::verify
