// `sample` and `bias` on formulas that are hard, or wrong, in one way each.

#include <fmt/format.h>
#include <fmt/ranges.h>
#include <gmock/gmock.h>

#include <cmath>
#include <numbers>

#include "experiments/command/tests/support/findings.hpp"
#include "experiments/command/tests/support/program.hpp"
#include "shmc/model/matrix.hpp"
#include "verify/tests/support/budget.hpp"

namespace shmc::test {
namespace {

using testing::AllOf;
using testing::HasSubstr;

std::string typed_component(std::string_view energy, std::size_t dimension = 1, double centre = 0) {
  return fmt::format("[[component]]\nweight = 1\nenergy = \"{}\"\ncentre = [{}]\n", energy,
                     fmt::join(Vector(dimension, centre), ", "));
}

Result run_on_typed(const std::string& model, std::string_view command, std::string_view flags) {
  const Sandbox sandbox;
  sandbox.write("m.toml", model);
  return sandbox.run(fmt::format("{} m.toml --seed {} {}", command, seed(), flags));
}

Result sample_typed(const std::string& model, std::string_view flags) {
  return run_on_typed(model, "sample", fmt::format("--out o --no-plots --json --threads 1 {}", flags));
}

constexpr std::string_view few_steps = "--h 0.01 --draws 20 --warmup 0 --chains 1";

TEST(OwnFormula, WithoutAnIntegralIsRefusedWithTheDirectionOfItsMass) {
  struct Unnormalisable {
    std::string_view energy;
    std::size_t dimension;
    std::string_view direction;  // as a regular expression
  };
  for (const auto& [energy, dimension, direction] : {
           Unnormalisable{"x1", 1, "-1"},
           {"-x1^2", 1, "-?1"},
           {"x1^3", 1, "-1"},
           {"exp(x1)", 1, "-1"},
           {"0.3*log(1+x1^2)", 1, "-?1"},
           {"0.5*log(1+x1^2)", 1, "-?1"},
           {"5*cos(x1)", 1, "-?1"},
           {"x1^2 - 0.001*x1^4", 1, "-?1"},
           {"100*tanh(x1^2)", 1, "-?1"},
           {"(x1-x2)^2", 2, "(1, 1|-1, -1)"},
           {"(x2-x1^2)^2", 2, "0, 1"},
           {"x1^2 + x2^2 - 0.001*x1^2*x2^2", 2, ".*"},
           {"1.5*log(1+x1^2+x2^2+x3^2)", 3, ".*"},  // along any line it has an integral
           {"abs(x1-2*x2+x3) + x1^2 + x4^2", 4, "0, -?0.5, -?1, 0"},
           {"sum(i=1..19, x[i]^2) + sin(x20)", 20, "x.20. = -?1, ..."},
       }) {
    const std::string sound = typed_component(fmt::format("sum(i=1..{}, x[i]^2)", dimension), dimension);
    const Result result = sample_typed(sound + typed_component(energy, dimension), few_steps);
    EXPECT_EQ(result.status, 2) << energy;
    EXPECT_THAT(result.err,
                testing::ContainsRegex(fmt::format(
                    "component 2: the density cannot be normalised: .* direction [(]{}[)].* at x = ", direction)));
  }
}

TEST(OwnFormula, IsRefusedForAFlatDirectionAmongAHundredByEveryCommand) {
  const Result flat = sample_typed(typed_component("sum(i=1..99, (x[i]-x[i+1])^2)", 100), "");
  EXPECT_EQ(flat.status, 2);
  EXPECT_THAT(flat.err, HasSubstr("cannot be normalised"));
  for (const std::string_view command : {"bias", "verify"}) {
    const Result result = run_on_typed(typed_component("cos(x1)"), command, "");
    EXPECT_EQ(result.status, 2);
    EXPECT_THAT(result.err, HasSubstr("component 1: the density cannot be normalised"));
  }
}

TEST(OwnFormula, IsNotRefusedForHeavyTailsANeckOrAnOverflow) {
  for (const auto& [energy, dimension] : {
           std::pair<std::string_view, std::size_t>{"0.6*log(1+x1^2)", 1},
           {"x1^2 - log(cosh(x1))", 1},
           {"x1^2/18 + x1/2 + x2^2/(2*exp(x1))", 2},
           // Along -x1 it falls for ever, in a neck that narrows faster.
           {"log(cosh(x1)) + sum(i=2..5, x1 + x[i]^2/(2*exp(2*x1)))", 5},
       }) {
    const Result result = sample_typed(typed_component(energy, dimension), few_steps);
    EXPECT_EQ(result.status, 0) << energy << result.err;
  }
}

TEST(OwnFormula, WithoutAValueIsReportedWithItsComponentAndPlace) {
  for (const std::string_view command : {"sample", "bias", "verify"}) {
    const Result result =
        run_on_typed(typed_component("x1^2") + typed_component("x1 - log(x1)", 1, 1), command, "--out o");
    EXPECT_EQ(result.status, 2);
    EXPECT_THAT(result.err, AllOf(HasSubstr("component 2"), HasSubstr("character 6"), HasSubstr("where x = (-")));
  }
}

TEST(OwnFormula, WithoutAValueWhereAnotherComponentLiesIsRefusedBeforeTheRun) {
  const Result result =
      sample_typed(typed_component("(x1+100)^2", 1, -100) + typed_component("(x1-100)^2 + log(x1)", 1, 100), "");
  EXPECT_EQ(result.status, 2);
  EXPECT_THAT(result.err, HasSubstr("component 2: an energy is undefined"));
}

// No survey goes as far as the start, which is 2000 standard deviations out.
TEST(OwnFormula, WithoutAValueThatOnlyTheRunMeetsIsReportedAndLeavesEarlierResults) {
  const Sandbox sandbox;
  const std::string model = typed_component("x1^2/2") + typed_component("x1^2/2 + sqrt(x1 + 1000)");
  const std::string run = "sample m.toml --out o --no-plots --h 0.1 --draws 20 --warmup 0";
  sandbox.write("m.toml", model);
  ASSERT_EQ(sandbox.run(run).status, 0);
  const std::string earlier = sandbox.read("o/draws.csv");
  sandbox.write("m.toml", model + "[start]\nposition = -2000\n");
  for (const std::string& command : {run, std::string("bias m.toml --h 0.1 --time 1 --trajectories 40")}) {
    const Result result = sandbox.run(command);
    EXPECT_EQ(result.status, 2);
    EXPECT_THAT(result.err, AllOf(HasSubstr("component 2: "), HasSubstr("where x = (-")));
  }
  EXPECT_EQ(sandbox.read("o/draws.csv"), earlier);
}

// The Student law of ν degrees has the index ν in each coordinate, whatever the dimension.
TEST(OwnFormula, IsNotCalledHealthyWithoutAVariance) {
  const auto student = [](double degrees) {
    return typed_component(fmt::format("{}*log(1+sum(i=1..4, x[i]^2))", (degrees + 4) / 2), 4);
  };
  const Result none = sample_typed(student(1.5), "--draws 300 --thin 20 --strict");
  EXPECT_EQ(none.status, 1);
  EXPECT_EQ(figures_of(none, "infinite-variance").at("coordinates").number(), 4);
  EXPECT_NEAR(figures_of(none, "infinite-variance").at("tail_index").number(), 1.5, 0.05);
  const Result rough = sample_typed(student(3), few_steps);
  EXPECT_FALSE(finds(rough, {"infinite-variance"}));
  EXPECT_TRUE(finds(rough, {"infinite-kurtosis"}));
}

// Within its one well each run would pass every test of its own draws.
TEST(OwnFormula, IsNotCalledHealthyWithAWellOutOfReach) {
  for (const std::string& model :
       {typed_component("200*(x1^2-1)^2 + sum(i=2..5, (x[i]-1)^2)", 5, 1),
        typed_component("-log(exp(-sum(i=1..6, (x[i]-4)^2)/2) + exp(-sum(i=1..6, (x[i]+4)^2)/2))", 6, 4)}) {
    const Result result =
        sample_typed(model, "--scheme SBAOABS+MH --frame aligned --h 0.5 --thin 5 --draws 1500 --strict");
    EXPECT_EQ(result.status, 1);
    EXPECT_THAT(result.err, HasSubstr("barriers within a component (the highest is in component 1, at x = (0, "));
  }
}

// Two Gaussians of equal mass about one point, with no barrier between them but that of entropy.
TEST(OwnFormula, NamesABroadPartThatNoChainReaches) {
  const auto with_slab = [](double height) {
    return typed_component(
        fmt::format("-log(exp(-sum(i=1..20, x[i]^2)/2) + {}*exp(-sum(i=1..20, x[i]^2)/200))", height), 20);
  };
  EXPECT_TRUE(finds(sample_typed(with_slab(1e-20), few_steps), {"outlying-mass"}));
  EXPECT_FALSE(finds(sample_typed(with_slab(1e-25), few_steps), {"outlying-mass"}));
  const Result study = run_on_typed(with_slab(1e-20), "bias", "--tolerance 5 --trajectories 32 --time 300 --json");
  EXPECT_TRUE(finds(study, {"outlying-mass", "recommendation-withheld"}));
}

TEST(OwnFormula, NamesTheNeckOfAFunnel) {
  const Result result = sample_typed(typed_component("x1^2/18 + 2*x1 + exp(-x1)*sum(i=2..5, x[i]^2)/2", 5), few_steps);
  EXPECT_EQ(figures_of(result, "funnel-neck").at("coordinate").number(), 1);
  EXPECT_LT(figures_of(result, "funnel-neck").at("position").number(), 0);
}

// The integrals are 2⁴ and (2π)², and the variances 2 and 1.
TEST(OwnFormula, SamplesAKinkBesideAFarGaussian) {
  const std::string gaussian =
      "[[component]]\nweight = 1\nmean = [30, 30, 30, 30]\ncovariance = [[1,0,0,0], [0,1,0,0], [0,0,1,0], [0,0,0,1]]\n";
  const Result result = sample_typed(typed_component("sum(i=1..4, abs(x[i]))", 4) + gaussian, "--strict");
  ASSERT_EQ(result.status, 0) << result.err << repeat();
  const io::Value json = result.json();
  const double mass = 16 / (16 + std::pow(2 * std::numbers::pi, 2));
  const io::Value& x = json.at("variables").list().at(1);
  // Six standard errors, and for the spread six of 1e4 independent draws.
  EXPECT_NEAR(x.at("mean").number(), 30 * (1 - mass), 6 * x.at("error").number()) << repeat();
  EXPECT_NEAR(x.at("sd").number() / std::sqrt(900 * mass * (1 - mass) + 1 + mass), 1, 0.03) << repeat();
}

double first_estimate(const Result& result) { return result.json().at("results").list().at(0).at("estimate").number(); }

// A row's streams do not depend on its observable.
TEST(FormulaObservable, IsOfTheUsersCoordinatesAndRegimesInAnyFrame) {
  const Sandbox sandbox;
  const auto estimate = [&](std::string_view observable) {
    return first_estimate(
        sandbox.run(fmt::format("bias {} --frame aligned --h 0.5 --time 5 --trajectories 300 --json --observable '{}'",
                                shipped("paper.toml"), observable)));
  };
  EXPECT_NEAR(estimate("x1*x1 + 3*regime2"), estimate("x1^2") + 3 * estimate("regime2"), 1e-12);
}

TEST(FormulaObservable, ResumesFromACheckpointOfItsOwnOnly) {
  const Sandbox sandbox;
  const std::string run =
      "bias " + shipped("paper.toml") + "--trajectories 40 --time 5 --json --checkpoint saved --observable ";
  const Result first = sandbox.run(run + "'cos(x1) * regime2'");
  ASSERT_EQ(first.status, 0) << first.err;
  EXPECT_EQ(sandbox.run(run + "'cos(x1) * regime2'").out, first.out);
  EXPECT_EQ(sandbox.run(run + "'sin(x1) * regime2'").status, 2);
}

TEST(FormulaObservable, WithoutAValueIsBadInputUnlessItsTrajectoryDiverged) {
  const std::string model = "[[component]]\nweight = 1\nmean = 0\ncovariance = 1\n";
  const std::string flags = "--trajectories 40 --time 100 --observable ";
  const Result undefined = run_on_typed(model, "bias", flags + "'log(x1)' --h 0.5");
  EXPECT_EQ(undefined.status, 2);
  EXPECT_THAT(undefined.err, AllOf(HasSubstr("the observable is not finite"), HasSubstr("where x = (-")));
  const Result unstable = run_on_typed(model, "bias", flags + "'exp(x1)' --h 3");
  EXPECT_EQ(unstable.status, 1) << unstable.err;
  EXPECT_THAT(unstable.err, HasSubstr("diverged"));
}

// Student's law of 3 degrees.
TEST(FormulaObservable, GetsNoAdviceWhereTheTailsLeaveItNoMeanOrVariance) {
  const auto with = [](std::string_view flags) {
    return run_on_typed(typed_component("2*log(1+x1^2/3)"), "bias",
                        fmt::format("--trajectories 64 --time 600 {}", flags));
  };
  const Result quartic = with("--observable 'x1^4'");
  EXPECT_EQ(quartic.status, 2);
  EXPECT_THAT(quartic.err, HasSubstr("has no mean"));
  const Result square = with("--tolerance 1 --json");
  EXPECT_TRUE(finds(square, {"observable-without-variance"}));
  EXPECT_TRUE(square.json().at("recommendations").list().empty());
  EXPECT_TRUE(square.json().at("recommendations_in_chosen_frame").list().empty());
  EXPECT_EQ(square.json().at("cheapest_run").kind(), io::Value::Kind::null);
  EXPECT_FALSE(finds(with("--observable 'cos(x1)' --json"), {"observable-without-variance"}));
}

}  // namespace
}  // namespace shmc::test
