#include <fmt/format.h>
#include <gmock/gmock.h>

#include "experiments/command/tests/support/checks.hpp"
#include "experiments/command/tests/support/formats.hpp"
#include "shmc/verify/registry.hpp"
#include "verify/tests/support/budget.hpp"

namespace shmc::test {
namespace {

using ::testing::HasSubstr;

std::string small_run() { return fmt::format("--samples 3000 --seed {} --false-alarm {}", seed(), level()); }

std::string verdict_of(const io::Value& result, const std::string& name) {
  for (const io::Value& check : result.at("checks").list()) {
    if (check.at("name").text() == name) return check.at("verdict").text();
  }
  return "missing";
}

TEST(Verify, PrintsAVerdictALineAndWritesAReport) {
  const Sandbox sandbox;
  const Result result = sandbox.run("verify " + shipped("three-on-a-line.toml") + small_run() + " --out report");
  ASSERT_EQ(result.status, 0) << result.out << result.err;
  EXPECT_THAT(result.out, HasSubstr("\npass           detailed-balance [density rates] (Equation 2.10)"));
  EXPECT_THAT(result.out, HasSubstr(" passed, 0 failed, "));
  for (const std::string check : {"flight-moments", "switching", "detailed-balance", "minorization-map"}) {
    EXPECT_THAT(sandbox.read("report/report.md"), HasSubstr("(" + check + ".png)"));
    EXPECT_THAT(sandbox.list("report"), ::testing::Contains(check + ".png"));
  }

  const io::Value stored = io::parse_json(sandbox.read("report/verify.json"));
  double false_alarm = 0;
  for (const io::Value& check : stored.at("checks").list()) false_alarm += check.at("false_alarm").number();
  EXPECT_GT(false_alarm, 0);
  EXPECT_LE(false_alarm, level());
}

TEST(Verify, OutsideTheAssumptionsIsNoFailure) {
  const Sandbox sandbox;
  sandbox.write("quartic.toml",
                "[[component]]\nweight = 1\nmean = [0, 0]\ncovariance = [[1, 0], [0, 1]]\nquartic = 0.1\n");
  const Result result = sandbox.run("verify quartic.toml --json " + small_run());
  ASSERT_EQ(result.status, 0) << result.out << result.err;
  expect_format_kept("verify-1.json", result.out);
  EXPECT_EQ(result.json().at("format").count(), 1);
  EXPECT_EQ(verdict_of(result.json(), "potentials"), "pass");
  EXPECT_EQ(verdict_of(result.json(), "lipschitz-gradients"), "not applicable");
  EXPECT_EQ(verdict_of(result.json(), "drift"), "not applicable");
}

TEST(Verify, ListsTheRegistryWithoutAModel) {
  const Sandbox sandbox;
  const Result listed = sandbox.run("verify --list");
  ASSERT_EQ(listed.status, 0) << listed.err;
  for (const verify::Check& check : verify::registry())
    EXPECT_THAT("\n" + listed.out, HasSubstr(fmt::format("\n{} ", check.name)));
  EXPECT_EQ(sandbox.run("verify --list --json").json().at("checks").list().size(), verify::registry().size());
  const Result bare = sandbox.run("verify");
  EXPECT_EQ(bare.status, 2);
  EXPECT_THAT(bare.err, HasSubstr("MODEL is required"));
}

TEST(Verify, RunsOnlyTheNamedChecks) {
  const Sandbox sandbox;
  const Result result =
      sandbox.run("verify --only generator " + shipped("paper.toml") + "--only kick,potentials --json");
  ASSERT_EQ(result.status, 0) << result.err;
  const io::Value json = result.json();
  EXPECT_EQ(json.at("checks").list().size(), 3);
  EXPECT_EQ(json.at("checks").list().at(0).at("finding").at("kind").text(), "within-tolerance");
  for (const char* name : {"generator", "kick", "potentials"}) EXPECT_EQ(verdict_of(json, name), "pass");

  const Result misspelt = sandbox.run("verify " + shipped("paper.toml") + "--only swiching");
  EXPECT_EQ(misspelt.status, 2);
  EXPECT_THAT(misspelt.err, HasSubstr("did you mean 'switching'?"));
  EXPECT_EQ(sandbox.run("verify " + shipped("paper.toml") + "--only ''").status, 2);
}

TEST(Verify, SaysThatSlowMixingLeftNothingChecked) {
  const Sandbox sandbox;
  sandbox.write("apart.toml",
                "[[component]]\nweight = 1\nmean = [0]\ncovariance = [[1]]\n"
                "[[component]]\nweight = 1\nmean = [20]\ncovariance = [[1]]\n");
  const Result result = sandbox.run("verify apart.toml --only theorems " + small_run());
  EXPECT_THAT(result.out, HasSubstr("0 passed, 0 failed"));
  EXPECT_THAT(result.out, HasSubstr("The chain mixes slowly on this model"));
  EXPECT_THAT(result.err, HasSubstr("no check passed"));
  EXPECT_EQ(result.status, 1);
}

TEST(Verify, SaysBeforeAndAfterWhichRegimesExchangeSlowly) {
  const Sandbox sandbox;
  const std::string run = " --only kick " + small_run();
  const Result slow = sandbox.run("verify " + shipped("fits/iris.json") + run);
  EXPECT_TRUE(exits(slow, 0, {"{1, 3}, {2}", "--frame aligned"}));
  EXPECT_TRUE(mentions(slow.out, {"Right steps do not make a run right"}));
  EXPECT_TRUE(sandbox.run("verify --json " + shipped("paper.toml") + run).json().at("warnings").list().empty());
}

TEST(Verify, RefusesABudgetThatCannotWork) {
  const Sandbox sandbox;
  for (const std::string option : {"--samples 10", "--false-alarm 0", "--false-alarm 2"}) {
    const Result result = sandbox.run("verify " + shipped("paper.toml") + option);
    EXPECT_EQ(result.status, 2) << option;
    EXPECT_THAT(result.err, HasSubstr(option.substr(0, option.find(' '))));
  }
}

}  // namespace
}  // namespace shmc::test
