#include <gmock/gmock.h>

#include <cmath>
#include <set>

#include "experiments/paper/beyond/benchmark.hpp"
#include "experiments/paper/beyond/descent.hpp"
#include "experiments/paper/beyond/palindromes.hpp"

namespace shmc::paper {
namespace {

// Halves of n letters over k, with no letter twice in a row and none missing: 3! of three over three; 3 · 2³ - 3 · 2 of
// four over three; and 4! of four over each of two alphabets of four.
TEST(Search, ListsEveryPalindromeOnce) {
  EXPECT_EQ(palindromes(5).size(), 6U);
  std::set<std::string> names;
  for (const Palindrome& palindrome : palindromes(7)) {
    names.insert(palindrome.with(Vector(palindrome.free_fractions(), 0.5)).name());
  }
  EXPECT_EQ(names.size(), 6U + 18 + 2 * 24);
  EXPECT_THAT(names, testing::IsSupersetOf({"SEBES", "SBARABS", "SBAOABS", "SB(0.25)EBEB(0.25)S"}));
  EXPECT_EQ(Palindrome{"BEBEB"}.with({0.2, 0.6, 0.5}).name(), "B(0.1)E(0.3)B(0.2)EBEB(0.2)E(0.3)B(0.1)");
}

TEST(Search, DescendsToAMinimumAndKeepsABetterStart) {
  const auto bowl = [](const Vector& p) { return std::pow(p[0] - 0.3, 2) + std::pow(p[1] + p[0] / 10 - 2.03, 2); };
  EXPECT_THAT(descend(bowl, {0.9, 0}, {{0, 1}, {0, 5}}, 3), testing::Pointwise(testing::DoubleNear(0.01), {0.3, 2.0}));
  EXPECT_EQ(descend([](const Vector& p) { return p[0]; }, {0}, {{0, 1}}, 1), Vector{0});
}

// Two steps of half the size, written as one word, are the same chain at the same cost.
TEST(Search, ChargesAWordForItsGradients) {
  const BenchmarkProblem benchmark = search_benchmarks().front();
  const Scheme once("SEBES");
  const Scheme twice("SEBESSEBES");
  EXPECT_DOUBLE_EQ(benchmark.gradients(twice), 2);
  for (const auto measure : {&BenchmarkProblem::biases, &BenchmarkProblem::errors}) {
    const auto [single, single_error] = (benchmark.*measure)(once)[0];
    const auto [doubled, doubled_error] = (benchmark.*measure)(twice)[0];
    // The doubled word is observed half as often, which adds up to (γh)² of the variance.
    EXPECT_NEAR(doubled, single, single_error + doubled_error + 0.01 * std::abs(single));
  }
  EXPECT_LT(std::abs(benchmark.biases(Scheme("SBARABS"))[0].value), std::abs(benchmark.biases(once)[0].value) / 2);
}

}  // namespace
}  // namespace shmc::paper
