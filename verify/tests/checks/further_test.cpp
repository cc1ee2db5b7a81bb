#include <array>
#include <numbers>

#include "shmc/ensemble/ensemble.hpp"
#include "shmc/verify/checks.hpp"
#include "shmc/verify/promise.hpp"
#include "shmc/verify/solver.hpp"
#include "verify/tests/support/budget.hpp"
#include "verify/tests/support/models.hpp"
#include "verify/tests/support/solvable.hpp"

// The letters A, R and O, fractions and the Metropolis test, on every path.

namespace shmc::verify {
namespace {

using test::lopsided_model;

class FurtherOnPath : public ::testing::TestWithParam<std::string> {
 protected:
  Sampler sampler = library_sampler(GetParam());
};

INSTANTIATE_TEST_SUITE_P(Library, FurtherOnPath, ::testing::ValuesIn(available_paths()),
                         [](const auto& path) { return path.param; });

TEST_P(FurtherOnPath, EachLetterHasItsLaw) {
  test::Shares shares(12);
  std::size_t d = 0;
  for (const Refreshment refreshment : {Refreshment{1.4, 0.6}, {1e5, std::numbers::pi / 2}, {1e-3, 1e-5}, {3, 1.2}}) {
    Model model = lopsided_model(d += d + 1, 2);
    model.refreshment = refreshment;
    for (const auto check : {check_letter_a, check_letter_r, check_letter_o}) {
      EXPECT_TRUE(test::passes(check(sampler, model, shares.next(20000)))) << "d = " << d;
    }
  }
}

TEST_P(FurtherOnPath, WordsHaveTheLiteralLawAndEndings) {
  test::Shares shares(8);
  std::size_t turn = 0;
  for (const char* word : {"SBARABS", "BAOSOAB", "SB(0.19)EBEB(0.19)S", "R(0.25)A(0.25)SBE(0.5)BSA(0.25)R(0.25)"}) {
    const Model model = lopsided_model(turn + 2, turn % 2 + 2, rate_families[turn]);
    ++turn;
    EXPECT_TRUE(test::passes(check_scheme_law({&sampler, 1}, model, Scheme(word), shares.next(10000))));
    EXPECT_TRUE(test::passes(check_scheme_endings(sampler, model, Scheme(word), shares.next(8000))));
  }
}

// The sizes straddle those at which the vector kernel keeps forces and rates from step to step.
TEST_P(FurtherOnPath, AdjustedWordsHaveTheLiteralLaw) {
  test::Shares shares(12);
  std::size_t turn = 0;
  for (const char* word : {"SEBES+MH", "BESEB+MH", "SBARABS+MH", "OSBABSO+MH"}) {
    for (const auto& [d, m] : {std::pair{2U, 2U}, {1U, 3U}, {5U, 9U}}) {
      const Model model = lopsided_model(d, m, rate_families[turn++ % 4]);
      EXPECT_TRUE(test::passes(check_adjustment(sampler, model, Scheme(word), shares.next(9000)))) << d << " x " << m;
    }
  }
}

TEST(Further, TheSamplerMeetsTheSolversBias) {
  const Model model = test::solvable::line();
  for (const char* word : {"SBARABS", "SABOBAS", "SB(0.1931833275037836)EBEB(0.1931833275037836)S"}) {
    const spectral::Estimate mean = spectral::stationary_means({model, Scheme(word), 1.1}, {{}}, {1e-4}).estimates[0];
    const EnsembleSettings settings{
        .h = 1.1, .steps = 200, .averaged_steps = 4000, .trajectories = 4096, .seed = test::seed()};
    const Moments found = Ensemble(model, Scheme(word), settings, {squared_norm()}).run(1).moments[0];
    EXPECT_NEAR(found.mean, mean.value, test::critical_z(3) * found.standard_error() + mean.error) << word;
  }
}

TEST(Further, AnAdjustedWordHasNoBiasOnThePapersExample) {
  const EnsembleSettings settings{
      .h = 0.9, .steps = 1000, .averaged_steps = 10000, .trajectories = 8192, .seed = test::seed()};
  const Moments found =
      Ensemble(test::solvable::paper(), Scheme("SEBES+MH"), settings, {squared_norm()}).run(1).moments[0];
  EXPECT_LT(found.standard_error(), 0.003);
  EXPECT_NEAR(found.mean, test::solvable::paper_target, test::critical_z() * found.standard_error());
}

// From a start far enough out that the bias, the noise and the start each make a fair part of the error.
TEST(Further, TheSolverPredictsTheErrorOfRepeatedRuns) {
  Model model = test::solvable::line(RateFamily::gibbs);
  model.start = {{5}, {1}, 0};
  const spectral::Problem problem{model, Scheme("SEBES"), 0.9};
  const spectral::Settings accuracy{.tolerance = 2e-4, .relative = 4e-3};
  const spectral::Efficiency parts = spectral::efficiency(problem, {}, accuracy);
  const spectral::Estimate transient = spectral::transient(problem, {}, accuracy);
  const double target = spectral::stationary_means(problem, {{}}).estimates[0].value - parts.bias.value;

  const EnsembleSettings settings{.h = 0.9, .averaged_steps = 1000, .trajectories = 20000, .seed = test::seed()};
  const double time = 900;
  const Moments runs = Ensemble(model, problem.scheme, settings, {squared_norm()}).run(1).moments[0];
  const double z = test::critical_z(2);
  EXPECT_GT(std::abs(transient.value) / time, 2 * z * runs.standard_error()) << "the start must show";
  EXPECT_NEAR(runs.mean - target, parts.bias.value + transient.value / time, z * runs.standard_error() + 1e-3);
  // The formula leaves out a relative 1 / γT of the variance, times a constant that is taken to be at most 4.
  const double left_out = 2 / (spectral::decay_rate(problem, {1e-3}).value * time);
  const double error = std::hypot(runs.mean - target, runs.standard_error() * std::sqrt(20000));
  EXPECT_NEAR(error / parts.error_after(time, transient.value), 1, z / std::sqrt(20000) + left_out);
}

Sampler running(const char* word) {
  struct Fixed : Trajectory {
    Fixed(Context& context, const char* word) : Trajectory(context), scheme(word), chain(model, {random.bits()}) {}
    void step(const Scheme& /*ignored*/, double h) override {
      chain.set_state(state);
      chain.advance(scheme, h);
      state = chain.state();
    }
    Scheme scheme;
    Chain chain;
  };
  return own_sampler(word, [=](Trajectory::Context& context) { return std::make_unique<Fixed>(context, word); });
}

TEST(Further, AnAdjustedWordKeepsThePromiseOfExactness) {
  EXPECT_PRED1(kept, verify_sampler(running("SBARABS+MH"), Promise::exact(), test::budget(10000)));
}

TEST(Further, TheLibraryKeepsThePromiseOfANewWord) {
  const Model model = hostile_model("metropolis", 2, 3);
  test::Shares shares(2);
  for (const char* word : {"SBARABS+MH", "SA(0.3)OBABOA(0.3)S"}) {
    EXPECT_PRED1(kept, verify_sampler(library_sampler(), Promise::word(word), model, shares.next(10000)));
  }
}

TEST(FurtherStudy, DISABLED_EveryAdjustedWordIsExact) {
  const std::array words{"SEBES+MH",
                         "SBEBS+MH",
                         "BESEB+MH",
                         "BSESB+MH",
                         "ESBSE+MH",
                         "EBSBE+MH",
                         "SBARABS+MH",
                         "SABRBAS+MH",
                         "SBAOABS+MH",
                         "OBASABO+MH",
                         "SB(0.19)EBEB(0.19)S+MH"};
  test::Shares shares(words.size());
  for (const char* word : words)
    EXPECT_PRED1(kept, verify_sampler(running(word), Promise::exact(), shares.next(100000)));
}

}  // namespace
}  // namespace shmc::verify
