#include <limits>

#include "lib/tests/examples.hpp"

namespace shmc::test {
namespace {

constexpr double infinity = std::numeric_limits<double>::infinity();

TEST(Scheme, GivesEachLetterItsShareOfTheStep) {
  const Scheme scheme("sEbEbEs");
  EXPECT_EQ(scheme.name(), "SEBEBES");
  Vector fractions;
  for (const Stage& stage : scheme.stages()) fractions.push_back(stage.fraction);
  EXPECT_THAT(fractions, testing::ElementsAre(0.5, 1.0 / 3, 0.5, 1.0 / 3, 0.5, 1.0 / 3, 0.5));
  EXPECT_TRUE(Scheme("Langevin").is_langevin());
}

TEST(Scheme, MergesTheStagesThatMeetBetweenSteps) {
  const auto merged = [](const char* word, std::uint64_t steps) {
    std::string text;
    Scheme(word).for_each_merged_stage(steps, [&](Stage stage) {
      text += static_cast<char>(stage.substep);
      if (stage.fraction != 1) text += stage.fraction == 0.5 ? "½" : "?";
    });
    return text;
  };
  EXPECT_EQ(merged("SEBES", 0), "");
  EXPECT_EQ(merged("SEBES", 1), "S½E½BE½S½");
  EXPECT_EQ(merged("BEB", 3), "B½EBEBEB½");
  EXPECT_EQ(merged("langevin", 2), "");
}

TEST(Scheme, RefusesWhatIsNoPalindromeOverItsLetters) {
  EXPECT_THAT([] { return Scheme("SEB"); }, refused("palindrome"));
  EXPECT_THAT([] { return Scheme("BUOUB"); }, refused("letters"));
  EXPECT_THAT([] { return Scheme("SES"); }, refused("both E and B"));
  EXPECT_THAT([] { return Scheme(""); }, refused("both E and B"));
  EXPECT_THAT([] { validate(overlapping(1, 2), Scheme("EBE"), 0.1); }, refused("has no S"));
  EXPECT_NO_THROW(validate(overlapping(1, 1), Scheme("EBE"), 0.1));
}

TEST(Scheme, ReadsFractionsAndTheAdjustment) {
  const Scheme scheme("se(.21)bebe( 2.1e-1 )s+mh");
  EXPECT_EQ(scheme.name(), "SE(0.21)BEBE(0.21)S+MH");
  EXPECT_TRUE(scheme.is_adjusted());
  Vector fractions;
  for (const Stage& stage : scheme.stages()) fractions.push_back(stage.fraction);
  EXPECT_THAT(fractions, testing::Pointwise(testing::DoubleEq(), {0.5, 0.21, 0.5, 0.58, 0.5, 0.21, 0.5}));
  EXPECT_FALSE(Scheme("BAOAB").is_adjusted());
  EXPECT_FALSE(Scheme("BAOAB").switches());
  EXPECT_DOUBLE_EQ(Scheme("A(0.25)O(0.25)BE(0.5)BO(0.25)A(0.25)").share_of(Substep::thermostat), 0.5);
}

TEST(Scheme, StatesItsOrderAndItsDynamics) {
  for (const char* word : {"SEBES", "EBE", "SBAOABS+MH"}) {
    const Scheme scheme(word);
    EXPECT_EQ(scheme.order(), 2) << word;
    EXPECT_EQ(scheme.time_scale(3), 3) << word;
    EXPECT_TRUE(scheme.has_velocity()) << word;
  }
  const Scheme langevin("langevin");
  EXPECT_EQ(langevin.order(), 1);
  EXPECT_EQ(langevin.time_scale(3), 9);
  EXPECT_FALSE(langevin.has_velocity());
}

TEST(Scheme, NamesWhatIsWrongWithAWord) {
  for (const auto& [word, cause] : std::initializer_list<std::pair<const char*, const char*>>{
           {"SE(0.2)BEBES", "not symmetric: letter 2 takes 0.2 of h, and its mirror image 0.4"},
           {"SE(0.4)BE(0.4)S", "those of E come to 0.8, not 1"},
           {"S(0.3)EBES(0.3)", "those of S come to 0.6"},
           {"EB(0.9)E", "those of B come to 0.9"},
           {"SE(0.5)BEBE(0.5)S", "leaves nothing for its unmarked E"},
           {"AEBEA", "the letters that move, E and A, come to 2"},
           {"OEBEO", "the letters that refresh, E, R and O, come to 2"},
           {"SBABS", "never refreshes"},
           {"SBRBS", "or A in place of E"},
           {"E(0,5)BE", "'0,5', which is not a decimal"},
           {"E()BE", "not a decimal"},
           {"E(nan)BE", "not a decimal"},
           {"E(-0.5)BE", "above 0"},
           {"E(0.5BE", "no ')'"},
           {"(0.5)EBE", "follows no letter"},
           {"EBE+M", "final +MH"},
           {"EBE+MH+MH", "final +MH"},
           {"langevin+MH", "cannot be adjusted"}}) {
    EXPECT_THAT([text = word] { return Scheme(text); }, refused(cause)) << word;
  }
}

TEST(Scheme, SubstepsWithThePapersLettersAloneRefuseTheOthers) {
  struct Three {
    void flight(double /*t*/) {}
    void kick(double /*t*/) {}
    void switch_regime(double /*t*/) {}
  } three;
  EXPECT_THAT([&] { step(three, Scheme("BAOAB").stages(), 1); }, refused("have no A"));
}

TEST(Adjustment, RefusesRatesThatAreNotReversibleWhereverItMeetsThem) {
  Model model = overlapping(1, 2);
  const Scheme adjusted("SEBES+MH");
  const auto barker = [](auto logs, std::size_t from, std::size_t to) {
    return 1 / (1 + std::exp(logs[from] - logs[to]));
  };
  model.rates.custom = [=](auto, auto logs, std::size_t from, std::size_t to) { return barker(logs, from, to); };
  for (const std::string& path : available_paths())
    EXPECT_NO_THROW(make_block(model, {}, 9, path)->advance(adjusted, 1, 300));

  model.rates.custom = [](auto...) { return 1.0; };
  EXPECT_THAT([&] { validate(model, adjusted, 0.5); }, refused("needs reversible rates"));
  EXPECT_NO_THROW(validate(model, Scheme("SEBES"), 0.5));

  model.rates.custom = [=](auto x, auto logs, std::size_t from, std::size_t to) {
    return barker(logs, from, to) * (from == 0 && std::abs(x[0]) > 5 ? 1.001 : 1);
  };
  model.start = {{4}, {8}};
  EXPECT_NO_THROW(validate(model, adjusted, 0.5));
  for (const std::string& path : available_paths()) {
    EXPECT_THAT([&] { make_block(model, {}, 9, path)->advance(adjusted, 0.5, 5); }, refused("needs reversible rates"));
  }
}

TEST(Adjustment, ARefusedStepLeavesNoWorkBehind) {
  const Model model = overlapping(2, 2);
  for (const std::string& path : available_paths()) {
    const auto block = make_block(model, {}, 1, path);
    const State start{{1, 1}, {1, 1}};
    block->set_state(0, start);
    EXPECT_THROW(block->advance(Scheme("BESEB+MH"), 1e9, 1), InputError);
    block->set_state(0, start);
    block->advance(Scheme("BESEB+MH"), 1e-5, 1);
    EXPECT_NE(block->states().position(0, 0), 1) << path;
  }
}

TEST(Adjustment, RejectsAStepThatOverflows) {
  Model model = overlapping(2, 3);
  model.refreshment.rate = 0;
  model.start = {{1, 1}, {1, -2}, 1};
  for (const std::string& path : available_paths()) {
    const auto block = make_block(model, {}, 5, path);
    block->advance(Scheme("SEBEBES+MH"), 1e120, 3);
    State end;
    block->states().read(4, end);
    EXPECT_EQ(end.position, model.start.position) << path;
    EXPECT_EQ(end.velocity, (Vector{-1, 2})) << path;
    EXPECT_EQ(end.regime, 1U) << path;
  }
}

TEST(Scheme, CountsWholeStepsDespiteRounding) {
  EXPECT_EQ(step_count(0.3, 0.1), 3U);
  EXPECT_EQ(step_count(0.2999999, 0.1), 2U);
  EXPECT_EQ(step_count(200, 0.9), 222U);
  EXPECT_EQ(step_count(0, 0.9), 0U);
  EXPECT_THAT([] { step_count(1, 0); }, refused("step size"));
  EXPECT_THAT([] { step_count(1, 1e-300); }, refused("steps"));
}

TEST(Langevin, LimitIsOneOverTheLargestExitRate) {
  EXPECT_DOUBLE_EQ(largest_langevin_step(overlapping(2, 3, RateFamily::gibbs)), 1 / 0.8);
  EXPECT_DOUBLE_EQ(largest_langevin_step(overlapping(2, 3, RateFamily::barker)), 1 / 1.6);
  EXPECT_EQ(largest_langevin_step(overlapping(2, 1)), infinity);
  // Unit bumps at ±1/2 sum to 2 exp(-1/8) at 0, which is neither one's mean; the third is too far away to count.
  const Model bumps{.mixture = {gaussian_component(1, {-0.5}, {{1}}), gaussian_component(1, {0.5}, {{1}}),
                                gaussian_component(1, {30}, {{1}})},
                    .rates = {RateFamily::density}};
  EXPECT_NEAR(largest_langevin_step(bumps), std::exp(0.125) / 2, 1e-6);
  EXPECT_THAT([&] { validate(bumps, Scheme("langevin"), 0.6); }, refused("largest usable h is 0.56657"));
}

TEST(Langevin, ChecksOwnRatesAtEachStep) {
  Model model = overlapping(1, 2);
  model.rates = {.custom = [](auto, auto, auto, auto) { return 4.0; }};
  for (const std::string& path : available_paths()) {
    EXPECT_THAT([&] { make_block(model, {}, 3, path)->langevin(0.3); }, refused("largest usable h is 0.25")) << path;
    EXPECT_THAT([&] { make_block(overlapping(1, 3), {}, 3, path)->langevin(9); }, refused("largest usable h")) << path;
  }
}

TEST(Model, RefusesSettingsOutOfRange) {
  const auto with = [](auto change) {
    return [change] {
      Model model = overlapping(2, 3, RateFamily::barker);
      change(model);
      validate(model);
    };
  };
  EXPECT_THAT(with([](Model& m) { m.refreshment.rate = -1; }), refused("refreshment rate"));
  EXPECT_THAT(with([](Model& m) { m.refreshment.angle = 45; }), refused("angle"));
  EXPECT_THAT(with([](Model& m) { m.rates.scale = infinity; }), refused("scale"));
  EXPECT_THAT(with([](Model& m) { m.switch_method = SwitchMethod::closed_form; }), refused("closed form"));
  EXPECT_THAT(with([](Model& m) { m.start.regime = 3; }), refused("between 1 and 3, not 4"));
  EXPECT_THAT(with([](Model& m) { m.start.position = {1}; }), refused("position has 1"));
  EXPECT_THAT(with([](Model& m) { m.start.velocity = {1, infinity}; }), refused("velocity is not finite"));
}

TEST(Gaussian, IsJudgedAlikeInAnyUnits) {
  for (const double s : {1e-100, 1.0, 1e100}) {
    EXPECT_NO_THROW(Gaussian({0, 0}, {{s * s, 0.3 * s}, {0.30000000000000004 * s, 1}}));
    EXPECT_THAT([s] { return Gaussian({0, 0}, {{s * s, 0.3 * s}, {0.1 * s, 1}}); }, refused("asymmetric"));
    EXPECT_THAT([s] { return Gaussian({0, 0}, {{0.1 * s * s, 0.3 * s}, {0.3 * s, 0.9}}); }, refused("singular"));
  }
}

TEST(Chain, TakesAUsersOwnPotential) {
  const auto quartic = make_potential(
      1, [](auto x) { return std::pow(x[0], 4); }, [](auto x, auto out) { out[0] = 4 * std::pow(x[0], 3); });
  const Model model{.mixture = {Component{0, quartic}}, .start = {.position = {2}}};
  Chain chain(model, {});
  chain.kick(0.25);
  chain.kick(0.25);
  EXPECT_EQ(chain.state().velocity[0], -16);
  EXPECT_EQ(chain.gradient_evaluations(), 1U);
  EXPECT_EQ(resolve_path(model), "scalar");
  EXPECT_THAT([&] { resolve_path(model, available_paths().front()); }, refused("no potential written in C++"));
  EXPECT_THAT([&] { resolve_path(model, "gpu"); }, refused("no path 'gpu'"));
}

TEST(Divergence, IgnoresAConstantInThePotential) {
  const auto shifted = [](double constant) {
    return make_potential(
        1, [=](auto x) { return x[0] * x[0] / 2 + constant; }, [](auto x, auto out) { out[0] = x[0]; });
  };
  const DivergenceTest has_diverged({.mixture = {{-1e6, shifted(-1e6)}, {1e6, shifted(1e6)}}});
  for (const std::size_t regime : {0U, 1U}) {
    EXPECT_FALSE(has_diverged({{31}, {31}, regime}));
    EXPECT_TRUE(has_diverged({{32}, {32}, regime}));
  }
}

TEST(Substeps, RefuseWhatWouldGiveAWrongLaw) {
  const Model model = overlapping(1, 3);
  Chain chain(model, {});
  EXPECT_THAT([&] { step(chain, Scheme("langevin").stages(), 0.1); }, refused("Langevin has none"));
  EXPECT_THAT([&] { return Generator(model.mixture, {.scale = -1}, Vector{0}); }, refused("scale"));
  EXPECT_THAT([&] { return Generator(model.mixture, {.scale = 1e308}, Vector{0}); }, refused("scale"));
  EXPECT_THAT([] { return Generator({{0, 1e308}, {1, 0}}); }, refused("from regime 1 to regime 2"));
  EXPECT_THAT([] { pick(Vector{-1, 2, 1}, 0.5); }, refused("negative"));
  EXPECT_THAT([] { pick(Vector{1e308, 1e308}, 0.5); }, refused("sum to inf"));
  EXPECT_THAT([&] { validate(model, Scheme("ESBSE"), 1e6); }, refused("refreshments"));
}

TEST(Chain, CountsItsSwitches) {
  Chain chain(overlapping(1, 3), {});
  std::uint64_t changes = 0;
  for (int n = 0; n < 500; ++n) {
    const std::size_t before = chain.state().regime;
    chain.switch_regime(1);
    if (chain.state().regime != before) ++changes;
  }
  EXPECT_GT(changes, 0U);
  EXPECT_EQ(chain.switches(), changes);
}

}  // namespace
}  // namespace shmc::test
