#include <cmath>
#include <sstream>

#include "experiments/command/tests/support/checks.hpp"
#include "experiments/command/tests/support/findings.hpp"
#include "shmc/io/model_file.hpp"
#include "shmc/scheme/chain.hpp"
#include "verify/tests/support/budget.hpp"

namespace shmc::test {
namespace {

using io::Value;
using Names = std::vector<std::string>;

Names split(const std::string& text, char separator) {
  Names parts;
  std::istringstream stream(text);
  for (std::string part; std::getline(stream, part, separator);) parts.push_back(part);
  return parts;
}

std::string sample(const std::string& model, const std::string& flags) {
  return "sample " + shipped(model) + flags + " --no-plots --json --seed " + std::to_string(seed());
}

TEST(Sample, WritesTheLibrarysChainsToTheLastBit) {
  const Sandbox box;
  const Result result = box.run(
      sample("paper.toml", "--h 0.5 --chains 2 --draws 50 --warmup 7 --thin 30 --log-density --path scalar --out d"));
  ASSERT_TRUE(exits(result, 0));
  const Names lines = split(box.read("d/chain_02.csv"), '\n');
  const Names table = split(box.read("d/draws.csv"), '\n');
  ASSERT_EQ(lines.size(), 51U);
  ASSERT_EQ(table.size(), 101U);
  EXPECT_EQ(lines[0], "regime,x.1,x.2,lp__");
  EXPECT_EQ(table[0], ".chain,.iteration,regime,x[1],x[2],lp__");

  const Model model = io::parse_model("", contents(source_path("experiments/models/paper.toml"))).model;
  Chain chain(model, {seed(), 1});
  chain.advance(Scheme("SEBES"), 0.5, 7);
  const std::uint64_t early = chain.switches();
  for (std::size_t n = 1; n <= 50; ++n) {
    chain.advance(Scheme("SEBES"), 0.5, 30);
    const auto& [x, v, regime] = chain.state();
    Vector written;
    for (const std::string& cell : split(lines[n], ',')) written.push_back(std::stod(cell));
    EXPECT_EQ(written, (Vector{static_cast<double>(regime + 1), x[0], x[1], model.mixture.log_density(x)}));
    EXPECT_EQ(table[50 + n], "2," + std::to_string(n) + "," + lines[n]);
  }
  EXPECT_EQ(result.json().at("chains").list().at(1).at("switches").count(), chain.switches() - early);
}

TEST(Sample, FindsTheMomentsOfAGaussian) {
  // Verlet leaves a Gaussian's mean unbiased, and at this step its spreads within 1.2%. The draws span three batches of
  // the temporary files.
  const Sandbox box;
  box.write("m.toml", "[[component]]\nweight = 1\nmean = [3, -50]\ncovariance = [[1, 0.5], [0.5, 2]]\n");
  const Value json =
      box.run("sample m.toml --h 0.3 --chains 2 --draws 1e5 --thin 5 --out d --json --seed " + std::to_string(seed()))
          .json();
  for (const std::size_t k : {1U, 2U}) {
    const Value& x = json.at("variables").list().at(k);
    EXPECT_NEAR(x.at("mean").number(), k == 1 ? 3 : -50, critical_z(2) * x.at("error").number()) << repeat();
    EXPECT_LT(x.at("error").number(), 0.01);
  }
  EXPECT_TRUE(json.at("healthy").flag());  // R-hat - 1 is of order 1/ESS, a hundred times below the threshold
  EXPECT_EQ(box.list("d"),
            (Names{"chain_01.csv", "chain_02.csv", "density.gp", "density.pdf", "density.png", "draws.csv",
                   "regimes.csv", "summary.csv", "summary.json", "trace.gp", "trace.pdf", "trace.png"}));
}

TEST(Sample, GivesTheSameDrawsOnOneAndTwoThreads) {
  const Sandbox box;
  const std::string flags = "--h 0.2 --chains 3 --draws 300 --thin 10 ";
  const Result one = box.run(sample("wine.json", flags + "--threads 1 --out one"));
  ASSERT_TRUE(exits(one, 0));
  EXPECT_EQ(one.out, box.run(sample("wine.json", flags + "--threads 2 --out two")).out);
  EXPECT_EQ(box.read("one/draws.csv"), box.read("two/draws.csv"));
  EXPECT_NE(box.read("one/chain_01.csv"), box.read("one/chain_02.csv"));
}

TEST(Sample, DoesNotCallATrappedChainHealthy) {
  const Result result = Sandbox().run(sample("separated.toml", "--h 0.3 --warmup 0 --draws 20 --out d"));
  EXPECT_TRUE(exits(result, 0, {"warning: the modes do not mix: 4 of 4 chains never left"}));
  EXPECT_EQ(figures_of(result, "trapped-chains").at("trapped").number(), 4);
  const Value json = result.json();
  EXPECT_FALSE(json.at("healthy").flag() || json.at("modes_mix").flag());
  for (const char* key : {"rhat", "ess_bulk", "ess_tail", "error"}) {
    EXPECT_EQ(json.at("variables").list().at(1).at(key).kind(), Value::Kind::null) << key;
  }
  EXPECT_NEAR(json.at("regimes").list().at(1).at("mass").number(), 0.7, 1e-14);
}

TEST(Sample, NoticesAModeThatSwitchingChainsNeverReach) {
  const Sandbox box;
  box.write("m.json",
            R"({"covariance_type": "tied", "weights_": [1, 1, 2], "means_": [[0], [1], [60]], "covariances_": [[1]]})");
  const Value missed =
      figures_of(box.run("sample m.json --h 0.5 --draws 1000 --out d --no-plots --json"), "unvisited-mass");
  EXPECT_NEAR(missed.at("mass").number(), 0.5, 1e-12);
  EXPECT_EQ(missed.at("regime").number(), 3);
}

TEST(Sample, WritesNoDrawsIfAChainDiverges) {
  const Sandbox box;
  const Result result = box.run(sample("paper.toml", "--h 5 --out d"));
  EXPECT_TRUE(exits(result, 1, {"4 of 4 chains diverged"}));
  EXPECT_TRUE(finds(result, {"unstable-step", "chains-diverged"}));
  EXPECT_EQ(box.list("d"), Names{});
}

TEST(Sample, LeavesNoChainOfAnEarlierRun) {
  const Sandbox box;
  ASSERT_TRUE(exits(box.run(sample("paper.toml", "--h 0.5 --chains 3 --draws 1 --out d")), 0));
  box.write("d/chain_07.csv", "someone,else's\n");
  ASSERT_TRUE(exits(box.run(sample("paper.toml", "--h 0.5 --chains 1 --draws 1 --out d")), 0));
  EXPECT_EQ(box.list("d"),
            (Names{"chain_01.csv", "chain_07.csv", "draws.csv", "regimes.csv", "summary.csv", "summary.json"}));
}

TEST(Sample, WorksInFiftyDimensionsWithTwentyComponents) {
  Value::List means;
  for (int i = 0; i < 20; ++i) means.emplace_back(Vector(50, 0.01 * i));
  const Sandbox box;
  box.write("m.json", to_json(Value::table({{"covariance_type", "spherical"},
                                            {"weights_", Vector(20, 0.05)},
                                            {"means_", means},
                                            {"covariances_", Vector(20, 1)}})));
  const Value json =
      box.run("sample m.json --h 0.5 --chains 2 --draws 400 --warmup 50 --out d --no-plots --json").json();
  EXPECT_TRUE(json.at("modes_mix").flag());
  EXPECT_NEAR(json.at("variables").list().at(50).at("exact").number(), 0.095, 1e-14);
  EXPECT_TRUE(json.at("variables").list().at(50).at("ess_bulk").is_number());
}

}  // namespace
}  // namespace shmc::test
