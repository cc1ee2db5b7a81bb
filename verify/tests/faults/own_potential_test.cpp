// The checks on potentials of which nothing is known but their code.

#include <algorithm>
#include <cmath>
#include <numbers>

#include "shmc/verify/checks.hpp"
#include "shmc/verify/target.hpp"
#include "verify/oracle/draws.hpp"
#include "verify/stats/comparisons.hpp"
#include "verify/tests/faults/promised.hpp"
#include "verify/tests/support/budget.hpp"

namespace shmc::test {
namespace {

using verify::hostile_model;
using verify::Verdict;

using Tamper = std::function<void(std::span<const double> x, std::span<double> gradient)>;

/// The same model, behind functions that hide what its potentials are.
Model disguised(Model model, const Tamper& tamper = {}) {
  std::vector<Component> components = model.mixture.components();
  for (Component& component : components) {
    const auto inner = component.potential;
    const auto gradient = [=](std::span<const double> x, std::span<double> out) {
      inner->gradient(x, out);
      if (tamper) tamper(x, out);
    };
    component.potential = make_potential(
        inner->dimension(), [=](auto x) { return inner->energy(x); }, gradient);
  }
  model.mixture = Mixture(components);
  return model;
}

Model on_the_line(double (*energy)(double), double (*slope)(double)) {
  return {
      .mixture = {{0, make_potential(
                          1, [=](auto x) { return energy(x[0]); }, [=](auto x, auto out) { out[0] = slope(x[0]); })}}};
}

std::vector<State> draws_of(const Model& model, const verify::Budget& budget) {
  const verify::ReferenceModel reference(model);
  return verify::TargetDraws(reference).exact(budget.samples, budget.stream().seed);
}

TEST(OwnPotential, ExactDrawsHaveTheMassesAndMomentsOfQuadrature) {
  Shares shares(4);
  for (const Model& model : {hostile_model("skewed", 2, 2), hostile_model("steep", 2, 2),
                             disguised(hostile_model("steep", 2, 2)), disguised(hostile_model("gaussian", 3, 2))}) {
    const verify::Budget budget = shares.next(40000);
    const std::vector<State> draws = draws_of(model, budget);
    ASSERT_EQ(draws.size(), budget.samples);
    const verify::Target target = verify::exact_target(model.mixture).value();
    verify::Sample means;
    verify::Sample products;
    for (const State& draw : draws) {
      means.add(draw.position[1]);
      products.add(draw.position[0] * draw.position[1]);
    }
    verify::Comparisons comparisons;
    const auto in_first = static_cast<std::uint64_t>(std::ranges::count(draws, 0U, &State::regime));
    comparisons.count("the first mass", in_first, draws.size(), target.masses[0], 1e-9);
    comparisons.mean("E[x₂]", means, target.mean()[1], 1e-9);
    comparisons.mean("E[x₁x₂]", products, target.second_moment()(0, 1), 1e-9);
    EXPECT_TRUE(passes(comparisons.verdict({"draws", "", ""}, budget)));
  }
}

TEST(OwnPotential, ExactDrawsReachCauchysTails) {
  const Model cauchy =
      on_the_line([](double x) { return std::log1p(x * x); }, [](double x) { return 2 * x / (1 + x * x); });
  const std::vector<State> draws = draws_of(cauchy, budget());
  ASSERT_FALSE(draws.empty());
  verify::Comparisons comparisons;
  for (const double edge : {0.3, 5.0, 200.0}) {
    const auto beyond = std::ranges::count_if(draws, [=](const State& draw) { return draw.position[0] > edge; });
    comparisons.count("a tail", static_cast<std::uint64_t>(beyond), draws.size(),
                      std::atan(1 / edge) / std::numbers::pi);
  }
  EXPECT_TRUE(passes(comparisons.verdict({"draws", "", ""}, budget())));
}

TEST(OwnPotential, AGradientThatIsWrongInAnyOnePatchFails) {
  for (const std::size_t d : {2U, 5U}) {
    const Model model = hostile_model("skewed", d, 1);
    EXPECT_TRUE(passes(verify::check_potentials(disguised(model))));
    for (int patch = 0; patch < 12; ++patch) {
      const auto tamper = [patch](std::span<const double> x, std::span<double> gradient) {
        const double radius = 0.6 + 0.5 * (patch % 3);
        if (std::hypot(x[0] - radius * std::cos(patch), x[1] - radius * std::sin(patch)) < 0.25) gradient[1] += 1e-3;
      };
      const Model wrong = disguised(model, tamper);
      EXPECT_TRUE(fails(verify_sampler(verify::library_sampler(), verify::Promise::order(2), wrong).front())) << patch;
    }
  }
}

TEST(OwnPotential, AKinkIsNoWrongGradient) {
  const Model laplace = on_the_line([](double x) { return x * x / 2 + std::abs(x - 0.3); },
                                    [](double x) { return x + std::copysign(1, x - 0.3); });
  EXPECT_TRUE(passes(verify::check_potentials(laplace)));
}

std::vector<Verdict> stationary_verdicts(const Model& model, const verify::Budget& budget) {
  return run_checks(verify::checks_named({"dynamics-invariance", "bias-order"}), verify::library_candidate(model),
                    budget);
}

TEST(OwnPotential, TheRegistryJudgesItsStationaryLaw) {
  Shares shares(2);
  const std::vector<Verdict> low = stationary_verdicts(disguised(hostile_model("steep", 2, 2)), shares.next(20000));
  EXPECT_TRUE(passes(low.front()));
  EXPECT_TRUE(passes(low.back()));
  const Model high = hostile_model("heavy", 5, 2);
  EXPECT_TRUE(passes(stationary_verdicts(disguised(high), shares.next(50000)).back()));
}

TEST(OwnPotential, AFaultShowsWithoutExactDraws) {
  const Model model = disguised(hostile_model("skewed", 5, 1));
  const auto judge = [&](const std::string& id) {
    return verify_sampler(promised(id).sampler, verify::Promise::exact(), model, budget(10000));
  };
  EXPECT_PRED1(verify::kept, judge("PartialHmc"));
  EXPECT_TRUE(fails(judge("NoFlip").back()));
}

}  // namespace
}  // namespace shmc::test
