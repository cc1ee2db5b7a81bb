// The reference values were computed independently of this project; see verify/tests/spectral.

#include <gmock/gmock.h>

#include <cmath>

#include "experiments/command/tests/support/checks.hpp"

namespace shmc::test {
namespace {

using ::testing::HasSubstr;

std::string spectral(const std::string& model, const std::string& flags) {
  return "bias " + shipped(model) + "--method spectral " + flags;
}

double number(const io::Value& json, const char* list, std::size_t n, const char* key) {
  return json.at(list).list().at(n).at(key).number();
}

TEST(Spectral, GivesTheStationaryBiasAndTheBiasAtATime) {
  const Sandbox box;
  const Result stationary = box.run(spectral("three-on-a-line.toml", "--scheme SEBES,esbse --h 0.4 --json --out out"));
  ASSERT_EQ(stationary.status, 0) << stationary.err;
  EXPECT_NEAR(number(stationary.json(), "results", 0, "bias"), -0.01531136, 1e-5);
  EXPECT_NEAR(number(stationary.json(), "results", 1, "bias"), -0.00649025, 1e-5);
  EXPECT_LT(number(stationary.json(), "results", 0, "error"), 1e-5);
  EXPECT_THAT(box.list("out"), ::testing::Contains("bias.png"));

  const Result timed =
      box.run(spectral("paper.toml", "--scheme SEBES,langevin --h 0.9 --time 200 --accuracy 1e-4 --json"));
  ASSERT_EQ(timed.status, 0) << timed.err;
  EXPECT_NEAR(number(timed.json(), "results", 0, "bias"), -0.230325, 1e-4);
  EXPECT_NEAR(number(timed.json(), "results", 1, "bias"), 0.596147, 1e-4);
}

// The biases were computed independently of this project, and are good to 2e-6.
TEST(Spectral, GivesTheBiasesOfTheTemperedWell) {
  const Result result = Sandbox().run(spectral("tempered-well.toml", "--scheme SEBES,SBEBS,SBARABS --h 0.1 --json"));
  ASSERT_EQ(result.status, 0) << result.err;
  for (std::size_t n = 0; const double bias : {-0.004112, -0.001447, -0.001016}) {
    const double error = number(result.json(), "results", n, "error");
    EXPECT_NEAR(number(result.json(), "results", n, "bias"), bias, 2e-6 + error);
    EXPECT_LT(error, 5e-6);
    ++n;
  }
}

TEST(Spectral, RichardsonDoublesTheOrder) {
  const Result result =
      Sandbox().run(spectral("three-on-a-line.toml", "--h 0.4,0.2 --richardson --accuracy 1e-7 --json"));
  ASSERT_EQ(result.status, 0) << result.err;
  EXPECT_THAT(result.out, HasSubstr("SEBES+Richardson"));
  EXPECT_NEAR(number(result.json(), "results", 3, "bias"), -0.0110 * std::pow(0.4, 4) / 4, 5e-7);  // from 0.0110 h⁴
  EXPECT_NEAR(number(result.json(), "orders", 1, "order"), 4, 0.1);
}

TEST(Spectral, RefusalsNameTheCauseAndTheWayOut) {
  const Sandbox box;
  const auto expect_refusal = [&](const std::string& arguments, const char* message) {
    EXPECT_TRUE(exits(box.run(arguments), 2, {message})) << arguments;
  };
  expect_refusal(spectral("ten-dimensions.toml", ""), "Use --method ensemble");
  expect_refusal(spectral("paper.toml", "--h 1.5"), "past the stability limit");
  expect_refusal(spectral("paper.toml", "--trajectories 100"), "samples nothing");
  expect_refusal(spectral("paper.toml", "--checkpoint c"), "--checkpoint");
  expect_refusal("bias " + shipped("paper.toml") + "--accuracy 1e-3", "--method spectral");
}

}  // namespace
}  // namespace shmc::test
