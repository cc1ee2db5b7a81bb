// `shmc bias` in frames, and on the fits that need them.

#include <cmath>

#include "experiments/command/tests/support/checks.hpp"
#include "experiments/command/tests/support/findings.hpp"
#include "shmc/io/model_file.hpp"
#include "shmc/verify/target.hpp"
#include "verify/tests/support/budget.hpp"

namespace shmc::test {
namespace {

using io::Value;

std::string seeded_json() { return " --json --seed " + std::to_string(seed()) + " "; }
const Value& first_row(const Value& json) { return json.at("results").list().at(0); }

/// The stationary bias of x² under SEBES on N(0, 1), in the original frame.
double unit_bias(double h) {
  const Model unit{.mixture = {gaussian_component(1, {0}, {{1}})}};
  return verify::spectral::stationary_biases({unit, Scheme("SEBES"), h}, {{}}, {1e-9}).estimates.at(0).value;
}

// Masses 1/4 and 3/4, variances (4, 1) and (1/4, 9), and means (-3, 1) and (2, 0).
constexpr const char* unlike_pair =
    "[[component]]\nprobability = 0.25\nmean = [-3, 1]\ncovariance = [[4, 1.5], [1.5, 1]]\n"
    "[[component]]\nprobability = 0.75\nmean = [2, 0]\ncovariance = [[0.25, -1], [-1, 9]]\n";

// In the aligned frame each regime of a Gaussian mixture is N(0, I). So means and masses have no bias, and every
// covariance within a component is too large or small by the same factor.
TEST(BiasInFrames, AlignedGaussiansHaveTheBiasOfAUnitNormalInTheUsersCoordinates) {
  const Sandbox box;
  box.write("m.toml", unlike_pair);
  const double b = unit_bias(1);
  for (const auto& [observable, expected] :
       {std::pair{"norm2", b * (0.25 * 5 + 0.75 * 9.25)}, {"x2^2", b * (0.25 + 0.75 * 9)}, {"x1", 0}, {"regime2", 0}}) {
    const std::string run = "bias m.toml --frame aligned --h 1 --observable " + std::string(observable) + seeded_json();
    EXPECT_NEAR(first_row(box.run(run + "--method spectral").json()).at("bias").number(), expected, 1e-4) << observable;
    const Value row = first_row(box.run(run + "--time 100 --trajectories 2e4").json());
    EXPECT_NEAR(row.at("bias").number(), expected, critical_z(4) * row.at("error").number()) << observable << repeat();
  }
}

// The solver rewrites the observable in the frame's coordinates, and the sampler maps each state back.
TEST(BiasInFrames, SolverAndSamplerAgreeForEveryKindOfComponent) {
  const Sandbox box;
  box.write("m.toml",
            "[[component]]\nweight = 1\nmean = 3\ncovariance = 4\nquartic = 0.002\n"
            "[[component]]\nweight = 1\nmean = 6\ncovariance = 2\nripple = { amplitude = 0.3, frequency = 1 }\n");
  for (const std::string flags : {"--frame shared --observable 'x1>4'", "--frame aligned --observable 'x1>4'",
                                  "--frame aligned --observable x1^2 --scheme langevin"}) {
    const std::string run = "bias m.toml --h 0.5 " + flags + seeded_json();
    const Value solved = first_row(box.run(run + "--method spectral --accuracy 2e-4").json());
    const Value sampled =
        first_row(box.run(run + "--method time-average --time 1500 --burn-in 200 --trajectories 512").json());
    EXPECT_NEAR(sampled.at("estimate").number(), solved.at("estimate").number(),
                critical_z(3) * sampled.at("error").number() + 3 * solved.at("error").number())
        << flags << repeat();
  }
}

TEST(BiasInFrames, AStepIsRecommendedTogetherWithItsFrame) {
  const Sandbox box;
  const std::string run = "bias " + shipped("separated.toml") + "--method spectral --observable x2^2 --tolerance 0.05 ";
  const Result text = box.run(run);
  EXPECT_TRUE(exits(text, 0, {"{2}, {1}", "runs with --frame aligned"}));
  EXPECT_TRUE(mentions(text.out, {"recommended --frame aligned --h 0."}));

  const Value chosen = box.run(run + "--json").json();
  EXPECT_TRUE(chosen.at("recommendations").list().empty());
  const Value asked = box.run(run + "--json --frame aligned").json();
  EXPECT_EQ(to_json(chosen.at("recommendations_in_chosen_frame")), to_json(asked.at("recommendations")));
  const double h = asked.at("recommendations").list().at(0).at("h").number();
  const double within = 0.3 * 0.5 + 0.7 * 0.8;
  EXPECT_LE(std::abs(unit_bias(h)) * within, 0.05);
  EXPECT_GT(std::abs(unit_bias(h + 0.02)) * within, 0.05);
}

TEST(BiasOnFits, FindsTheExactBiasOfEachInTheAlignedFrame) {
  for (const std::string name : {"fits/iris.json", "fits/wine-13.json", "fits/wine-13-standardised.json",
                                 "fits/diabetes.json", "fits/geyser.json", "twenty-modes.toml"}) {
    const Value json = Sandbox().run("bias " + shipped(name) + "--trajectories 1000" + seeded_json()).json();
    ASSERT_EQ(json.at("settings").at("frame").text(), "aligned") << name;
    const auto target = verify::exact_target(io::read_model(source_path("experiments/models/" + name)).model.mixture);
    double within = 0;
    for (std::size_t i = 0; i < target.value().masses.size(); ++i) {
      for (std::size_t k = 0; k < target->means[i].size(); ++k)
        within += target->masses[i] * target->covariances[i](k, k);
    }
    const Value& row = first_row(json);
    EXPECT_NEAR(row.at("bias").number(), within * unit_bias(row.at("h").number()),
                critical_z(6) * row.at("error").number())
        << name << repeat();
  }
}

TEST(BiasOnFits, RecommendsNothingFromARunThatRemembersItsStart) {
  const Sandbox box;
  const std::string wine = "bias " + shipped("fits/wine-13-standardised.json") + "--tolerance 0.5 --trajectories 512";
  const Result stuck = box.run(wine + " --time 200" + seeded_json());
  EXPECT_TRUE(exits(stuck, 0));
  EXPECT_EQ(remedies_of(stuck, "time-too-short").at("frame").text(), "aligned");
  EXPECT_TRUE(finds(stuck, {"recommendation-withheld"}));
  EXPECT_FALSE(finds(stuck, {"slope-not-asymptotic"}));
  EXPECT_TRUE(stuck.json().at("recommendations").list().empty());

  // Left to itself it forgets the start, and the bias falls as it should.
  const Value json = box.run(wine + seeded_json()).json();
  const Value::List& rows = json.at("results").list();
  const auto per_unit = [](const Value& row, const char* key) {
    return row.at(key).number() / unit_bias(row.at("h").number());
  };
  EXPECT_NEAR(per_unit(rows.back(), "bias"), per_unit(rows.front(), "bias"),
              critical_z() * std::hypot(per_unit(rows.back(), "error"), per_unit(rows.front(), "error")))
      << repeat();
}

TEST(BiasOnFits, RecommendsNothingInAFrameThatNeverReachesARareMode) {
  const Sandbox box;
  for (const std::string flags : {"--h 0.5,0.3", "--frame original", "--frame shared"}) {
    const Result result = box.run("bias " + input("rare.toml") + "--observable x1 --tolerance 100 --trajectories 32 " +
                                  flags + seeded_json());
    EXPECT_TRUE(exits(result, 0)) << flags;
    EXPECT_EQ(remedies_of(result, "slow-exchange").at("frame").text(), "aligned") << flags;
    EXPECT_TRUE(finds(result, {"recommendation-withheld"})) << flags;
    EXPECT_TRUE(result.json().at("recommendations").list().empty()) << flags;
  }
}

TEST(BiasOnFits, AnEmptiedComponentDoesNotSetTheStep) {
  const Sandbox box;
  for (const std::string flags :
       {"--trajectories 30", "--trajectories 30 --method time-average", "--method spectral --accuracy 1e-3"}) {
    const Result result = box.run("bias " + input("emptied.json") + flags + seeded_json());
    ASSERT_TRUE(exits(result, 0)) << flags;
    EXPECT_EQ(result.json().at("settings").at("frame").text(), "original");
    EXPECT_EQ(first_row(result.json()).at("h").number(), 1.2) << flags;
  }
}

TEST(BiasOnFits, OneGaussianCostsAGradientAStep) {
  const Sandbox box;
  box.write("m.toml", "[[component]]\nweight = 1\nmean = 0\ncovariance = 1\n");
  const Value advice =
      box.run("bias m.toml --method spectral --tolerance 1e-5 --json").json().at("recommendations").list().at(0);
  EXPECT_DOUBLE_EQ(advice.at("gradients_per_time").number(), 1 / advice.at("h").number());
  EXPECT_LE(std::abs(unit_bias(advice.at("h").number())), 1e-5);
}

}  // namespace
}  // namespace shmc::test
