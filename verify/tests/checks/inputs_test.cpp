#include <cmath>
#include <numbers>

#include "shmc/shmc.hpp"
#include "shmc/verify/checks.hpp"
#include "shmc/verify/target.hpp"
#include "verify/stats/comparisons.hpp"
#include "verify/tests/support/budget.hpp"
#include "verify/tests/support/models.hpp"

// Inputs on which samplers are known to go wrong, each with its right result.

namespace shmc::verify {
namespace {

using test::passes;

std::uint64_t count_arrivals(const Generator& q, std::size_t from, std::size_t to, SwitchMethod method,
                             const Budget& budget) {
  Random random(budget.stream());
  std::uint64_t count = 0;
  for (std::uint64_t n = 0; n < budget.samples; ++n) count += switch_regime(q, from, 0.5, random, method) == to ? 1 : 0;
  return count;
}

// The log densities differ by 80 x, so the left share is 1 / (1 + e^0.8).
TEST(Inputs, SharesSurviveUnderflowOfEveryDensity) {
  constexpr double left = 0.3100255189;
  Model model{.mixture = {gaussian_component(1, {-40}, {{1}}), gaussian_component(1, {40}, {{1}})}};
  EXPECT_NEAR(model.mixture.shares(Vector{0.01})[0], left, 1e-10);
  EXPECT_NEAR(Generator(model.mixture, model.rates, Vector{0.01}).rate(1, 0), left, 1e-10);

  model.start = {{0.01}, {0}, 1};
  const Budget budget = test::budget();
  Comparisons comparisons;
  for (const std::string& path : available_paths()) {
    constexpr std::uint64_t blocks = 40;
    std::uint64_t count = 0;
    for (std::uint64_t index = 0; index < blocks; ++index) {
      const auto block = make_block(model, budget.stream(index), Block::capacity, path);
      block->switch_regime(50);
      for (std::size_t n = 0; n < Block::capacity; ++n) count += block->states().regime[n] == 0 ? 1 : 0;
    }
    comparisons.count(path, count, blocks * Block::capacity, left, 1e-10);
  }
  EXPECT_TRUE(passes(comparisons.verdict({"left share", "", ""}, budget)));
}

// With one refreshment the paper's σ_xx - σ_xv² / σ_vv is 0, and rounds below it at about a third of all angles.
TEST(Inputs, OneRefreshmentIsFiniteAndRightAtAnyAngle) {
  for (int k = 1; k <= 200; ++k) {
    EXPECT_TRUE(passes(check_flight_map(library_flight_cholesky(), std::numbers::pi / 2 * k / 200, 0.7, {{0.37}})));
  }
  EXPECT_TRUE(passes(check_flight_map(library_flight_cholesky(), 1e-9, 0.7, {{0}, {0.37}, {1}})));
}

// P₁₂ = (1 - e^(-3/2)) / 3.
TEST(Inputs, EveryMethodGivesTheTwoStateProbability) {
  const Generator q({{0, 1}, {2, 0}});
  const Budget budget = test::budget(300000);
  Comparisons comparisons;
  for (const SwitchMethod method : switch_methods) {
    comparisons.count(std::string(name(method)), count_arrivals(q, 0, 1, method, budget.share(1, name(method))),
                      budget.samples, 0.2589566, 1e-7);
  }
  EXPECT_TRUE(passes(comparisons.verdict({"two states", "", ""}, budget)));
}

TEST(Inputs, ARegimeWithNoWayOutStays) {
  for (const Matrix& q : {Matrix{{0, 0}, {3, 0}}, Matrix{{0, -0.0}, {3, 0}}, Matrix(3, 3), Matrix(1, 1)}) {
    for (const SwitchMethod method : switch_methods) {
      EXPECT_EQ(count_arrivals(Generator(q), 0, 0, method, test::budget(1000)), 1000) << name(method);
    }
  }
}

// P(regime 1) is q₂₁ / (q₁₂ + q₂₁) = 1e-12. Gillespie's method needs only the first jump here, and 5e8 if both are
// fast.
TEST(Inputs, StiffRatesAreAnsweredAtOnceOrRefused) {
  const Generator q({{0, 1e9}, {1e-3, 0}});
  const Budget budget = test::budget(20000);
  Comparisons comparisons;
  for (const SwitchMethod method : {SwitchMethod::automatic, SwitchMethod::gillespie}) {
    comparisons.count(std::string(name(method)), count_arrivals(q, 0, 0, method, budget), budget.samples, 1e-12);
  }
  EXPECT_TRUE(passes(comparisons.verdict({"stiff", "", ""}, budget)));
  Random random(budget.stream());
  EXPECT_THROW(switch_by_uniformization(q, 0, 0.5, random), InputError);
  EXPECT_THROW(switch_by_gillespie(Generator({{0, 1e9}, {1e9, 0}}), 0, 0.5, random), InputError);
}

TEST(Inputs, PoissonCountsHaveTheirMeanAndVariance) {
  const Budget budget = test::budget(4000);
  Random random(budget.stream());
  Sample counts;
  Sample squares;
  for (std::uint64_t n = 0; n < budget.samples; ++n) {
    ASSERT_EQ(random.poisson(0) + random.poisson(1e-18), 0);
    const auto count = static_cast<double>(random.poisson(900));
    counts.add(count);
    squares.add((count - 900) * (count - 900));
  }
  Comparisons comparisons;
  comparisons.mean("mean", counts, 900, 0, 900);
  comparisons.mean("variance", squares, 900, 0, 900 + 2 * 900 * 900);
  EXPECT_TRUE(passes(comparisons.verdict({"Poisson", "", ""}, budget)));
}

TEST(Inputs, ExtremeUniformsPickNoImpossibleRegime) {
  const double smallest = uniform_from_bits(0);
  const double largest = uniform_from_bits(~std::uint64_t{0});
  EXPECT_GT(smallest, 0);
  EXPECT_LT(largest, 1);
  const Vector probabilities = {0, 0.4, 0.6, 0};
  for (const double u : {0.0, smallest}) EXPECT_EQ(pick(probabilities, u), 1);
  for (const double u : {largest, 1.0}) EXPECT_EQ(pick(probabilities, u), 2);
}

TEST(Inputs, UnnormalisedProbabilitiesAreNormalised) {
  EXPECT_EQ(pick(Vector{3, 1}, 0.7499), 0);
  EXPECT_EQ(pick(Vector{3, 1}, 0.7501), 1);
  const Vector thirds(3, 0.333333);
  EXPECT_EQ(pick(thirds, 0.3333332), 0);
  EXPECT_EQ(pick(thirds, 0.9999999), 2);
}

TEST(Inputs, ALargeMeanCostsTheVarianceNothing) {
  Moments moments;
  Sample sample;
  for (const double value : {1e9 + 1, 1e9 + 2, 1e9 + 3}) {
    moments.add(value);
    sample.add(value);
  }
  EXPECT_EQ(moments.variance(), 1);
  EXPECT_EQ(sample.variance(), 1);
}

TEST(Inputs, BadWeightsAreRefused) {
  for (const double weight : {0.0, -1.0, std::nan(""), HUGE_VAL}) {
    EXPECT_THROW(Mixture({gaussian_component(weight, {0}, {{1}})}), InputError) << weight;
  }
}

TEST(Inputs, CovariancesAreSymmetrisedOrRefused) {
  const Gaussian rounded({0, 0}, {{1, 0.3}, {0.30000000000000004, 1}});
  EXPECT_EQ(rounded.covariance()(0, 1), rounded.covariance()(1, 0));
  EXPECT_THROW(Gaussian({0, 0}, {{1, 0.3}, {0.1, 1}}), InputError);
  EXPECT_THROW(Gaussian({0, 0}, {{1, 3}, {3, 4}}), InputError);
}

// A mass is the weight times √(2π variance).
TEST(Inputs, EqualWeightsGiveMassesInTheRatioOfTheWidths) {
  const Mixture mixture{gaussian_component(0.5, {0}, {{1}}), gaussian_component(0.5, {3}, {{4}})};
  EXPECT_NEAR(exact_target(mixture)->masses[0], 1.0 / 3, 1e-15);
  EXPECT_NEAR(mixture.gaussian(1)->log_normaliser(), std::log(8 * std::numbers::pi) / 2, 1e-15);
}

// Leapfrog is unstable beyond twice the smallest standard deviation.
TEST(Inputs, TrajectoriesPastTheStabilityLimitAreCountedAsDiverged) {
  const Model model{.mixture = {gaussian_component(1, {0}, {{0.25}})}};
  for (const std::string& path : available_paths()) {
    const auto run = [&](double h) {
      const EnsembleSettings settings{.h = h, .steps = 200, .trajectories = 100, .seed = test::seed(), .path = path};
      return Ensemble(model, Scheme("SEBES"), settings, {squared_norm()}).run(1);
    };
    EXPECT_EQ(run(0.5).diverged, 0) << path;
    const Tally unstable = run(1.6);
    EXPECT_EQ(unstable.diverged, 100) << path;
    EXPECT_EQ(unstable.moments[0].count, 0) << path;
  }
}

TEST(Inputs, LangevinRefusesAStepWithANegativeChanceOfStaying) {
  const Model model = test::model_with_generator({{0, 4}, {1, 0}}, SwitchMethod::automatic);
  for (const std::string& path : available_paths()) {
    try {
      make_block(model, {}, 8, path)->langevin(0.3);
      ADD_FAILURE() << path << " took the step";
    } catch (const InputError& error) {
      EXPECT_NE(std::string(error.what()).find("0.25"), std::string::npos) << error.what();
    }
  }
}

}  // namespace
}  // namespace shmc::verify
