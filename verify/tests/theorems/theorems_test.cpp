#include "verify/checks/theorems/theorems.hpp"

#include <array>

#include "verify/checks/experiment.hpp"
#include "verify/tests/support/budget.hpp"
#include "verify/tests/support/solvable.hpp"

namespace shmc::verify {
namespace {

using namespace test::solvable;
using test::fails;
using test::passes;

constexpr std::array words{"SEBES", "SBEBS", "BESEB", "BSESB", "ESBSE", "EBSBE", "EBE", "BEB", "langevin"};

Subject subject(const Model& model, const char* word) { return {fit_to(Scheme(word), model), word}; }

/// The rates out of regime 1 are too large by 2%, so μ is not invariant.
Model unbalanced() {
  Model model = line();
  model.rates.custom = [](auto, auto logs, std::size_t from, std::size_t to) {
    return std::exp(logs[to]) * (from == 0 ? 1.02 : 1);
  };
  return model;
}

/// The library, run on a model that is not the one asked for.
Sampler misreading(void (*alter)(Model&)) {
  return {"a faulty sampler", [alter](Model model, Stream stream, std::size_t size) {
            alter(model);
            return make_block(model, stream, size);
          }};
}

TEST(SlowTheorem41, DecayRateStaysAwayFromZero) { EXPECT_TRUE(passes(check_decay_rate({line()}))); }

TEST(SlowTheorem41, PoissonSolutionIsBoundedUniformly) { EXPECT_TRUE(passes(check_poisson_equation({line()}))); }

// S run for h² in place of h keeps μ, but the regimes mix ever more slowly.
TEST(SlowTheorem41, RejectsSwitchingThatFadesWithTheStep) {
  std::vector<Point> rates;
  std::vector<Point> bounds;
  for (const double h : {0.4, 0.2, 0.1}) {
    Model model = line();
    model.rates.scale = h;
    const spectral::Estimate rate = spectral::decay_rate({model, "SEBES", h}, {1e-12, 0.01});
    const spectral::Estimate bound = spectral::solve_poisson({model, "SEBES", h}, {}, {1e-5, 0.05}).bound;
    rates.push_back({h, rate.value, rate.error});
    bounds.push_back({h, bound.value, bound.error});
  }
  EXPECT_TRUE(fails(judge_uniform({}, "γ", rates)));
  EXPECT_TRUE(fails(judge_uniform({}, "sup |Ψ|/W", bounds)));
}

TEST(SlowTheorem41, SamplerRelaxesAtTheDecayRate) {
  const Verdict verdict = check_relaxation(library_sampler(), {paper()}, test::budget());
  EXPECT_TRUE(passes(verdict));
  EXPECT_TRUE(verdict.detail.starts_with("it relaxes at the rate")) << verdict.detail;
  const Sampler hasty = misreading([](Model& model) { model.rates.scale = 1.2; });
  EXPECT_TRUE(fails(check_relaxation(hasty, {line()}, test::budget())));
}

TEST(SlowTheorem44, OrderAndCoefficientOfEveryScheme) {
  for (const char* word : std::span(words).first(8)) {
    const Expansion expansion = check_expansion(subject(line(), word));
    EXPECT_TRUE(passes(expansion.order));
    EXPECT_TRUE(passes(expansion.coefficient));
  }
}

TEST(SlowTheorem44, CoefficientOfALongerWordAndOfARipple) {
  EXPECT_TRUE(passes(check_expansion({line(), "EBSEESBE"}).coefficient));
  EXPECT_TRUE(passes(check_expansion({rippled(), "BESEB", 0.6, 2}, 5e-4).coefficient));
}

TEST(SlowTheorem44, RemainderIsOfOrderFour) {
  const Verdict remainder = check_expansion({line(), "SEBES", 0.6, 2}, 2e-5).remainder;
  EXPECT_TRUE(passes(remainder));
  EXPECT_LT(remainder.low, 4);
  EXPECT_GT(remainder.high, 4);
}

TEST(SlowTheorem44, RejectsTheHalfOfSection52) {
  EXPECT_TRUE(fails(check_expansion({line()}, 1e-4, 0.5).coefficient));
  EXPECT_TRUE(fails(check_expansion({paper(), "SEBES", 0.4, 2}, 1e-3, 0.5).coefficient));
}

TEST(SlowTheorem44, RejectsUnbalancedRates) { EXPECT_TRUE(fails(check_expansion({unbalanced()}, 1e-3).order)); }

TEST(SlowTheorem44, LangevinIsOfOrderOneAndNotTwo) {
  std::vector<Point> biases;
  for (const double h : {0.02, 0.01, 0.005}) {
    const spectral::Estimate bias = spectral::stationary_biases({line(), "langevin", h}, {{}}, {1e-6}).estimates[0];
    biases.push_back({h, bias.value, bias.error});
  }
  EXPECT_TRUE(passes(judge_order({}, "the bias", biases, 1)));
  EXPECT_TRUE(fails(judge_order({}, "the bias", biases, 2)));
}

TEST(SlowCorollary41, DistancesAndAHalfSpaceAreOfOrderTwo) {
  for (const Verdict& verdict : check_distances({line()})) EXPECT_TRUE(passes(verdict));
  EXPECT_TRUE(passes(check_discontinuous_observable({line()})));
}

TEST(SlowCorollary41, RejectsAnUnsymmetricWordAndUnbalancedRates) {
  EXPECT_TRUE(fails(check_distances({line(), "SEB"}).front()));
  for (const Verdict& verdict : check_distances({unbalanced()})) EXPECT_TRUE(fails(verdict));
  EXPECT_TRUE(fails(check_discontinuous_observable({unbalanced()})));
}

void expect_agreement(const Model& model, std::uint64_t samples, const std::string& name, std::size_t models) {
  for (const char* word : words) {
    const Budget budget = test::budget(samples).share(models * words.size(), name + word);
    EXPECT_TRUE(passes(check_against_solver(library_sampler(), subject(model, word), budget))) << name;
  }
}

TEST(SlowSampler, AgreesWithTheSolverForEachSchemeAndRateFamily) {
  for (const RateFamily family : {RateFamily::gibbs, RateFamily::density, RateFamily::barker, RateFamily::metropolis}) {
    expect_agreement(line(family), 100'000, std::string(name(family)), 4);
  }
}

TEST(SlowSampler, AgreesWithTheSolverOnARipple) { expect_agreement(rippled(), 30'000, "ripple", 1); }

TEST(SlowSampler, IsRejectedWithOtherRatesOrAnotherAngle) {
  const Sampler other_rates = misreading([](Model& model) { model.rates.family = RateFamily::barker; });
  const Sampler other_angle = misreading([](Model& model) { model.refreshment.angle = 0.57; });
  EXPECT_TRUE(fails(check_against_solver(other_rates, {line()}, test::budget())));
  EXPECT_TRUE(fails(check_against_solver(other_angle, {line()}, test::budget())));
}

TEST(Theorems, DoNotApplyToALargeModel) {
  Matrix identity(10, 10);
  for (std::size_t k = 0; k < 10; ++k) identity(k, k) = 1;
  const auto verdicts =
      check_theorems(library_sampler(), {{gaussian_component(1, Vector(10), identity)}}, test::budget());
  ASSERT_EQ(verdicts.size(), 3U);
  for (const Verdict& verdict : verdicts) EXPECT_TRUE(test::ends_in(Outcome::not_applicable, verdict));
}

}  // namespace
}  // namespace shmc::verify
