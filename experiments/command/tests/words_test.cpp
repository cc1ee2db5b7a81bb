// Words beyond the paper's, and the cheapest run, through the program.

#include <cmath>

#include "experiments/command/tests/support/checks.hpp"
#include "shmc/ensemble/ensemble.hpp"
#include "shmc/io/model_file.hpp"
#include "verify/tests/support/budget.hpp"

namespace shmc::test {
namespace {

std::string as_json() { return " --json --seed " + std::to_string(seed()); }

TEST(Words, ABadOneIsRefusedWithItsCause) {
  const Sandbox box;
  const std::string bias = "bias " + shipped("paper.toml");
  EXPECT_TRUE(exits(box.run(bias + "--scheme 'SE(0.4)BE(0.4)S'"), 2, {"do not add up", "0.8"}));
  EXPECT_TRUE(exits(box.run(bias + "--scheme 'SE(0.2)BEBES'"), 2, {"not symmetric"}));
  EXPECT_TRUE(exits(box.run(bias + "--scheme SEBES+MH --method spectral"), 2, {"Metropolis", "time-average"}));
}

TEST(Words, AnAdjustedWordReportsItsAcceptanceAndHasNoOrder) {
  const Result result = Sandbox().run("bias " + shipped("paper.toml") +
                                      "--scheme sebes+mh --h 0.9,0.45 --tolerance 0.1 "
                                      "--time 2000 --burn-in 600 --trajectories 512 --richardson" +
                                      as_json());
  ASSERT_TRUE(exits(result, 0));
  const io::Value json = result.json();
  EXPECT_TRUE(json.at("orders").list().empty());
  const io::Value& row = json.at("results").list().at(0);
  // A literal simulation accepts 0.825. Of 1e5 steps, at least a tenth count as independent.
  EXPECT_NEAR(row.at("acceptance").number(), 0.825, 0.001 + critical_z(2) * std::sqrt(0.825 * 0.175 / 1e4));
  EXPECT_NEAR(row.at("bias").number(), 0, critical_z(2) * row.at("error").number());
}

TEST(Words, TheFlagsOfATunedRunRepeatItThroughAShell) {
  const Sandbox box;
  const std::string sample = "sample " + shipped("three-on-a-line.toml") + "--no-plots" + as_json();
  const Result tuned = box.run(sample + " --scheme 'SB(0.2)EBEB(0.2)S+MH' --draws 300 --out tuned");
  ASSERT_TRUE(exits(tuned, 0));
  EXPECT_LT(tuned.json().at("chains").list().at(0).at("acceptance").number(), 1);
  ASSERT_TRUE(exits(box.run(sample + " --out again " + tuned.json().at("settings").at("flags").text()), 0));
  EXPECT_EQ(box.read("again/draws.csv"), box.read("tuned/draws.csv"));
}

/// Runs the recommended trajectory many times. Its error must meet the tolerance, and not by a wide margin.
io::Value expect_cheapest_run_to_hold(const std::string& text, const std::string& flags, double tolerance) {
  const Sandbox box;
  box.write("m.toml", text);
  const io::Value json =
      box.run("bias m.toml --tolerance " + std::to_string(tolerance) + " " + flags + as_json()).json();
  const io::Value& run = json.at("cheapest_run");
  constexpr double repeats = 2048;
  const EnsembleSettings settings{.h = run.at("h").number(),
                                  .steps = run.at("warmup").count(),
                                  .averaged_steps = run.at("steps").count(),
                                  .trajectories = static_cast<std::uint64_t>(repeats),
                                  .seed = seed()};
  const Moments means =
      Ensemble(io::parse_model("m", text).model, Scheme(run.at("scheme").text()), settings, {squared_norm()})
          .run(1)
          .moments[0];
  const double error = std::hypot(means.mean - json.at("target").number(), means.standard_error() * std::sqrt(repeats));
  EXPECT_LT(error / tolerance, 1 + critical_z(2) / std::sqrt(2 * repeats)) << repeat();
  EXPECT_GT(error / tolerance, 0.6) << repeat();
  return run;
}

TEST(Words, TheSolversCheapestRunHasItsErrorAndBeatsThePapersWord) {
  const std::string text = contents(source_path("experiments/models/three-on-a-line.toml"));
  const io::Value best = expect_cheapest_run_to_hold(text, "--method spectral", 0.06);
  const io::Value sebes = expect_cheapest_run_to_hold(text, "--method spectral --scheme SEBES", 0.06);
  EXPECT_EQ(best.at("from").text(), "solver");
  EXPECT_LT(best.at("gradients").number(), sebes.at("gradients").number());
}

TEST(Words, TheCheapestRunForgetsAFarStart) {
  const std::string normal = "[[component]]\nweight = 1\nmean = 0\ncovariance = 1\n";
  const std::string rare_refreshments = "[refreshment]\nrate = 0.5\nangle = 1.5\n";
  expect_cheapest_run_to_hold(normal + rare_refreshments + "[start]\nposition = [30]\n",
                              "--scheme SBARABS --method spectral --h 0.2", 0.1);
  // Out there nearly every step is rejected, for hundreds of predicted mixing times.
  const Sandbox box;
  box.write("m.toml", normal + "[start]\nposition = [6]\n");
  const io::Value json =
      box.run("bias m.toml --scheme SEBES+MH --h 1.2 --burn-in 5000 --time 10000 --trajectories 256 --tolerance 0.1" +
              as_json())
          .json();
  EXPECT_TRUE(json.at("cheapest_run").kind() == io::Value::Kind::null ||
              json.at("cheapest_run").at("warmup").number() >= 5000 / 1.2);
}

TEST(Words, BeyondTheSolverTheCheapestRunComesFromSamples) {
  const std::string text =
      "[[component]]\nweight = 1\nmean = [0, 1, 0, 0]\n"
      "covariance = [[1, 0, 0, 0], [0, 2, 0, 0], [0, 0, 1, 0], [0, 0, 0, 1]]\n";
  const io::Value run =
      expect_cheapest_run_to_hold(text, "--scheme SEBES --time 3000 --burn-in 300 --trajectories 512", 0.15);
  EXPECT_EQ(run.at("from").text(), "samples");
  const io::Value best = expect_cheapest_run_to_hold(text, "--time 3000 --burn-in 300 --trajectories 512", 0.15);
  EXPECT_LT(best.at("gradients").number(), run.at("gradients").number() / 2);
}

}  // namespace
}  // namespace shmc::test
