// `shmc sample` on real fits, and on the inputs that tempt it to call wrong draws healthy.

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <sstream>

#include "experiments/command/tests/support/checks.hpp"
#include "experiments/command/tests/support/findings.hpp"
#include "verify/tests/support/budget.hpp"

namespace shmc::test {
namespace {

using io::Value;

Result sample(const Sandbox& box, const std::string& arguments) {
  return box.run("sample " + arguments + " --out d --no-plots --json --seed " + std::to_string(seed()));
}

const Value& variable(const Value& json, std::size_t k) { return json.at("variables").list().at(k); }

/// A finding's remedies as flags, made as a user's script would make them.
std::string flags_for(const Result& result, std::string_view kind) {
  const Value remedies = remedies_of(result, kind);
  std::string flags;
  for (auto [option, value] : remedies.entries()) {
    std::ranges::replace(option, '_', '-');
    flags += fmt::format(" --{} {}", option, value.is_number() ? fmt::to_string(value.number()) : value.text());
  }
  return flags;
}

::testing::AssertionResult unhealthy(const Result& result, std::initializer_list<std::string_view> kinds) {
  if (result.json().at("healthy").flag()) return ::testing::AssertionFailure() << "healthy; " << repeat();
  return (result.status == 0 ? finds(result, kinds) : exits(result, 0)) << repeat();
}

/// With an effective size of 20,000 or more, each bound is over 5.5 standard errors beyond the step's bias.
void expect_right(const Result& result) {
  ASSERT_TRUE(exits(result, 0));
  const Value json = result.json();
  EXPECT_TRUE(json.at("healthy").flag()) << result.err << repeat();
  for (const Value& regime : json.at("regimes").list()) {
    EXPECT_NEAR(regime.at("share").number(), regime.at("mass").number(), 0.02) << repeat();
  }
  for (std::size_t k = 1; k < json.at("variables").list().size(); ++k) {
    const Value& x = variable(json, k);
    const double deviation = x.at("exact_sd").number();
    EXPECT_NEAR(x.at("mean").number(), x.at("exact").number(), 0.1 * deviation) << k << repeat();
    EXPECT_NEAR(x.at("sd").number(), deviation, 0.05 * deviation) << k << repeat();
  }
}

class RealFit : public ::testing::TestWithParam<std::string> {};

TEST_P(RealFit, IsHealthyAndRightWithNoFlag) {
  expect_right(sample(Sandbox(), shipped("fits/" + GetParam() + ".json") + "--strict"));
}

INSTANTIATE_TEST_SUITE_P(Each, RealFit,
                         ::testing::Values("iris", "geyser", "wine-13", "wine-13-standardised", "diabetes"));

// Liang and Wong (2001) give E x = (4.478, 4.905) and E x² = (25.605, 33.920).
TEST(Fits, TwentyModesHaveThePublishedMoments) {
  const Result result = sample(Sandbox(), shipped("twenty-modes.toml"));
  expect_right(result);
  const Value json = result.json();
  for (const auto& [k, mean, square] : {std::tuple(1U, 4.478, 25.605), std::tuple(2U, 4.905, 33.920)}) {
    const double exact = variable(json, k).at("exact").number();
    EXPECT_NEAR(exact, mean, 5e-4);
    EXPECT_NEAR(std::pow(variable(json, k).at("exact_sd").number(), 2) + exact * exact, square, 5e-4);
  }
}

TEST(Fits, ThePrintedFlagsRepeatATunedRun) {
  const Sandbox box;
  const Value tuned = sample(box, shipped("rippled.toml") + "--draws 200").json();
  const std::string draws = box.read("d/draws.csv");
  const Value repeated = sample(box, shipped("rippled.toml") + tuned.at("settings").at("flags").text()).json();
  EXPECT_TRUE(tuned.at("settings").at("tuned").flag());
  EXPECT_FALSE(repeated.at("settings").at("tuned").flag());
  EXPECT_EQ(box.read("d/draws.csv"), draws);
}

TEST(Fits, OneWellOfSeveralIsNotHealthy) {
  const Result result = sample(Sandbox(), input("wells.toml") + "--h 0.1 --thin 20");
  EXPECT_TRUE(unhealthy(result, {"disagreement"}));
  EXPECT_EQ(figures_of(result, "disagreement").at("cause").text(), "barriers");
  EXPECT_GT(remedies_of(result, "disagreement").at("thin").number(), 20);
  const Value json = result.json();
  EXPECT_NEAR(variable(json, 1).at("exact").number(), 0, 1e-9);
  EXPECT_NEAR(variable(json, 1).at("exact_sd").number(), 3.274, 5e-4);
}

TEST(Fits, ARareDistantModeIsMissedAloudAndTheRemedyFindsIt) {
  const Sandbox box;
  const Result result = sample(box, input("rare.toml") + "--h 0.5 --thin 20");
  EXPECT_TRUE(unhealthy(result, {"slow-exchange", "disagreement"}));
  EXPECT_EQ(figures_of(result, "disagreement").at("mean_variable").text(), "x[1]");
  EXPECT_EQ(remedies_of(result, "disagreement").at("frame").text(), "aligned");
  EXPECT_NEAR(variable(result.json(), 1).at("exact").number(), 4.501, 1e-9);
  EXPECT_TRUE(exits(sample(box, input("rare.toml") + "--strict " + flags_for(result, "disagreement")), 0)) << repeat();
}

TEST(Fits, ARunWithoutRefreshmentIsNotHealthy) {
  const Sandbox box;
  box.write("m.toml", "[[component]]\nweight = 1\nmean = 0\ncovariance = 1\n[start]\nposition = 1.414\n");
  // From this start the spread is right, and the law is not.
  EXPECT_TRUE(unhealthy(sample(box, "m.toml --h 0.1 --thin 7 --refresh-rate 0"), {"no-refreshment"}));
}

TEST(Fits, AChainThatDoesNotMoveIsCalledStuck) {
  const Sandbox box;
  box.write("m.toml", "[[component]]\nweight = 1\nmean = 3\ncovariance = 1\n");
  const Result at_rest = sample(box, "m.toml --h 0.5 --refresh-rate 0");
  ASSERT_TRUE(unhealthy(at_rest, {"stuck-chain"}));
  EXPECT_EQ(figures_of(at_rest, "stuck-chain").at("cause").text(), "unrefreshed-velocity");
  const Result tiny_steps = sample(box, "m.toml --h 1e-30");
  ASSERT_TRUE(unhealthy(tiny_steps, {"stuck-chain"}));
  EXPECT_EQ(remedies_of(tiny_steps, "stuck-chain").at("h").number(), 0.36);
}

TEST(Fits, LangevinNearItsLimitHasAWrongSpreadAndTheRemedyMendsIt) {
  const Sandbox box;
  box.write("m.toml", "[[component]]\nweight = 1\nmean = 0\ncovariance = 1\n");
  const Result result = sample(box, "m.toml --scheme langevin --h 3.8 --thin 21");
  EXPECT_TRUE(unhealthy(result, {"disagreement"}));
  EXPECT_EQ(figures_of(result, "disagreement").at("spread_variable").text(), "x[1]");
  EXPECT_EQ(figures_of(result, "disagreement").at("cause").text(), "large-step");
  EXPECT_TRUE(exits(sample(box, "m.toml --scheme langevin --h 3.8 --strict"), 1));
  EXPECT_TRUE(exits(sample(box, "m.toml --scheme langevin --strict " + flags_for(result, "disagreement")), 0))
      << repeat();
}

TEST(Fits, AnEmptiedComponentDoesNotSetTheStep) {
  const Result result = sample(Sandbox(), input("emptied.json") + "--frame original");
  expect_right(result);
  EXPECT_EQ(result.json().at("settings").at("h").number(), 0.8);  // as for one unit Gaussian
}

TEST(Fits, NoCheckFailsOnCollinearColumns) {
  const Result result = Sandbox().run("verify " + input("collinear.json") + "--seed " + std::to_string(seed()) +
                                      " --false-alarm " + (std::ostringstream() << level()).str());
  EXPECT_TRUE(exits(result, 0)) << repeat();
}

TEST(Fits, RegimesKeepTheirNumbersWhenOneIsLeftOut) {
  const Sandbox box;
  const Result result = sample(box, input("zero-weight.json"));
  expect_right(result);
  EXPECT_EQ(result.json().at("regimes").list().at(0).at("regime").count(), 2U);
  EXPECT_NEAR(variable(result.json(), 0).at("exact").number(), 2.5, 1e-12);
  EXPECT_TRUE(mentions(box.read("d/chain_01.csv"), {"\n2,", "\n3,"}));
  EXPECT_FALSE(mentions(box.read("d/chain_01.csv"), {"\n1,"}));
}

TEST(Fits, NearlyCollinearColumnsAreSampled) { expect_right(sample(Sandbox(), input("collinear.json"))); }

TEST(Fits, ThePlotsShowTheWorstVariableFirst) {
  const Sandbox box;
  box.write("m.json", R"({"covariance_type": "diag", "weights_": [1], "means_": [[0, 0, 0, 0, 0, 0, 0, 0]],
                          "covariances_": [[1, 1, 1, 1, 1, 1, 1, 1e8]]})");
  ASSERT_TRUE(
      exits(box.run("sample m.json --h 0.2 --draws 500 --thin 30 --out d --seed " + std::to_string(seed())), 0));
  for (const char* script : {"d/trace.gp", "d/density.gp"}) {
    const std::string text = box.read(script);
    EXPECT_EQ(text.find("x["), text.find("x[8]")) << script << repeat();
  }
}

}  // namespace
}  // namespace shmc::test
