#include <array>
#include <cmath>
#include <numbers>

#include <gtest/gtest.h>

#include "shmc/error.hpp"
#include "shmc/verify/checks.hpp"
#include "verify/numerics/distributions.hpp"
#include "verify/oracle/flight_law.hpp"
#include "verify/oracle/lyapunov.hpp"
#include "verify/oracle/ode.hpp"
#include "verify/oracle/simulator.hpp"
#include "verify/stats/comparisons.hpp"
#include "verify/tests/support/models.hpp"

// The judges, judged: each oracle and statistic against a second method or a value known in closed form.

namespace shmc::verify {
namespace {

TEST(MatrixExponential, SolvesTheForwardEquation) {
  for (const std::size_t m : {1U, 2U, 7U, 50U}) {
    const Matrix q = ReferenceModel(test::lopsided_model(2, m)).generator(Vector{0.3, -0.4});
    const Matrix p = transition_probabilities(q, 0.7);
    Vector law(m);
    law.back() = 1;
    const auto forward = [&](const Vector& now, Vector& slope) {
      slope.assign(m, 0);
      for (std::size_t i = 0; i < m; ++i) add_scaled(slope, now[i], q.row(i));
    };
    solve_ode(forward, law, 0.7);
    for (std::size_t j = 0; j < m; ++j) EXPECT_NEAR(p(m - 1, j), law[j], 1e-11);
  }
}

// y' = -y³ has y = 1 / √(2t + 1/y₀²). One step across the whole interval overflows.
TEST(Ode, SurvivesAnOverflowingStepAndRefusesNaN) {
  Vector y = {30};
  solve_ode([](const Vector& at, Vector& slope) { slope[0] = -at[0] * at[0] * at[0]; }, y, 1);
  EXPECT_NEAR(y[0], 1 / std::sqrt(2 + 1.0 / 900), 1e-10);
  EXPECT_THROW(solve_ode([](const Vector&, Vector& slope) { slope[0] = std::nan(""); }, y, 1), std::overflow_error);
}

// For two regimes, P₁₁ = (q₂₁ + q₁₂ exp(-(q₁₂ + q₂₁) t)) / (q₁₂ + q₂₁).
TEST(MatrixExponential, KeepsItsDigitsWhenStiff) {
  EXPECT_NEAR(transition_probabilities({{-1, 1}, {2, -2}}, 0.5)(0, 0), (2 + std::exp(-1.5)) / 3, 1e-15);
  EXPECT_NEAR(transition_probabilities({{-1e9, 1e9}, {1e-3, -1e-3}}, 0.5)(0, 0), 1e-12, 1e-21);
}

// At φ = π/2 the velocity is the start's until the first refreshment, and standard normal after it. From rest,
// E[v(s) v(s')] = (1 - e^(-λs)) e^(-λ(s' - s)) for s < s', and Var x is its double integral.
TEST(FlightMoments, MatchFullRefreshmentInClosedForm) {
  constexpr double rate = 1.7;
  const double none = std::exp(-rate);
  const Matrix moving = flight_moments(rate, 0, 1, 2, 4);
  EXPECT_NEAR(moving(0, 4), 16 * none + 3 * (1 - none), 1e-11);
  EXPECT_NEAR(moving(1, 0), 2 * (1 - none) / rate, 1e-11);
  EXPECT_NEAR(flight_moments(rate, 0, 1, 0, 2)(2, 0), 2 * (rate * (1 + none) - 2 * (1 - none)) / (rate * rate), 1e-11);
}

TEST(Simulator, FollowsAnOscillatorBetweenEvents) {
  const ReferenceModel reference({.mixture = {gaussian_component(1, {1}, {{0.25}})}, .refreshment = {0, 1}});
  State state{{2}, {0}};
  ASSERT_TRUE(Simulator(reference, 1).evolve(state, 1.3));
  EXPECT_NEAR(state.position[0], 1 + std::cos(2.6), 1e-4);  // some tens of steps, each good to 1e-6
  EXPECT_NEAR(state.velocity[0], -2 * std::sin(2.6), 1e-4);
}

// The bound is found by completing squares; here it is tried state by state.
TEST(Lyapunov, TheConstantsBoundTheExactExpectation) {
  Model model = test::lopsided_model(2, 3);
  model.refreshment.rate = 80;
  const ReferenceModel reference(model);
  const Constants constants = find_constants(reference).value();
  ASSERT_LT(constants.least_rate, 80);
  for (const Lyapunov& w : {lyapunov_by_recipe(model.refreshment, constants), search_lyapunov(reference, false),
                            search_lyapunov(reference, true)}) {
    const Drift drift = find_drift(reference, w).value();
    for (std::size_t n = 0; n < 60; ++n) {
      State state{reference.probe(n % 3, 0.01 * std::pow(1.5, n), n), Vector(2), n % 3};
      add_scaled(state.velocity, std::pow(10, n % 5) / 10, generic_direction(2, n));
      const double h = drift.h0 / std::pow(8, n % 4);
      EXPECT_LE(expected_after_step(reference, w, state, h), (1 - drift.c1 * h) * w(reference, state) + drift.c2 * h);
    }
  }
}

// As h → 0, (4.1) contracts a mode of precision p only if a - cλ(1 - cos φ)/2 lies within λ sin²φ √p / 2 of p. In
// Section 6 that is within 0.18 of 0.498 and within 0.36 of 2.027.
TEST(Lyapunov, NoFunctionOfThePapersFormServesItsExample) {
  const ReferenceModel reference(test::section_6_model());
  EXPECT_FALSE(find_drift(reference, search_lyapunov(reference, false)));
  EXPECT_TRUE(find_drift(reference, search_lyapunov(reference, true)));
}

// Each model meets (4.2), so Lemma 4.3 holds. Its W contracts by about h/(λσ²) in a step, and h₀ is at most 4/λ.
TEST(Lyapunov, RoundingDoesNotRefuteTheLemma) {
  const auto outcome = [](double variance, double rate) {
    const Model model{.mixture = {gaussian_component(1, {0, 0}, {{1, 0}, {0, variance}})},
                      .refreshment = {.rate = rate}};
    const ReferenceModel reference(model);
    const Constants constants = find_constants(reference).value();
    EXPECT_LT(constants.least_rate, rate);
    const bool found = find_drift(reference, lyapunov_by_recipe(model.refreshment, constants)).has_value();
    return found ? Outcome::pass : check_drift(library_sampler(), model, {}).outcome;  // which then samples nothing
  };
  EXPECT_EQ(outcome(1, 1e6), Outcome::pass);
  EXPECT_EQ(outcome(1e4, 1e4), Outcome::pass);
  for (const auto& [variance, rate] : {std::pair{3e6, 1e4}, {1e4, 1e5}, {1, 1e7}, {1, 1e10}}) {
    EXPECT_EQ(outcome(variance, rate), Outcome::inconclusive) << variance << ", " << rate;
  }
}

// Abramowitz and Stegun, tables 26.1, 26.8 and 26.10; the others by hand.
TEST(Distributions, MatchTheTables) {
  EXPECT_NEAR(normal_tail(2), 0.022750131948, 1e-12);
  EXPECT_NEAR(normal_critical(0.05), 1.959964, 1e-6);
  EXPECT_NEAR(student_critical(4, 0.05), 2.776, 1e-3);
  EXPECT_NEAR(chi_square_tail(10, 18.3070), 0.05, 1e-5);
  EXPECT_NEAR(binomial_tail(10, 0.5, 9), 11.0 / 1024, 1e-15);
  EXPECT_NEAR(poisson_tail(2, 2), 1 - 3 * std::exp(-2), 1e-15);
}

Verdict judge_count(std::uint64_t count, std::size_t comparisons, double false_alarm) {
  Comparisons all;
  all.count("heads", count, 1000, 0.3);
  for (std::size_t i = 1; i < comparisons; ++i) all.count("other", 500, 1000, 0.5);
  return all.verdict({"coin", "", ""}, {.false_alarm = false_alarm});
}

TEST(Comparisons, ACountFailsNoMoreOftenThanItsShare) {
  for (const std::size_t comparisons : {1U, 10U}) {
    double rate = 0;
    for (std::uint64_t count = 200; count < 400; ++count) {
      if (judge_count(count, comparisons, 1e-3).failed())
        rate += binomial_tail(1000, 0.3, count) - binomial_tail(1000, 0.3, count + 1);
    }
    EXPECT_LE(rate, 1e-3 / static_cast<double>(comparisons));
    EXPECT_GT(rate, 0.5e-3 / static_cast<double>(comparisons));
  }
}

TEST(Comparisons, TheDetectableErrorIsSeen99TimesIn100) {
  const double wrong = 0.3 + judge_count(300, 1, 1e-9).detectable;
  std::uint64_t first_failure = 300;
  while (!judge_count(first_failure, 1, 1e-9).failed()) ++first_failure;
  EXPECT_GE(binomial_tail(1000, wrong, first_failure), 0.99);
  EXPECT_LT(binomial_tail(1000, 0.3 + (wrong - 0.3) * 0.8, first_failure), 0.99);
}

TEST(Comparisons, WhatIsNotFiniteFails) {
  for (const double bad : {std::nan(""), HUGE_VAL}) {
    std::array<Comparisons, 4> each;
    Sample sample;
    for (int n = 0; n < 2000; ++n) sample.add(n == 7 ? bad : n % 2);
    each[0].close("fine", 1, 1, 0);
    each[0].close("fine", bad, 1, 1e9);
    each[1].at_most("bad", bad, 1);
    each[2].mean("bad", sample, 0.5, 0);
    each[3].mean_at_most("bad", sample, 1, 0);
    for (const Comparisons& comparisons : each) EXPECT_TRUE(comparisons.verdict({}).failed()) << bad;
  }
}

TEST(Comparisons, NothingComparedIsInconclusiveAndABadRateRefused) {
  EXPECT_EQ(Comparisons().verdict({}).outcome, Outcome::inconclusive);
  for (const double rate : {0.0, 1.0, std::nan("")}) EXPECT_THROW(judge_count(300, 1, rate), InputError);
}

Outcome judge_order(double constant, double linear, double square, double fourth) {
  BiasSeries series{{{"a series", {}}}, 2, 2};
  for (const double h : {0.8, 0.55, 0.37, 0.1}) {
    series.curves[0].points.push_back({h, constant + h * (linear + h * (square + h * h * fourth)), 3e-4});
  }
  return check_order("series", series, {}).outcome;
}

TEST(OrderCheck, TellsSecondOrderFromLowerAndFromNoise) {
  EXPECT_EQ(judge_order(0, 0, -0.3, 0), Outcome::pass);
  EXPECT_EQ(judge_order(0, 0, 0.3, 0.02), Outcome::pass);
  EXPECT_EQ(judge_order(0.01, 0, 0.3, 0), Outcome::fail);
  EXPECT_EQ(judge_order(0, 0.1, 0.3, 0), Outcome::fail);
  EXPECT_EQ(judge_order(0, 0, 0.001, 0), Outcome::inconclusive);
  EXPECT_EQ(judge_order(0, 0, 0, 0.3), Outcome::inconclusive);
}

}  // namespace
}  // namespace shmc::verify
