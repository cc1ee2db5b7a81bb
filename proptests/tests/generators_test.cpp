#include <set>

#include "proptests/tests/support.hpp"

namespace shmc::test {
namespace {

std::string without_spaces(std::string text) {
  std::erase_if(text, [](char c) { return c == ' ' || c == '\n'; });
  return text;
}

/// What RapidCheck prints for the first value that a false property drew, after shrinking.
std::string counterexample(const Property& property) {
  rc::detail::FailureResult failure{};
  return try_cases(property, cases_to_find_a_fault, true).match(failure) ? failure.counterExample.at(0).second : "none";
}

/// A value beside the source text that made it.
template <class T>
struct Pasted {
  T value;
  std::string text;
};
#define PASTED(...) \
  Pasted<decltype(__VA_ARGS__)> { __VA_ARGS__, without_spaces(#__VA_ARGS__) }

template <class T>
void expect_printed_as_pasted(const Pasted<T>& pasted) {
  EXPECT_EQ(without_spaces(rc::toString(pasted.value)), pasted.text);
}

/// Each false claim below has one smallest counterexample, which every seed must reach.
void expect_shrinks_to(bool (*claim)(const ModelCase&), const Pasted<ModelCase>& smallest) {
  EXPECT_EQ(without_spaces(counterexample([=] { RC_ASSERT(claim(*models())); })), smallest.text) << repeat();
  EXPECT_FALSE(claim(smallest.value));
}

bool coordinates_are_independent(const ModelCase& model) {
  return std::ranges::all_of(model.components, [](const ComponentCase& component) {
    const Gaussian gaussian(component.mean, component.covariance);
    double trace = 0;
    for (std::size_t k = 0; k < gaussian.dimension(); ++k)
      trace += gaussian.precision()(k, k) * component.covariance(k, k);
    return trace < static_cast<double>(gaussian.dimension()) + 1e-9;
  });
}

bool forces_grow_linearly(const ModelCase& model) {
  return std::ranges::all_of(model.components, [](const ComponentCase& component) {
    Vector force(component.mean.size());
    component.component().potential->gradient(Vector(force.size(), 1e6), force);
    return std::abs(force[0]) < 1e13;
  });
}

bool switching_has_a_closed_form(const ModelCase& drawn) {
  const Model model = drawn.model();
  return !Generator(model.mixture, model.rates, model.start.position).destination_rates().empty();
}

TEST(Shrinking, EndsInASmallModelThatCanBePasted) {
  expect_shrinks_to(coordinates_are_independent,
                    PASTED(shmc::proptests::ModelCase{.components = {{.mean = {0, 0}, .covariance = {{1, 1}, {1, 2}}}},
                                                      .start = {.position = {0, 0}, .velocity = {0, 0}}}));
  expect_shrinks_to(forces_grow_linearly,
                    PASTED(shmc::proptests::ModelCase{
                        .components = {{.mean = {0}, .covariance = {{1}}, .perturbation = {.quartic = 1}}},
                        .start = {.position = {0}, .velocity = {0}}}));
  expect_shrinks_to(switching_has_a_closed_form,
                    PASTED(shmc::proptests::ModelCase{.components = {{.mean = {0}, .covariance = {{1}}},
                                                                     {.mean = {0}, .covariance = {{1}}},
                                                                     {.mean = {0}, .covariance = {{1}}}},
                                                      .rates = {.family = shmc::RateFamily::barker},
                                                      .start = {.position = {0}, .velocity = {0}}}));
}

TEST(Shrinking, EndsInTheSimplestOfEachKind) {
  EXPECT_EQ(counterexample([] { RC_ASSERT((*words()).empty()); }), "\"SEBES\"");
  EXPECT_EQ(counterexample([] { RC_ASSERT(*reals(-5, 5, 0.01) < 1.23); }), "2");
  EXPECT_EQ(counterexample([] { RC_ASSERT((*rates()).scale < 3); }), "shmc::Rates{.scale = 4}");
  EXPECT_EQ(counterexample([] { RC_ASSERT((*rate_matrices()).rows() < 2U); }), "shmc::Matrix{{0, 0}, {0, 0}}");
  EXPECT_EQ(counterexample([] { RC_ASSERT((*refreshments()).rate > 0); }), "shmc::Refreshment{.rate = 0}");
  EXPECT_EQ(counterexample([] { RC_ASSERT((*states(1, 3)).regime == 0U); }),
            "shmc::State{.position = {0}, .velocity = {0}, .regime = 1}");
  EXPECT_EQ(counterexample([] { RC_ASSERT((*frames(1, 2)).placements()[0].factor(0, 0) <= 1); }),
            "shmc::Frame({shmc::Placement{.centre = {0}, .factor = {{2}}}})");
}

TEST(Printing, GivesTheSourceOfEveryMember) {
  expect_printed_as_pasted(PASTED(shmc::proptests::ModelCase{
      .components = {{.weight = 0.30000000000000004,
                      .mean = {-1.5},
                      .covariance = {{0.25}},
                      .perturbation = {.ripple_amplitude = 1, .ripple_frequency = 2, .quartic = 0.1}},
                     {.mean = {1e+20}, .covariance = {{4}}, .degrees_of_freedom = 3}},
      .rates = {.family = shmc::RateFamily::density, .scale = 0},
      .switch_method = shmc::SwitchMethod::closed_form,
      .refreshment = {.rate = 0, .angle = 1e-09},
      .start = {.position = {1}, .velocity = {2}, .regime = 1}}));
  expect_printed_as_pasted(PASTED(shmc::proptests::ModelCase{.switch_method = shmc::SwitchMethod::gillespie}));
  expect_printed_as_pasted(PASTED(shmc::proptests::ComponentCase{.weight = 2, .mean = {0}, .covariance = {{1}}}));
  expect_printed_as_pasted(PASTED(shmc::Frame()));
  expect_printed_as_pasted(PASTED(shmc::Frame({shmc::Placement{.centre = {0}, .factor = {{2}}}})));
  expect_printed_as_pasted(PASTED(
      shmc::Frame({shmc::Placement{.centre = {0}, .factor = {{2}}}, shmc::Placement{.centre = {1}, .factor = {{1}}}})));
}

PotentialKind kind_of(const ComponentCase& component) {
  if (component.degrees_of_freedom > 0) return PotentialKind::student;
  if (component.perturbation.quartic > 0) return PotentialKind::quartic;
  return component.perturbation.ripple_amplitude != 0 ? PotentialKind::rippled : PotentialKind::gaussian;
}

void expect_within(const ModelCase& drawn, const Domain& domain) {
  const Model model = drawn.model();
  validate(model);
  const auto within = [](std::size_t n, Count count) { return n >= count.least && n <= count.most; };
  EXPECT_TRUE(within(model.mixture.dimension(), domain.dimension) && within(model.mixture.regimes(), domain.regimes));
  for (const ComponentCase& component : drawn.components) {
    EXPECT_EQ(std::ranges::count(domain.potentials, kind_of(component)), 1);
  }
}

TEST(Generators, DrawAndShrinkOnlyToValidModelsOfTheDomain) {
  const Domain narrow{{2, 4}, {3, 5}, {PotentialKind::student, PotentialKind::rippled}, 0};
  const Domain extreme{.dimension = {31, 32}, .regimes = {1}, .octaves = ill_conditioned};
  Random random({seed()});
  for (const Domain& domain : {Domain{}, narrow, extreme}) {
    for (int walk = 0; walk < 5; ++walk) {
      rc::Maybe<rc::Shrinkable<ModelCase>> at = models(domain)(rc::Random(random.bits()));
      for (int depth = 0; at && depth < 8; ++depth) {
        expect_within(at->value(), domain);
        at = rc::seq::at(at->shrinks(), random.bits() % 10);
      }
    }
  }
}

// The rarest of these comes in 15% of models, so 300 miss it once in 1e21 runs.
TEST(Generators, ReachEverySizeKindAndSetting) {
  std::set<std::string> seen;
  Random random({seed()});
  for (int n = 0; n < 300; ++n) {
    const ModelCase model = models()(rc::Random(random.bits())).value();
    seen.insert({"d" + std::to_string(model.start.position.size()), "m" + std::to_string(model.components.size()),
                 "kind" + std::to_string(static_cast<int>(kind_of(model.components[0]))),
                 std::string(name(model.rates.family)), std::string(name(model.switch_method))});
  }
  EXPECT_EQ(seen.size(), 5 + 4 + 4 + rate_families.size() + switch_methods.size());
}

TEST(Generators, RealsAreTheDecimalsThatOneWouldType) {
  std::set<double> seen;
  Random random({seed()});
  for (int n = 0; n < 300; ++n) seen.insert(reals(-0.15, 0.3, 0.1)(rc::Random(random.bits())).value());
  EXPECT_EQ(seen, (std::set{-0.1, 0.0, 0.1, 0.2, 0.3}));
}

TEST(Generators, StudentsPotentialHasItsDensity) {
  const ComponentCase cauchy{.mean = {1}, .covariance = {{4}}, .degrees_of_freedom = 1};
  EXPECT_DOUBLE_EQ(cauchy.component().potential->energy(Vector{7}), std::log(10));
  const ComponentCase plane{.mean = {0, 0}, .covariance = {{1, 0}, {0, 1}}, .degrees_of_freedom = 5};
  EXPECT_DOUBLE_EQ(plane.component().potential->energy(Vector{3, 4}), 3.5 * std::log(6));
}

TEST(Generators, RefuseWhatTheyCannotDraw) {
  const std::vector<Property> refusals{[] {
                                         models({.dimension = {0, 2}});
                                       },
                                       [] { models({.dimension = {33}}); },
                                       [] {
                                         mixtures({.regimes = {3, 2}});
                                       },
                                       [] { mixtures({.potentials = {}}); },
                                       [] { mixtures({.octaves = 7}); },
                                       [] { mixtures({.octaves = -1}); },
                                       [] { rate_matrices({0}); },
                                       [] { states(0); },
                                       [] { frames(1, 0); },
                                       [] { reals(0.1, 0.2, 1); },
                                       [] { reals(0, 1, 0); },
                                       [] { reals(0, 1, 1e-9); },
                                       [] { reals(0, std::nan(""), 1); },
                                       [] {
                                         (void)ComponentCase{1, {0}, {{1}}, {.quartic = 1}, 3}.component();
                                       },
                                       [] {
                                         (void)ComponentCase{1, {0}, {{1}}, {}, -1}.component();
                                       }};
  for (std::size_t n = 0; n < refusals.size(); ++n) EXPECT_THROW(refusals[n](), InputError) << "refusal " << n;
}

}  // namespace
}  // namespace shmc::test
