#include <cmath>
#include <numbers>

#include "experiments/command/tests/support/checks.hpp"
#include "experiments/command/tests/support/findings.hpp"
#include "shmc/io/bias_report.hpp"
#include "shmc/io/model_file.hpp"
#include "verify/tests/support/budget.hpp"

namespace shmc::test {
namespace {

using io::Value;

std::string seeded() { return " --seed " + std::to_string(seed()) + " "; }

study::NamedModel file_of(const std::string& text) { return io::parse_model("m", text); }
study::NamedModel shipped_file(const std::string& name) {
  return file_of(contents(source_path("experiments/models/" + name)));
}

std::string gaussian(const std::string& mean, const std::string& covariance) {
  return "[[component]]\nweight = 1\nmean = " + mean + "\ncovariance = " + covariance + "\n";
}

double target_of(const study::NamedModel& file, const std::string& observable) {
  const study::Quantity quantity = io::parse_quantity(observable, file);
  return study_bias(file, {.step_sizes = {1e-3}, .observable = quantity, .time = 1e-3, .trajectories = 2})
      .target.value();
}

void expect_biases(const Value& json, const Vector& expected, double largest_error) {
  const Value::List& rows = json.at("results").list();
  ASSERT_EQ(rows.size(), expected.size());
  for (std::size_t n = 0; n < rows.size(); ++n) {
    const double error = rows[n].at("error").number();
    EXPECT_LE(error, largest_error);
    EXPECT_NEAR(rows[n].at("bias").number(), expected[n], critical_z(static_cast<double>(rows.size())) * error)
        << rows[n].at("scheme").text() << ", h = " << rows[n].at("h").number() << "\n"
        << repeat();
  }
}

// The references in the next two tests are free of sampling noise. They were computed apart from this project, by
// Hermite-Galerkin and Fourier collocation for the splittings and by a kernel on a grid for Langevin, to 1e-6.

TEST(Paper, MeetsTheExactBiasesAtTimeTwoHundred) {
  const Sandbox box;
  ASSERT_TRUE(exits(box.run("paper --only table1 --trajectories 2.5e5" + seeded()), 0));
  const Value json = io::parse_json(box.read("results/paper/table1.json"));
  EXPECT_NEAR(json.at("target").number(), 133.0 / 24, 1e-14);
  expect_biases(json,
                {-0.230325, -0.187121, -0.148173, -0.117174, -0.102980, -0.092901,  // SEBES
                 0.596147, 0.508904, 0.431347, 0.369001, 0.339803, 0.318684},       // Langevin
                0.012);
}

TEST(Bias, MeetsTheStationaryBiasOfAllSixWords) {
  const Result result = Sandbox().run("bias " + shipped("three-on-a-line.toml") +
                                      "--scheme SEBES,SBEBS,BESEB,BSESB,ESBSE,EBSBE --h 0.4 --method time-average "
                                      "--time 12000 --burn-in 500 --trajectories 2048 --json" +
                                      seeded());
  expect_biases(result.json(), {-0.01531136, 0.01032245, 0.02546904, 0.03460310, -0.00649025, -0.03017145}, 2e-3);
}

TEST(Paper, WritesTableOneAndFigureOneFromAnyFolder) {
  const Sandbox box;
  const Result result = box.run("paper --only table1 --trajectories 100");
  ASSERT_TRUE(exits(result, 0));
  EXPECT_TRUE(mentions(result.out, {"inferred", "0.23046"}));  // the paper's first entry
  for (const std::string name : {"table1.md", "table1.tex", "figure1.gp"}) {
    EXPECT_TRUE(mentions(box.read("results/paper/" + name), {"inferred", "0.23046"}));
  }
  EXPECT_TRUE(box.read("results/paper/figure1.png").starts_with("\x89PNG"));
  EXPECT_TRUE(box.read("results/paper/figure1.pdf").starts_with("%PDF"));

  // A row is the same whichever command asks for it, and whatever other rows are asked for.
  const Value alone =
      box.run("bias " + shipped("paper.toml") + "--scheme Langevin --h 0.57 --trajectories 100 --json").json();
  EXPECT_EQ(to_json(alone.at("results").list().at(0)),
            to_json(io::parse_json(box.read("results/paper/table1.json")).at("results").list().at(11)));
}

TEST(Bias, PrintsTheSameDigitsOnOneAndTwoThreads) {
  const Sandbox box;
  for (const std::string flags : {"", "--method time-average", "--path scalar"}) {
    const std::string command = "bias " + shipped("paper.toml") +
                                "--scheme sebes,langevin --h 0.9,0.5 --time 6 --trajectories 1100 --json " + flags;
    const Result one = box.run(command + " --threads 1");
    ASSERT_TRUE(exits(one, 0));
    EXPECT_EQ(one.out, box.run(command + " --threads 2").out) << flags;
    EXPECT_NE(to_json(one.json().at("results")), to_json(box.run(command + " --seed 2").json().at("results")));
  }
}

TEST(Bias, TakesTheFloorOfTimeOverStep) {
  const Value json =
      Sandbox().run("bias " + shipped("paper.toml") + "--h 0.1,0.2 --time 0.3 --trajectories 2 --json").json();
  EXPECT_EQ(json.at("results").list().at(0).at("steps").count(), 3U);
  EXPECT_EQ(json.at("results").list().at(1).at("steps").count(), 1U);
}

TEST(Bias, TimeAverageErrorsAllowForAutocorrelation) {
  // On N(0, 1) Langevin is an AR(1) chain with a = 1 - h/2 and noise variance h, so n steps average to a variance of
  // h/((1 - a)² n) = 4/(hn), less a share 2a/((1 - a²) n) = 1%. Independent steps would give 40 times less.
  const Sandbox box;
  box.write("m.toml", gaussian("[0]", "[[1]]"));
  const Value json = box.run(
                            "bias m.toml --scheme langevin --h 0.1 --observable x1 --method time-average --time 220 "
                            "--burn-in 20 --trajectories 2000 --json" +
                            seeded())
                         .json();
  const double ratio = json.at("results").list().at(0).at("error").number() / std::sqrt(0.99 * 4 / 200 / 2000);
  EXPECT_NEAR(ratio, 1, critical_z() / std::sqrt(2 * 2000.0));  // a sample deviation's relative error
}

TEST(Bias, CountsDivergedTrajectoriesAndNeverAveragesThem) {
  const Sandbox box;
  box.write("m.toml", gaussian("[0]", "[[0.25]]"));
  const Result result = box.run("bias m.toml --h 1.2,0.5 --time 500 --trajectories 100 --json");
  EXPECT_TRUE(exits(result, 1));
  EXPECT_EQ(figures_of(result, "unstable-step").at("limit").number(), 1);
  EXPECT_EQ(figures_of(result, "trajectories-diverged").at("diverged").number(), 100);
  const Value::List rows = result.json().at("results").list();
  EXPECT_EQ(rows.at(0).at("diverged").count(), 100U);
  EXPECT_EQ(rows.at(0).at("estimate").kind(), Value::Kind::null);
  EXPECT_TRUE(rows.at(1).at("estimate").is_number());
}

TEST(Bias, FlagsATimeTooShortToForgetTheStart) {
  const Sandbox box;
  const Result brief =
      box.run("bias " + shipped("paper.toml") + "--h 0.5 --time 10 --trajectories 2e4 --json" + seeded());
  EXPECT_TRUE(finds(brief, {"unsettled-mass"}) || finds(brief, {"unsettled-mean"})) << brief.err;
  box.write("far.toml", gaussian("[0]", "[[1]]") + "[start]\nposition = [30]");
  const Result far = box.run("bias far.toml --h 0.5 --method time-average --time 400 --burn-in 2 --json" + seeded());
  EXPECT_EQ(figures_of(far, "unsettled-mean").at("early_time").number(), 2);
  const Result stuck =
      box.run("bias " + shipped("separated.toml") + "--tolerance 0.1 --time 100 --trajectories 256 --json");
  EXPECT_TRUE(exits(stuck, 0));
  EXPECT_TRUE(finds(stuck, {"unsettled-mass", "recommendation-withheld"}));
  EXPECT_TRUE(stuck.json().at("recommendations").list().empty());
}

TEST(Bias, SaysWhenThereIsNoTarget) {
  const Sandbox box;
  box.write("m.toml",
            gaussian("[0, 0, 0, 0]", "[[1, 0, 0, 0], [0, 1, 0, 0], [0, 0, 1, 0], [0, 0, 0, 1]]") + "quartic = 0.1");
  const Result result = box.run("bias m.toml --time 3 --trajectories 50 --json");
  EXPECT_TRUE(exits(result, 0));
  EXPECT_TRUE(finds(result, {"no-exact-target"}));
  EXPECT_EQ(result.json().at("target").kind(), Value::Kind::null);
  EXPECT_EQ(result.json().at("results").list().at(4).at("bias").kind(), Value::Kind::null);
}

TEST(Bias, AppendsItsTimingToAFileAndLeavesItsOutputAlone) {
  const Sandbox box;
  const std::string run = "bias " + shipped("paper.toml") + "--h 0.5 --time 5 --trajectories 40 --json";
  EXPECT_EQ(box.run(run + " --timing t.csv").out, box.run(run).out);
  const std::string first = box.read("t.csv");
  EXPECT_TRUE(first.starts_with("ranks,seconds,computing,waiting\n1,")) << first;
  ASSERT_TRUE(exits(box.run(run + " --timing t.csv"), 0));
  EXPECT_TRUE(box.read("t.csv").starts_with(first + "1,"));
  EXPECT_TRUE(exits(box.run(run + " --timing absent/t.csv"), 2, {"cannot write to absent/t.csv"}));
}

TEST(Findings, AreAllInTheManual) {
  const std::string page = contents(source_path("docs/findings.md"));
  for (int kind = 0; kind <= static_cast<int>(study::FindingKind::beyond_solver); ++kind) {
    const std::string quoted = "`" + std::string(name(static_cast<study::FindingKind>(kind))) + "`";
    EXPECT_NE(page.find(quoted), std::string::npos) << quoted;
  }
}

TEST(Observable, HasExactGaussianTargets) {
  // By hand, with masses 7/12 and 5/12.
  const study::NamedModel paper = shipped_file("paper.toml");
  const auto above = [](double z) { return std::erfc(z / std::numbers::sqrt2) / 2; };
  EXPECT_NEAR(target_of(paper, "x1"), -0.25, 1e-14);
  EXPECT_NEAR(target_of(paper, "X[2]^2"), (7 * 1.5 + 5 * 2) / 12, 1e-14);
  EXPECT_NEAR(target_of(paper, "regime2"), 5.0 / 12, 1e-14);
  const double mass = (7 * above(1.5 / std::sqrt(3.6)) + 5 * above(0.5 / std::sqrt(5.4))) / 12;
  EXPECT_NEAR(target_of(paper, "x1 - 2*x2 > 0.5"), mass, 1e-14);
  EXPECT_NEAR(target_of(paper, "x1-2x2<=0.5"), 1 - mass, 1e-14);
  for (const char* text : {"x0", "regime3", "x1^", "x1>", "x1-x1>0", "norm", "", "x1>0>", "1e308x1+1e308x1>0"}) {
    EXPECT_THROW(target_of(paper, text), InputError) << text;
  }
}

TEST(Observable, HasHalfSpaceTargetsByQuadrature) {
  // A ripple of frequency 0 is a constant, so quadrature must find the Gaussian's closed form.
  const std::string plane = gaussian("[1, -1]", "[[2, 0.6], [0.6, 0.5]]");
  EXPECT_NEAR(target_of(file_of(plane + "ripple = { amplitude = 1, frequency = 0 }"), "x1-3*x2>2"),
              target_of(file_of(plane), "x1-3*x2>2"), 1e-9);
  // Under exp(-x⁴), x⁴ is Gamma(1/4), so P(x > 1) = Q(1/4, 1)/2: scipy.special.gammaincc(0.25, 1) / 2.
  EXPECT_NEAR(target_of(file_of(gaussian("[0]", "[[1e14]]") + "quartic = 1"), "x1>1"), 0.03396056600505444, 1e-9);
}

TEST(Observable, IsEvaluatedOnEachTrajectory) {
  // After one tiny step every trajectory is still at the start.
  study::NamedModel named = shipped_file("paper.toml");
  named.model.start = {.position = {3, 1}, .regime = 1};
  for (const auto frame : {study::FrameKind::original, study::FrameKind::shared, study::FrameKind::aligned}) {
    for (const auto& [text, value] :
         {std::pair{"norm2", 10}, {"x2", 1}, {"x1^2", 9}, {"regime2", 1}, {"x1-2*x2<0.5", 0}, {"x1-2*x2<1.5", 1}}) {
      const study::BiasSettings settings{.step_sizes = {1e-15},
                                         .observable = io::parse_quantity(text, named),
                                         .frame = frame,
                                         .time = 1e-15,
                                         .trajectories = 2};
      EXPECT_NEAR(study_bias(named, settings).curves.at(0).rows.at(0).estimate.value(), value, 1e-12) << text;
    }
  }
}

TEST(Observable, NamesRegimesByTheUsersNumbers) {
  study::NamedModel named = shipped_file("paper.toml");
  named.numbers = {1, 3};
  EXPECT_NEAR(target_of(named, "regime3"), 5.0 / 12, 1e-14);
  EXPECT_EQ(io::parse_quantity("Regime[3]", named).name, "regime3");
  EXPECT_THROW(target_of(named, "regime2"), InputError);
}

}  // namespace
}  // namespace shmc::test
