#include "shmc/study/sample.hpp"

#include <algorithm>
#include <cmath>
#include <numbers>

#include "experiments/study/tests/findings.hpp"
#include "verify/tests/support/budget.hpp"

namespace shmc::test {
namespace {

using study::FindingKind;
using study::NamedModel;
using study::SamplePlan;
using study::SampleSummary;

NamedModel two_far_modes() {
  return {"m",
          {.mixture = {gaussian_component(3, {0, 0}, {{1, 0.5}, {0.5, 1}}),
                       gaussian_component(1, {50, 1e3}, {{4, 0}, {0, 1}})}}};
}

SampleSummary run(const SamplePlan& plan) {
  study::DrawsInMemory draws(plan);
  return study::run_sample(plan, draws);
}

bool warns(const SampleSummary& summary, FindingKind kind) {
  return std::ranges::count(summary.findings, kind, &study::Finding::kind) > 0;
}

bool misses(const SampleSummary& summary, const std::string& figure) {
  return first_of(summary.findings, FindingKind::disagreement).figures.contains(figure);
}

bool has_cause(const SampleSummary& summary, const std::string& cause) {
  return std::ranges::any_of(summary.findings, [&](const study::Finding& finding) {
    return finding.figures.contains("cause") && std::get<std::string>(finding.figures.at("cause")) == cause;
  });
}

/// Independent logistic coordinates of scale s_k about c: ∫ exp(-U) = Π s_k, and the variances are (π s_k)² / 3.
Component logistic(double mass, double centre, const Vector& scales) {
  struct Logistic final : Potential {
    Logistic(double centre, Vector scales) : c(centre), s(std::move(scales)) {}
    [[nodiscard]] std::size_t dimension() const override { return s.size(); }
    [[nodiscard]] double energy(std::span<const double> x) const override {
      double sum = 0;
      for (std::size_t k = 0; k < s.size(); ++k) sum += 2 * std::log(2 * std::cosh((x[k] - c) / s[k] / 2));
      return sum;
    }
    void gradient(std::span<const double> x, std::span<double> out) const override {
      for (std::size_t k = 0; k < s.size(); ++k) out[k] = std::tanh((x[k] - c) / s[k] / 2) / s[k];
    }
    [[nodiscard]] Vector centre() const override { return Vector(s.size(), c); }
    double c;
    Vector s;
  };
  for (const double scale : scales) mass /= scale;
  return {std::log(mass), std::make_shared<Logistic>(centre, scales)};
}

TEST(Tuning, FindsComponentsThatAreNotGaussianInMixedUnits) {
  const Vector scales{1e-3, 1, 1e3, 5};
  const NamedModel named{"m", {.mixture = {logistic(0.3, 0, scales), logistic(0.7, 100, {2e-3, 1, 1e3, 50})}}};
  const SampleSummary summary = run(study::plan_sample(named, {.seed = seed()}));
  EXPECT_TRUE(summary.healthy);
  EXPECT_EQ(summary.unchecked.size(), 1U);  // there is no quadrature in four dimensions
  // Each bound is over 6 standard errors beyond the step's bias.
  EXPECT_NEAR(summary.regimes.at(0).share, 0.3, 0.03) << repeat();
  const double deviation = std::sqrt(0.21 * 100 * 100 + std::pow(1e3 * std::numbers::pi, 2) / 3);
  EXPECT_NEAR(summary.variables.at(3).deviation / deviation, 1, 0.05) << repeat();
  EXPECT_NEAR(summary.variables.at(3).mean, 70, 0.05 * deviation) << repeat();
}

// On a unit Gaussian the variance is 1 / (1 - h/4) under Langevin. For the word the draws are the oracle.
TEST(Tuning, TakesTheStepThatBiasesASpreadByOnePercent) {
  const NamedModel named{"m", {.mixture = {gaussian_component(1, {7}, {{1e-4}})}}};
  const SamplePlan plan = study::plan_sample(named, {.scheme = Scheme("SEBES"), .draws = 200'000, .seed = seed()});
  const double error = std::sqrt(1.0 / 800'000);  // of a spread, were only half of the draws independent
  constexpr double two_digits = 6e-4;
  EXPECT_NEAR(run(plan).variables.at(1).deviation / 1e-2, 0.99, two_digits + 6 * error) << repeat();
  EXPECT_NEAR(1 / std::sqrt(1 - study::plan_sample(named, {.scheme = Scheme("langevin")}).h / 4), 1.01, 1e-3);
  EXPECT_NEAR(study::plan_sample(named, {.scheme = plan.scheme, .frame = study::FrameKind::original}).h, plan.h / 100,
              1e-12);
}

TEST(Tuning, AdjustsTheWordWhereThatIsAffordable) {
  NamedModel named{"m", {.mixture = {gaussian_component(1, {0, 0}, {{1, 0}, {0, 3e3}})}}};
  EXPECT_EQ(study::plan_sample(named).scheme.name(), "SBAOABS+MH");
  EXPECT_EQ(study::plan_sample(named, {.h = 0.5}).scheme.name(), "SEBES");
  // Here rejections would reverse the velocity many times in one crossing of the wide direction.
  EXPECT_EQ(study::plan_sample(named, {.frame = study::FrameKind::original}).scheme.name(), "SBAOABS");
  named = two_far_modes();
  named.model.rates.custom = [](auto...) { return 1.0; };
  EXPECT_FALSE(study::plan_sample(named).scheme.is_adjusted());
}

// Each would pass every test of its own draws, and there is no quadrature in four dimensions.
TEST(Health, DoubtsALongStepWhereNothingExactCouldShowItsHarm) {
  const NamedModel named{"m", {.mixture = {logistic(1, 0, {1, 1, 1, 1})}, .refreshment = {3, 1}}};
  const auto at = [&](const char* word, double h) {
    return run(study::plan_sample(named, {.scheme = Scheme(word), .h = h, .thin = 10, .seed = seed()}));
  };
  const SampleSummary exact_on_gaussians = at("BAOAB", 2.2);
  EXPECT_FALSE(exact_on_gaussians.healthy);
  EXPECT_TRUE(warns(exact_on_gaussians, FindingKind::biased_step) || has_cause(exact_on_gaussians, "large-step"));
  const SampleSummary rejecting = at("BAOAB+MH", 4.5);
  EXPECT_FALSE(rejecting.healthy);
  EXPECT_TRUE(warns(rejecting, FindingKind::low_acceptance) || warns(rejecting, FindingKind::unstable_proposals));
  EXPECT_TRUE(at("BAOAB+MH", 1).healthy) << repeat();
}

// The plan is that of the right model, and the chains run at 1.25 times its temperature.
TEST(Health, SeesDrawsOutOfBalanceWithTheirForceWhereNothingIsExact) {
  SamplePlan plan =
      study::plan_sample({"m", {.mixture = {logistic(1, 0, {1, 1, 1, 1})}}}, {.draws = 4000, .seed = seed()});
  EXPECT_TRUE(run(plan).healthy) << repeat();
  const auto right = plan.survey.model.mixture.components()[0].potential;
  const auto gradient = [=](auto x, auto out) {
    right->gradient(x, out);
    for (double& slope : out) slope /= 1.25;
  };
  plan.survey.model.mixture = {Component{0, make_potential(
                                                4, [=](auto x) { return right->energy(x) / 1.25; }, gradient)}};
  const SampleSummary summary = run(plan);
  EXPECT_FALSE(summary.healthy);
  EXPECT_TRUE(misses(summary, "virial")) << repeat();
}

// Neal's funnel: x₁ ~ N(0, 9), and the others have the variance exp(x₁). A step that suits the mouth keeps out of the
// neck.
TEST(Health, DoubtsAFunnelThatTheMetropolisTestKeepsAChainOutOf) {
  const auto squares = [](auto x) { return x[1] * x[1] + x[2] * x[2] + x[3] * x[3] + x[4] * x[4]; };
  const auto energy = [=](auto x) { return x[0] * x[0] / 18 + 2 * x[0] + std::exp(-x[0]) * squares(x) / 2; };
  const auto gradient = [=](auto x, auto out) {
    out[0] = x[0] / 9 + 2 - std::exp(-x[0]) * squares(x) / 2;
    for (std::size_t k = 1; k < 5; ++k) out[k] = std::exp(-x[0]) * x[k];
  };
  const NamedModel named{"m", {.mixture = {{0, make_potential(5, energy, gradient)}}, .start = {{0, 1, 1, 1, 1}}}};
  const SampleSummary summary =
      run(study::plan_sample(named, {.scheme = Scheme("BAOAB+MH"), .h = 0.4, .thin = 20, .seed = seed()}));
  EXPECT_FALSE(summary.healthy);
  EXPECT_TRUE(warns(summary, FindingKind::unstable_proposals)) << repeat();
}

TEST(Tuning, RespectsWhatIsGiven) {
  NamedModel named = two_far_modes();
  named.model.refreshment.rate = 2;
  named.model.rates.scale = 3;
  named.given = {.rate_scale = true, .refresh_rate = true, .start = true};
  const SamplePlan plan = study::plan_sample(named, {.draws = 77, .warmup = 5, .thin = 3});
  EXPECT_EQ(plan.flags(),
            "--scheme SBAOABS+MH --frame aligned --h 0.8 --refresh-rate 2 --rate-scale 3 --starts model --warmup 5 "
            "--thin 3 --draws 77");
}

TEST(Tuning, ChoosesTheFrameThatGivenRatesSuit) {
  NamedModel named{"m", {.mixture = {gaussian_component(1, {0}, {{1e-6}})}, .refreshment = {.rate = 3000}}};
  named.given.refresh_rate = true;
  EXPECT_EQ(study::plan_sample(named).survey.kind, study::FrameKind::original);
}

TEST(Tuning, TakesMoreDrawsWhenARareRegimeCarriesTheSpread) {
  const NamedModel named{"m",
                         {.mixture = {gaussian_component(0.998, {0}, {{1}}), gaussian_component(0.002, {100}, {{1}})}}};
  EXPECT_GT(study::plan_sample(named).draws, 200'000U);  // the kurtosis is 450
}

TEST(Health, RejectsAFrameWithoutItsDeterminant) {
  SamplePlan plan = study::plan_sample(two_far_modes(), {.draws = 3000, .seed = seed()});
  EXPECT_TRUE(run(plan).healthy) << repeat();
  std::vector<Component> components = plan.survey.model.mixture.components();
  for (std::size_t i = 0; i < 2; ++i) components[i].log_weight = plan.named.model.mixture.components()[i].log_weight;
  plan.survey.model.mixture = Mixture(components);
  const SampleSummary summary = run(plan);
  EXPECT_FALSE(summary.healthy) << repeat();
  EXPECT_TRUE(misses(summary, "mass")) << repeat();
}

TEST(Health, SaysWhenTheDrawsAreTooFewToHoldASpreadToMuch) {
  const NamedModel named{"m",
                         {.mixture = {gaussian_component(0.998, {0}, {{1}}), gaussian_component(0.002, {100}, {{1}})}}};
  const SampleSummary summary = run(study::plan_sample(named, {.draws = 30'000, .seed = seed()}));
  ASSERT_EQ(summary.unchecked.size(), 1U) << repeat();
  EXPECT_NEAR(number_in(first_of(summary.findings, FindingKind::imprecise_spreads), "relative_error"), 0.03, 0.005);
}

TEST(Health, SeesAWrongSpreadThatTheDistanceBetweenModesHides) {
  const SampleSummary summary = run(
      study::plan_sample(two_far_modes(), {.h = 1.4, .frame = study::FrameKind::aligned, .thin = 3, .seed = seed()}));
  EXPECT_FALSE(summary.healthy);
  EXPECT_TRUE(misses(summary, "spread_regime")) << repeat();
}

TEST(Health, SeesAWrongSpreadThatNoCoordinateShows) {
  const NamedModel named{"m", {.mixture = {gaussian_component(1, {0, 0}, {{1, 0.98}, {0.98, 1}})}}};
  const SampleSummary summary = run(study::plan_sample(named, {.h = 0.18, .thin = 10, .seed = seed()}));
  EXPECT_FALSE(summary.healthy);
  EXPECT_TRUE(warns(summary, FindingKind::biased_step)) << repeat();
}

TEST(Health, DoesNotTrustChainsInOneWellWhereNothingIsExact) {
  Matrix covariance(4, 4);
  for (std::size_t k = 0; k < 4; ++k) covariance(k, k) = 9;
  const auto wells = std::make_shared<PerturbedGaussian>(Gaussian(Vector(4), covariance), Perturbation{12, 1});
  const NamedModel named{"m", {.mixture = {Component{0, wells}}, .start = {Vector(4, 3.14)}}};
  const SampleSummary summary = run(study::plan_sample(named, {.h = 0.08, .draws = 3000, .thin = 40, .seed = seed()}));
  EXPECT_FALSE(summary.healthy);
  EXPECT_TRUE(has_cause(summary, "barriers")) << repeat();
}

// The wells beside the start hold 1.5% of the mass and three quarters of the variance.
TEST(Health, DoubtsARunThatMayHaveMissedARareWell) {
  Matrix covariance(4, 4);
  for (std::size_t k = 0; k < 4; ++k) covariance(k, k) = 4;
  const auto wells = std::make_shared<PerturbedGaussian>(Gaussian(Vector(4, 3.1), covariance), Perturbation{4, 1});
  const NamedModel named{"m", {.mixture = {Component{0, wells}}}};
  const SampleSummary summary = run(study::plan_sample(named, {.draws = 2500, .thin = 150, .seed = seed()}));
  EXPECT_FALSE(summary.healthy) << repeat();
}

TEST(Sampling, TellsTheHandlerAndStopsWhenItThrows) {
  std::vector<std::string> notes;
  const SamplePlan plan =
      study::plan_sample(two_far_modes(), {}, {.note = [&](auto note) { notes.emplace_back(note); }});
  EXPECT_EQ(notes, std::vector{"tuned: " + plan.flags()});
  study::DrawsInMemory draws(plan);
  const auto cancel = [](std::string_view, double fraction) {
    if (fraction > 0.01) throw std::out_of_range("enough");
  };
  EXPECT_THROW(study::run_sample(plan, draws, {.progress = cancel}), std::out_of_range);
}

}  // namespace
}  // namespace shmc::test
