#include "shmc/study/survey.hpp"

#include <algorithm>
#include <cmath>
#include <numbers>

#include <gtest/gtest.h>

#include "experiments/study/tests/findings.hpp"
#include "shmc/verify/solver.hpp"

// A survey draws from streams of its own, so nothing here depends on a seed.

namespace shmc::test {
namespace {

using study::FrameKind;
using study::survey;
using Groups = std::vector<std::vector<std::size_t>>;

Model on_a_line(const Vector& means) {
  std::vector<Component> components;
  for (const double mean : means) components.push_back(gaussian_component(1, {mean}, {{1}}));
  return {.mixture = Mixture(components)};
}

Component rippled(double variance, Perturbation perturbation) {
  return {0, std::make_shared<PerturbedGaussian>(Gaussian({0}, {{variance}}), perturbation)};
}

/// For two unit Gaussians of equal mass under Gibbs rates: 1 / 4J, with J = ∫ ρ₁ρ₂ / (ρ₁ + ρ₂) by the trapezoidal rule.
double two_mode_time(double distance) {
  double flux = 0;
  for (int n = -2000; n <= 2000; ++n) {
    const double x = n * 0.005;
    const double one = std::exp(-std::pow(x - distance / 2, 2) / 2);
    const double other = std::exp(-std::pow(x + distance / 2, 2) / 2);
    flux += 0.005 * one * other / (one + other) / (2 * std::sqrt(2 * std::numbers::pi));
  }
  return 1 / (4 * flux);
}

// The estimate's terms have a relative spread below 3, and there are 300 or more: 4 standard errors are under 70%.
TEST(Survey, PredictsTheExchangeOfTwoModesNearOrFar) {
  for (const double distance : {1.0, 4.0, 8.0, 20.0}) {
    EXPECT_NEAR(survey(on_a_line({0, distance})).exchange.time / two_mode_time(distance), 1, 0.7) << distance;
  }
}

TEST(Survey, PredictsTheSolversMixingTimeWhereExchangeIsSlow) {
  const Model model = on_a_line({0, 6});
  const double solved = 1 / verify::spectral::decay_rate({model, Scheme("SEBES"), 0.1}, {.relative = 0.02}).value;
  const double predicted = survey(model).mixing_time(Scheme("SEBES"));
  EXPECT_GT(predicted, solved / 3);
  EXPECT_LT(predicted, solved * 1.7);
}

TEST(Survey, GroupsTheRegimesThatExchange) {
  const study::NamedModel named{"m", on_a_line({0, 30, 1, 31, 32}), {}, {1, 2, 3, 5, 6}};
  const study::Survey original = survey(named.model);
  EXPECT_EQ(original.exchange.groups, (Groups{{1, 3, 4}, {0, 2}}));
  const study::Finding finding = first_of(study::mixing_findings(named), study::FindingKind::slow_exchange);
  EXPECT_EQ(std::get<Vector>(finding.figures.at("regimes")), (Vector{2, 5, 6, 1, 3}));
  EXPECT_EQ(std::get<Vector>(finding.figures.at("groups")), (Vector{1, 1, 1, 2, 2}));
  EXPECT_EQ(finding.remedies, (std::vector{verify::Remedy{"frame", "aligned"}}));
  EXPECT_EQ(study::exchange_forecast(named, original), describe(finding));

  const study::Survey aligned = survey(named.model, FrameKind::aligned);
  EXPECT_NEAR(aligned.exchange.time, 1, 1e-9);  // every q_ij is the mass of j
  EXPECT_FALSE(study::exchange_forecast(named, aligned));
}

TEST(Survey, DoesNotJoinTwoModesThroughALightOne) {
  const Model model{.mixture = {gaussian_component(1, {-20}, {{1}}), gaussian_component(1e-4, {0}, {{400}}),
                                gaussian_component(1, {20}, {{1}})}};
  EXPECT_EQ(survey(model).exchange.groups.size(), 2U);
}

TEST(Survey, FindsTheScalesInEachFrame) {
  const Model model{.mixture = {gaussian_component(2, {0, 0}, {{1e-6, 0}, {0, 1e6}}),
                                gaussian_component(1, {1, 1}, {{4e-6, 0}, {0, 1e6}})}};
  const auto expect_scales = [&](FrameKind kind, double narrowest, double widest) {
    EXPECT_NEAR(survey(model, kind).scales.narrowest / narrowest, 1, 1e-12) << name(kind);
    EXPECT_NEAR(survey(model, kind).scales.widest / widest, 1, 1e-12) << name(kind);
  };
  expect_scales(FrameKind::original, 1e-3, 1e3);
  expect_scales(FrameKind::shared, std::sqrt(1 / 2.5), std::sqrt(4 / 2.5));  // the masses are equal
  expect_scales(FrameKind::aligned, 1, 1);
}

TEST(Survey, LeavesOutAComponentThatNoRunVisitsUnlessItStartsThere) {
  Model model{.mixture = {gaussian_component(1, {20}, {{1}}), gaussian_component(1e-14, {0}, {{1e-6}})}};
  EXPECT_NEAR(survey(model).stability_limit(Scheme("SEBES")), 2, 1e-8);
  model.start.regime = 1;
  EXPECT_NEAR(survey(model).stability_limit(Scheme("SEBES")), 2e-3, 1e-11);
}

// By Lifson and Jackson, a ripple of amplitude a slows diffusion by I₀(a)², which is 182,811 for a = 8. That is for
// many wells; here about four hold the mass.
TEST(Survey, SeesTheBarriersWithinAComponent) {
  const double delay = survey({.mixture = {rippled(9, {8, 1})}}).scales.barrier_delay;
  EXPECT_GT(delay, 182'811 / 3.0);
  EXPECT_LT(delay, 182'811 * 3.0);
  EXPECT_LT(survey({.mixture = {rippled(1, {0, 0, 1})}}).scales.barrier_delay, 1.1);
}

// Two pairs of coordinates, each with the spreads 1e-3 and 1e3 along its diagonals, 7e5 spreads from the centre given.
TEST(Survey, FindsTheScalesOfATiltedPotentialFromAFarCentre) {
  const auto energy = [](auto x) {
    return (std::pow(x[0] - x[1] - 1000, 2) + std::pow(x[2] - x[3], 2)) / 4e-6 +
           (std::pow(x[0] + x[1], 2) + std::pow(x[2] + x[3], 2)) / 4e6;
  };
  const auto gradient = [](auto x, auto out) {
    for (const std::size_t k : {0U, 2U}) {
      const double across = (x[k] - x[k + 1] - (k == 0 ? 1000 : 0)) / 2e-6;
      out[k] = (x[k] + x[k + 1]) / 2e6 + across;
      out[k + 1] = (x[k] + x[k + 1]) / 2e6 - across;
    }
  };
  const Model model{.mixture = {Component{0, make_potential(4, energy, gradient)}}};
  // A spread from a thousand independent points is good to 2.2%.
  const study::Scales scales = survey(model).scales;
  EXPECT_NEAR(scales.narrowest / 1e-3, 1, 0.1);
  EXPECT_NEAR(scales.widest / 1e3, 1, 0.1);
  EXPECT_NEAR(survey(model, FrameKind::aligned).scales.narrowest, 1, 0.1);
}

// Its mean curvature is 4. A difference of slopes across a kink grows without bound as its points close in.
TEST(Survey, DoesNotTakeAKinkForAnInfiniteCurvature) {
  const auto energy = [](auto x) { return 2 * (std::abs(x[0]) + std::abs(x[1]) + std::abs(x[2]) + std::abs(x[3])); };
  const auto gradient = [](auto x, auto out) {
    std::ranges::transform(x, out.begin(), [](double entry) { return std::copysign(2.0, entry); });
  };
  const study::Scales scales = survey({.mixture = {Component{0, make_potential(4, energy, gradient)}}}).scales;
  EXPECT_NEAR(scales.typical, 0.5, 0.05);
  EXPECT_GT(scales.narrowest, scales.typical / 10);
}

// By Kramers a barrier of 14 delays by the order of e¹⁴ = 1e6, and one of 14 / 6 by that of 10.
TEST(Survey, CreditsAHotterRegimeWithCrossingABarrier) {
  const auto wells = [](double height) {
    return Component{0, make_potential(
                            1, [=](auto x) { return height * std::pow(x[0] * x[0] - 1, 2); },
                            [=](auto x, auto out) { out[0] = 4 * height * x[0] * (x[0] * x[0] - 1); })};
  };
  EXPECT_GT(survey({.mixture = {wells(14)}}).scales.barrier_delay, 1e4);
  EXPECT_LT(survey({.mixture = {wells(14), wells(14.0 / 6)}}).scales.barrier_delay, 300);
}

TEST(Survey, RefusesADensityThatDoesNotFallOff) {
  const auto flat = make_potential(
      4, [](auto x) { return x[0] * x[0]; }, [](auto, auto out) { std::ranges::fill(out, 0.0); });
  EXPECT_THROW(survey({.mixture = {Component{0, flat}}}), InputError);
}

}  // namespace
}  // namespace shmc::test
