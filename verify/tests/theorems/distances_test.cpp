#include "verify/checks/theorems/sequences.hpp"
#include "verify/spectral/analysis.hpp"
#include "verify/tests/support/budget.hpp"
#include "verify/tests/support/solvable.hpp"

namespace shmc::verify {
namespace {

using namespace test::solvable;
using test::fails;
using test::passes;

TEST(Corollary41, DistancesAndAHalfSpaceAreOfOrderTwo) {
  for (const Verdict& verdict : check_distances({line()})) EXPECT_TRUE(passes(verdict));
  EXPECT_TRUE(passes(check_discontinuous_observable({line()})));
}

TEST(Corollary41, RejectsAnUnsymmetricWord) {
  const std::vector<Stage> stages{{Substep::switching, 1}, {Substep::flight, 1}, {Substep::kick, 1}};
  std::vector<Point> variations;
  for (const double h : {0.2, 0.1, 0.05}) {
    variations.push_back(at_step(h, spectral::distances({line(), "SEB", stages, h}, {1e-6, 0.02}).total_variation));
  }
  EXPECT_TRUE(fails(judge_order({}, "the total variation", variations, 2, 0.05)));
}

TEST(Corollary41, RejectsUnbalancedRates) {
  for (const Verdict& verdict : check_distances({unbalanced()})) EXPECT_TRUE(fails(verdict));
  EXPECT_TRUE(fails(check_discontinuous_observable({unbalanced()})));
}

}  // namespace
}  // namespace shmc::verify
