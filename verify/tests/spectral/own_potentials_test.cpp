// The solver on potentials and observables that are formulas, with its own choice of grid.

#include <array>
#include <cmath>

#include <gtest/gtest.h>

#include "shmc/verify/target.hpp"
#include "shmc/verify/theorems.hpp"
#include "verify/tests/support/formulas.hpp"
#include "verify/tests/support/solvable.hpp"

namespace shmc::test::formulas {
namespace {

using verify::solver_safety;
using namespace verify::spectral;

Estimate bias_of(const Model& model, const char* word, double h, const Settings& settings,
                 const Statistic& statistic = {}) {
  return stationary_biases({model, Scheme(word), h}, {statistic}, settings).estimates[0];
}

void expect_agreement(Estimate a, Estimate b, double largest_error) {
  EXPECT_NEAR(a.value, b.value, solver_safety * (a.error + b.error));
  EXPECT_LT(a.error + b.error, largest_error);
}

// Hermite-Galerkin shares no representation with the stretched grid.
TEST(OwnPotential, GaussiansAsFormulasHaveTheBiasOfTheBuiltInOnes) {
  const Model built_in{.mixture = {gaussian_component(1, {0}, {{2}}), gaussian_component(1, {1}, {{0.5}})}};
  const Model typed{.mixture = {component(square(x()) / 4, {5}), component(square(x() - 1), {-3})}};
  for (const Statistic& statistic : {Statistic{}, Statistic{Statistic::Kind::half_space, 0, {-1}, 0.3}}) {
    expect_agreement(bias_of(typed, "SEBES", 0.4, {1e-5}, statistic),
                     bias_of(built_in, "SEBES", 0.4, {1e-6}, statistic), 2e-5);
  }
  const auto after = [](Model model) {
    model.start = {{1.5}, {0.5}, 1};
    return means_after({model, Scheme("BESEB"), 0.4}, 30, {{}}, {1e-3}).estimates[0];
  };
  expect_agreement(after(typed), after(built_in), 3e-3);
}

// Hermite-Galerkin settles on -0.00267 here. The value is that of a far finer grid.
TEST(OwnPotential, WidthsTenTimesApartGetTheStretchedGrid) {
  const Model model{.mixture = {gaussian_component(1, {0}, {{1}}), gaussian_component(8, {1}, {{0.01}})},
                    .rates = {RateFamily::gibbs, 5},
                    .refreshment = {5, 1.2}};
  const Statistic mass{Statistic::Kind::regime_mass};
  expect_agreement(bias_of(model, "SEBES", 0.05, {1e-4}, mass), {-0.0035498, 5e-7}, 1e-4);
}

// Lengths, times and 1/λ scale together.
TEST(OwnPotential, TheBiasDoesNotDependOnUnitsOrOrigin) {
  const auto scaled = [](double unit, double origin) {
    const FormulaTerm y = (x() - origin) / unit;
    const Model model{.mixture = {component(square(square(y) - 1) + y / 3, {origin + 2 * unit})},
                      .refreshment = {2 / unit, 1}};
    return bias_of(model, "EBE", 0.15 * unit, {1e-5}, observable(square(y)));
  };
  const Estimate plain = scaled(1, 0);
  expect_agreement(scaled(0.01, 30), plain, 2e-5);
  expect_agreement(scaled(100, -1e4), plain, 2e-5);
}

// With complete refreshment at each step OBABO is Euler's chain x ← x - δ U' + √(2δ) Z, for δ = h²/2. Expanding its
// kernel in δ gives the stationary density ρ (1 + δ f), with f = U'²/4 - U''/2 up to a constant.
TEST(OwnPotential, HeavyTailsHaveTheLeadingBiasOfEulersChain) {
  constexpr double freedom = 3;
  const Model model{.mixture = {component(student(freedom, square(x())))}, .refreshment = {1e3, 1.5}};
  const FormulaTerm slope = (freedom + 1) * x() / (freedom + square(x()));
  const FormulaTerm curvature = (freedom + 1) * (freedom - square(x())) / square(freedom + square(x()));
  const FormulaTerm f = square(slope) / 4 - curvature / 2;
  const double coefficient = verify::exact_mean(model.mixture, observable(f * (square(x()) - 3))).value() / 2;
  constexpr double h = 0.3;
  const Estimate found = bias_of(model, "OBABO", h, {.tolerance = 1e-4, .work = 2e9});
  // The next term is smaller by about h² U'' at most, and U'' ≤ 4/3.
  EXPECT_NEAR(found.value, coefficient * h * h,
              solver_safety * found.error + std::abs(coefficient) * std::pow(h, 4) * 4 / 3);
  EXPECT_LT(found.error, std::abs(found.value) / 20);
}

TEST(OwnObservable, AFormulaHasTheBiasOfTheSameBuiltInStatistic) {
  const Model line = solvable::line();
  const Statistic above{Statistic::Kind::half_space, 0, {1}, 1};
  const Statistic below{Statistic::Kind::half_space, 0, {-1}, 1};
  const Estimate right = bias_of(line, "SEBES", 0.4, {1e-6}, above);
  const Estimate left = bias_of(line, "SEBES", 0.4, {1e-6}, below);
  expect_agreement(bias_of(line, "SEBES", 0.4, {1e-5}, observable(square(x()) > 1)),
                   {left.value + right.value, left.error + right.error}, 2e-5);
  for (const char* word : {"SEBES", "langevin"}) {
    expect_agreement(bias_of(solvable::paper(), word, 0.6, {1e-3}, observable(square(x(1)) + square(x(2)), 2)),
                     bias_of(solvable::paper(), word, 0.6, {1e-3}), 2e-3);
  }
}

TEST(OwnObservable, BothMethodsAgreeOnAFormulaInAFrame) {
  const Frame frame({{{0.2}, {{1.2}}}, {{2}, {{0.8}}}, {{-2}, {{1}}}});
  const Model model = frame.transform(solvable::line(RateFamily::gibbs));
  Statistic statistic = observable(cos(2 * x()) + x() * in_regime(2));
  statistic.frame = frame;
  const auto mean = [&](Method method) {
    return stationary_means({model, Scheme("SEBES"), 0.4}, {statistic}, {.tolerance = 1e-5, .method = method})
        .estimates[0];
  };
  expect_agreement(mean(Method::hermite), mean(Method::fourier), 2e-5);
}

template <std::invocable SubstepCall>
void expect_cause(SubstepCall call, const std::string& cause) {
  try {
    call();
    ADD_FAILURE() << "no refusal for: " << cause;
  } catch (const Unsolvable& refusal) {
    EXPECT_NE(std::string(refusal.what()).find(cause), std::string::npos) << refusal.what();
  }
}

TEST(OwnPotential, RefusalsNameTheirCause) {
  const auto refused = [](const FormulaTerm& energy, double h, const std::string& cause) {
    expect_cause([&] { bias_of({{component(energy)}}, "SEBES", h, {1e-4}); }, cause);
  };
  refused(student(2, square(x())), 0.2, "has no mean");
  refused(log1p(square(x())) / 2, 0.2, "cannot be normalised");
  refused(abs(x() - 0.3) + square(x()), 0.2, "jumps at x = 0.3");
  refused(pow(x(), 4), 0.5, "is unstable beyond");
  expect_cause([] { decay_rate({{{component(student(5, square(x())))}}, Scheme("EBE"), 0.2}); }, "as heavy as a power");
  expect_cause([] { bias_of(solvable::paper(), "SEBES", 0.5, {1e-3}, observable(x(1) > 0, 2)); }, "in one dimension");
  const Mixture unequal{gaussian_component(1, {0, 0}, {{1, 0}, {0, 1}}),
                        gaussian_component(8, {1, 0}, {{0.01, 0}, {0, 1}})};
  expect_cause([&] { bias_of({unequal}, "SEBES", 0.05, {1e-4}); }, "five times as wide");
  expect_cause([] { bias_of(solvable::single(), "EBE", 0.5, {1e-3}, observable(1 / x())); }, "has no mean");
}

}  // namespace
}  // namespace shmc::test::formulas
