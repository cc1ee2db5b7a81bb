// The substeps' checks on potentials that are not Gaussian, on the scalar path and on every vector path.

#include "shmc/verify/checks.hpp"
#include "shmc/verify/registry.hpp"
#include "verify/tests/support/budget.hpp"
#include "verify/tests/support/formulas.hpp"
#include "verify/tests/support/models.hpp"

namespace shmc::test::formulas {
namespace {

using namespace verify;

std::vector<std::pair<std::string, Model>> other_potentials() {
  const Component banana = component(square(x(1)) / 2 + square(x(2) - square(x(1)) / 3), {0, 0}, -0.3);
  const Component heavy = component(student(6, square(x(1) - 0.5) + 2 * square(x(2) + x(1) / 4), 2), {0.5, 0}, 0.2);
  const Component skewed = component(log(cosh(x(1) + 0.4)) + x(2) + exp(0 - x(2)) + cos(x(1) * x(2)) / 5, {0, 0});
  const Component gaussian = gaussian_component(0.6, {0.3, -0.4}, {{1.2, 0.3}, {0.3, 0.7}});
  const Model mixed{.mixture = {gaussian, banana, heavy}, .rates = {RateFamily::metropolis, 0.8}};
  const Frame frame(
      {{{0.2, -0.1}, {{1.1, 0}, {0.3, 0.8}}}, {{0, 0.3}, {{0.9, 0}, {-0.2, 1}}}, {{0.4, 0}, {{1, 0}, {0.1, 0.7}}}});
  const Model rippled = lopsided_model(2, 3, RateFamily::density, {0.4, 2.3, 0});
  return {{"rippled", rippled},
          {"rippled, in a frame", frame.transform(rippled)},
          {"quartic", lopsided_model(5, 2, RateFamily::gibbs, {0, 0, 0.05})},
          {"tempered well", {.mixture = tempered_well(), .rates = {RateFamily::barker}}},
          {"formulas", {.mixture = {banana, heavy, skewed}, .rates = {RateFamily::density}}},
          {"mixed", mixed},
          {"mixed, in a frame", frame.transform(mixed)}};
}

TEST(OtherPotentials, EveryPathHasTheSubstepsAndWordsLaws) {
  const auto models = other_potentials();
  Shares shares(models.size());
  const std::vector<Check> checks =
      checks_named({"kick", "switching", "langevin-step", "scheme-endings", "scheme-law", "mixed-calls", "adjustment"});
  for (const auto& [label, model] : models) {
    Candidate candidate = library_candidate(model);
    EXPECT_EQ(candidate.samplers.size(), available_paths().size()) << label;
    candidate.schemes = {Scheme("SEBES"), Scheme("BSESB")};
    for (const Verdict& verdict : run_checks(checks, candidate, shares.next(10000))) {
      const bool no_such_method = verdict.name == "switching" && verdict.subject == name(SwitchMethod::closed_form);
      EXPECT_TRUE(no_such_method || passes(verdict)) << label << ": " << describe(verdict);
    }
  }
}

void expect_no_failure(const Mixture& mixture, const std::vector<std::string>& names, const Budget& budget) {
  Candidate candidate = library_candidate({mixture});
  candidate.schemes = {Scheme("ESBSE")};
  for (const Verdict& verdict : run_checks(checks_named(names), candidate, budget)) EXPECT_TRUE(passes(verdict));
}

TEST(OtherPotentials, WhatHappensFarFromTheBulkIsNoFailure) {
  Shares shares(3);
  const auto logistic = [](const FormulaTerm& y) { return y + 2 * log1p(exp(0 - y)); };  // overflows below -709
  expect_no_failure({component(logistic(x())), component(logistic(-2 * x()))}, {"fokker-planck"}, shares.next(2000));
  const FormulaTerm funnel = square(x(1)) / 18 + square(x(2)) / exp(x(1)) / 2 + x(1) / 2;  // 0 / 0 at (-746, 0)
  expect_no_failure({component(funnel, {0, 0})}, {"potentials"}, shares.next(2000));
  const auto banana = [](const FormulaTerm& a, const FormulaTerm& b) {
    return square(a) / 200 + square(b + 0.03 * square(a) - 3) / 2;
  };
  expect_no_failure({component(banana(x(1), x(2)), {0, 3}), component(banana(x(1) - 80, 60 - x(2)), {80, 57})},
                    {"convergence"}, shares.next(5000));
}

TEST(OtherPotentials, RegimesFarApartHaveTheirStationaryLawChecked) {
  const Model apart{.mixture = {component(log(cosh(x() - 40)), {40}), component(student(8, square(x() / 2)))},
                    .refreshment = {1.5, 1.2}};
  const Verdict verdict = check_bias_order(library_sampler(), apart, Scheme("SEBES"), budget(50000));
  EXPECT_TRUE(passes(verdict));
  EXPECT_TRUE(verdict.finding.figures.contains("frame")) << verdict.detail;
}

TEST(OtherPotentials, AnUndefinedEnergyIsAnErrorAndNoVerdict) {
  const Model gamma{.mixture = {component(x() - log(x()) / 10, {0.3}), component(x() - log(x()) / 5, {0.3})}};
  for (const char* check : {"scheme-law", "bias-order"}) {
    EXPECT_THROW(run_checks(checks_named({check}), library_candidate(gamma), budget(2000)), UndefinedValue) << check;
  }
}

}  // namespace
}  // namespace shmc::test::formulas
