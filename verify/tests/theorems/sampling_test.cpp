#include "shmc/verify/theorems.hpp"
#include "verify/checks/experiment.hpp"
#include "verify/tests/support/budget.hpp"
#include "verify/tests/support/solvable.hpp"

namespace shmc::verify {
namespace {

using namespace test::solvable;
using test::fails;
using test::passes;

/// The library, run on a model that is not the one asked for.
Sampler misreading(void (*alter)(Model&)) {
  return {"a faulty sampler", [alter](Model model, Stream stream, std::size_t size) {
            alter(model);
            return make_block(model, stream, size);
          }};
}

void expect_agreement(const Model& model, std::uint64_t samples, const std::string& name, std::size_t models) {
  for (const char* word : standard_words) {
    const Budget budget = test::budget(samples).share(models * standard_words.size(), name + word);
    const Scheme scheme(word);
    EXPECT_TRUE(passes(check_against_solver(library_sampler(), {fit_to(scheme, model), scheme}, budget))) << name;
  }
}

TEST(Sampler, AgreesWithTheSolverForEachSchemeAndRateFamily) {
  for (const RateFamily family : {RateFamily::gibbs, RateFamily::density, RateFamily::barker, RateFamily::metropolis}) {
    expect_agreement(line(family), 100'000, std::string(name(family)), 4);
  }
}

TEST(Sampler, AgreesWithTheSolverOnARipple) { expect_agreement(rippled(), 30'000, "ripple", 1); }

TEST(Sampler, IsRejectedWithOtherRatesOrAnotherAngle) {
  const Sampler other_rates = misreading([](Model& model) { model.rates.family = RateFamily::barker; });
  const Sampler other_angle = misreading([](Model& model) { model.refreshment.angle = 0.57; });
  EXPECT_TRUE(fails(check_against_solver(other_rates, {line()}, test::budget())));
  EXPECT_TRUE(fails(check_against_solver(other_angle, {line()}, test::budget())));
}

TEST(Theorem41, SamplerRelaxesAtTheDecayRate) {
  const Verdict verdict = check_relaxation(library_sampler(), {paper()}, test::budget());
  EXPECT_TRUE(passes(verdict));
  EXPECT_TRUE(verdict.finding.figures.contains("rate")) << verdict.detail;
  const Sampler hasty = misreading([](Model& model) { model.rates.scale = 1.2; });
  EXPECT_TRUE(fails(check_relaxation(hasty, {line()}, test::budget())));
}

}  // namespace
}  // namespace shmc::verify
