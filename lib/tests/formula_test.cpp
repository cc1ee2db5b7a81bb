#include <cmath>
#include <limits>

#include "lib/tests/examples.hpp"
#include "lib/tests/expression.hpp"
#include "shmc/model/frame.hpp"

namespace shmc::test {
namespace {

constexpr double rounding = std::numeric_limits<double>::epsilon();

const Expression x1 = coordinate(0);
const Expression x2 = coordinate(1);

auto undefined(const std::string& cause) { return testing::ThrowsMessage<UndefinedValue>(testing::HasSubstr(cause)); }

Vector slopes_of(const Expression& expression, const Vector& x) {
  Vector slopes(x.size());
  expression.in(x.size()).gradient(x, slopes);
  return slopes;
}

/// -∇U of each state, as a kick of length 1 from rest leaves it in the velocity.
std::vector<Vector> forces(const Model& model, const std::vector<State>& states, const std::string& path) {
  const auto block = make_block(model, {}, states.size(), path);
  for (std::size_t n = 0; n < states.size(); ++n) block->set_state(n, states[n]);
  block->kick(1);
  std::vector<Vector> found;
  State state;
  for (std::size_t n = 0; n < states.size(); ++n) {
    block->states().read(n, state);
    found.push_back(state.velocity);
  }
  return found;
}

TEST(Formula, HasTheValueAndGradientWorkedByHand) {
  const Formula formula = (3 * power(x1 * x1 - 1, 2) + call(Operation::exp, x1 * x2) / 2 - power(x2, -3)).in(2);
  const Vector x{0.7, -1.3};
  Vector slopes(2);
  const double e = std::exp(0.7 * -1.3);
  const double value = 3 * 0.51 * 0.51 + e / 2 + 1 / 2.197;
  EXPECT_NEAR(formula(x), value, 16 * rounding);
  EXPECT_NEAR(formula.gradient(x, slopes), value, 16 * rounding);
  EXPECT_NEAR(slopes[0], -12 * 0.7 * 0.51 - 1.3 * e / 2, 64 * rounding);
  EXPECT_NEAR(slopes[1], 0.7 * e / 2 + 3 / 2.8561, 64 * rounding);
}

TEST(Formula, ReadsTheRegimeButAnEnergyMayNot) {
  const Formula formula = (Expression({Operation::in_regime, 2}) * x1).in(1);
  EXPECT_EQ(formula(Vector{5}, 2), 5);
  EXPECT_EQ(formula(Vector{5}, 1), 0);
  EXPECT_THAT([&] { FormulaPotential(formula, {0}); }, refused("cannot read the regime"));
}

TEST(Formula, RefusesMalformedNodes) {
  EXPECT_THAT([] { Formula(1, {}); }, refused("at least one node"));
  EXPECT_THAT([] { (void)x2.in(1); }, refused("coordinate 2, but the dimension is 1"));
  EXPECT_THAT([] { Formula(1, {{}, {Operation::add, 0, 1}}); }, refused("must come before it"));
  EXPECT_THAT([] { Formula(1, {{static_cast<Operation>(200)}}); }, refused("no known operation"));
  EXPECT_THAT([] { (void)x1.in(1)(Vector{1, 2}); }, refused("was given 2 entries"));
}

TEST(Formula, HasASlopeOfZeroAtAKinkAndWhereAPartOverflows) {
  EXPECT_EQ(slopes_of(call(Operation::abs, x1), {0}), Vector{0});
  EXPECT_EQ(slopes_of(call(Operation::sqrt, x1 * x1 + x2 * x2), {0, 0}), (Vector{0, 0}));
  EXPECT_EQ(slopes_of(power(x1 * x1, 0.75), {0}), Vector{0});
  EXPECT_EQ(slopes_of(1 / (1 + call(Operation::exp, x1)), {800}), Vector{0});
}

TEST(Formula, KeepsFactorsOfAnySize) {
  EXPECT_DOUBLE_EQ(((1e-200 * x1) * (1e-200 * x2)).in(2)(Vector{1e200, 2e200}), 2);
  EXPECT_DOUBLE_EQ((x1 / 1e-310).in(1)(Vector{1e-310}), 1);
  EXPECT_EQ((3 * (x1 - 1e16)).in(1)(Vector{1e16 + 2}), 6);
}

TEST(Formula, DoesNotHideAnUndefinedPart) {
  const Expression logarithm = call(Operation::log, x1);
  for (const Expression& whole : {0 * logarithm, call(Operation::greater, logarithm, 0),
                                  call(Operation::maximum, logarithm, 0), call(Operation::maximum, 0, logarithm)}) {
    EXPECT_TRUE(std::isnan(whole.in(1)(Vector{-1})));
  }
}

TEST(FormulaPotential, SaysWhereItIsUndefined) {
  const Formula gamma(1, {{Operation::coordinate}, {Operation::log, 0, 0, 0, 6}, {Operation::subtract, 0, 1}},
                      {"x1 - log(x1)", {}});
  const FormulaPotential potential(gamma, {1});
  const std::string place = "log(-0.5) has no finite value, at character 6 of 'x1 - log(x1)', where x = (-0.5)";
  Vector slope(1);
  EXPECT_THAT([&] { (void)potential.energy(Vector{-0.5}); }, undefined(place));
  EXPECT_THAT([&] { potential.gradient(Vector{-0.5}, slope); }, undefined(place));  // though 1 - 1/x is finite
  EXPECT_EQ(potential.energy(Vector{0}), HUGE_VAL);
  EXPECT_THAT([&] { FormulaPotential(gamma, {0}); }, undefined("not finite at the centre: log(0)"));
  EXPECT_THAT([] { (void)call(Operation::sqrt, x1).component({0}); }, undefined("sqrt(0) has no finite slope"));
  const Component pole = call(Operation::log, x1 * x1).component({1});
  EXPECT_THAT([&] { (void)pole.potential->energy(Vector{0}); }, undefined("log(0)"));
}

TEST(FormulaPotential, StopsEveryPathWhereItIsUndefined) {
  const Model model{.mixture = {gaussian_component(1, {0}, {{1}}), (x1 - call(Operation::log, x1)).component({1})}};
  const Model framed = Frame({Placement{{1}, {{2}}}}).transform(model);
  for (const std::string& path : available_paths()) {
    SCOPED_TRACE(path);
    EXPECT_THAT([&] { forces(model, {{{1}, {0}, 1}, {{-3}, {0}, 1}}, path); }, undefined("x = (-3)"));
    EXPECT_THAT([&] { forces(framed, {{{1}, {0}, 1}, {{-3}, {0}, 1}}, path); }, undefined("x = (-5)"));
    EXPECT_EQ(forces(model, {{{2}, {0}, 1}, {{-3}, {0}, 0}}, path), (std::vector<Vector>{{-0.5}, {3}}));
    const auto block = make_block(model, {}, 1, path);
    block->set_state(0, {{-3}, {0}, 0});
    EXPECT_THAT([&] { block->switch_regime(1); }, undefined("x = (-3)"));
  }
}

TEST(FormulaPotential, CountsOverflowAsDivergence) {
  const Model model{.mixture = {(power(x1, 4) - power(x1, 2)).component({1}), power(x1, 6).component({1})}};
  for (const std::string& path : available_paths()) {
    const EnsembleSettings settings{.h = 5, .steps = 200, .trajectories = 20, .path = path};
    EXPECT_EQ(Ensemble(model, Scheme("SEBES"), settings, {squared_norm()}).run(1).diverged, 20U) << path;
  }
}

TEST(FormulaPotential, GivesEachLaneTheForceOfItsOwnRegime) {
  const Gaussian base({0.5, -1}, {{2, 0.3}, {0.3, 1}});
  const Model plain{.mixture = {{0, std::make_shared<PerturbedGaussian>(base, Perturbation{0.6, 3, 0.1})},
                                call(Operation::sqrt, x1 * x1 + x2 * x2).component({1, 1}),
                                {0, std::make_shared<Gaussian>(base)},
                                (call(Operation::cosh, x1) + power(x2 - x1 * x1, 2)).component({0, 0})}};
  Random random({});
  std::vector<State> states{{{0, 0}, {0, 0}, 1}};
  while (states.size() < Block::capacity - 3) {
    states.push_back({{random.normal(), random.normal()}, {0, 0}, pick(Vector{1, 1, 1, 9}, random.uniform())});
  }
  for (const Model& model : {plain, Frame({Placement{{1, -2}, {{0.5, 0}, {0.25, 2}}}}).transform(plain)}) {
    EXPECT_EQ(resolve_path(model), available_paths().front());
    const std::vector<Vector> expected = forces(model, states, "scalar");
    for (const std::string& path : available_paths()) {
      const std::vector<Vector> found = forces(model, states, path);
      for (std::size_t n = 0; n < states.size(); ++n) {
        // No term of a force exceeds 1e3, and each takes under 20 roundings.
        EXPECT_THAT(found[n], testing::Pointwise(testing::DoubleNear(2e4 * rounding), expected[n])) << path << ' ' << n;
      }
    }
  }
}

}  // namespace
}  // namespace shmc::test
