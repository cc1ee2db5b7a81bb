// A program written against the public headers of release 0.3.0. It exits with 1 if any expectation fails.
// Aggregates are often filled by position, since users do so too.

#include <algorithm>
#include <cmath>
#include <filesystem>
#include <fstream>
#include <iostream>
#include <random>

#include <shmc/io/bias_report.hpp>
#include <shmc/io/formula.hpp>
#include <shmc/io/model_document.hpp>
#include <shmc/io/model_file.hpp>
#include <shmc/io/publish.hpp>
#include <shmc/io/sample_report.hpp>
#include <shmc/io/verify_report.hpp>
#include <shmc/model/cancellation.hpp>
#include <shmc/shmc.hpp>
#include <shmc/verify/checks.hpp>
#include <shmc/verify/kernel.hpp>
#include <shmc/verify/order.hpp>
#include <shmc/verify/promise.hpp>
#include <shmc/verify/registry.hpp>
#include <shmc/verify/solver.hpp>
#include <shmc/verify/target.hpp>

namespace fs = std::filesystem;
namespace io = shmc::io;
namespace study = shmc::study;
namespace verify = shmc::verify;
namespace spectral = shmc::verify::spectral;

namespace {

int failures = 0;

void expect(bool holds, const char* what, int line) {
  if (holds) return;
  std::cerr << "client.cpp:" << line << ": " << what << '\n';
  ++failures;
}
#define EXPECT(...) expect(static_cast<bool>(__VA_ARGS__), #__VA_ARGS__, __LINE__)

bool has(std::string_view text, std::string_view part) { return text.find(part) != std::string_view::npos; }

bool has_keys(const io::Value& table, std::initializer_list<const char*> keys) {
  return std::all_of(keys.begin(), keys.end(), [&](const char* key) { return table.find(key) != nullptr; });
}

// E|x|² is 0.6 (1 + 1) + 0.4 (1 + 0.5) = 1.8.
const char* const pair_file =
    "[[component]]\nprobability = 0.6\nmean = [-1]\ncovariance = [[1]]\n"
    "[[component]]\nprobability = 0.4\nmean = [1]\ncovariance = [[0.5]]\n";

const shmc::Model normal{.mixture = {shmc::gaussian_component(1, {0}, {{1}})}};

void library(const shmc::Model& pair) {
  const shmc::Scheme sebes("sebes");
  EXPECT(sebes.name() == "SEBES" && !sebes.is_langevin() && sebes.switches() && sebes.stages().size() == 5);
  EXPECT(shmc::Scheme("langevin").is_langevin() && shmc::Scheme("SEBES+MH").is_adjusted());

  shmc::Chain by_hand(pair, {.seed = 7});
  by_hand.switch_regime(0.25);
  by_hand.flight(0.25);
  by_hand.kick(0.5);
  by_hand.flight(0.25);
  by_hand.switch_regime(0.25);
  shmc::Chain by_word(pair, {.seed = 7});
  by_word.advance(sebes, 0.5);
  EXPECT(by_word.state().position == by_hand.state().position);

  const shmc::Ensemble ensemble(pair, sebes, {.h = 0.1, .steps = 300, .trajectories = 2000}, {shmc::squared_norm()});
  const shmc::Moments norm2 = ensemble.run().moments[0];
  EXPECT(std::abs(norm2.mean - 1.8) < 7 * norm2.standard_error());

  const auto quartic = shmc::make_potential(
      1, [](auto x) { return std::pow(x[0], 4); }, [](auto x, auto out) { out[0] = 4 * std::pow(x[0], 3); });
  shmc::Model own{.mixture = {{.log_weight = 0, .potential = quartic}, shmc::gaussian_component(1, {2}, {{1}})}};
  own.rates.custom = [](auto, auto log_density, std::size_t from, std::size_t to) {
    return 1 / (1 + std::exp(log_density[from] - log_density[to]));
  };
  EXPECT(verify::check_detailed_balance(own).passed());
}

struct WrongKick : verify::Trajectory {
  using Trajectory::Trajectory;
  void kick(double t) override { Trajectory::kick(-t); }
};

// A random walk for the temperature 1 + Excess.
template <int Excess>
struct RandomWalk : verify::Trajectory {
  using Trajectory::Trajectory;

  void step(const shmc::Scheme&, double h) override {
    shmc::Vector y = state.position;
    for (double& entry : y) entry += h * random.normal();
    const shmc::Potential& u = model.mixture.potential(state.regime);
    if ((1 + Excess) * std::log(random.uniform()) < u.energy(state.position) - u.energy(y)) state.position = y;
    state.regime = shmc::pick(model.mixture.shares(state.position), random.uniform());
  }
};

void checks(const shmc::Model& pair) {
  std::vector<std::string> lines;
  const auto verdicts = verify::run_checks(
      verify::checks_named({"detailed-balance", "kick"}), verify::library_candidate(pair), {1, 1e-9, 2000},
      [&](const verify::Verdict& verdict) { lines.push_back(describe(verdict)); });
  EXPECT(verify::upheld(verdicts) && lines.size() == verdicts.size() && lines[0].starts_with("pass"));
  EXPECT(std::ranges::count(verify::registry(), "bias-order", &verify::Check::name) == 1);

  const verify::Candidate wrong{pair, {verify::own_sampler<WrongKick>("wrong")}, {}};
  const verify::Verdict kick = verify::run_checks(verify::checks_named({"kick"}), wrong).front();
  EXPECT(kick.outcome == verify::Outcome::fail && name(kick.outcome) == "fail" && kick.name == "kick");

  const auto own_cases = [](const verify::Candidate&) {
    return std::vector<verify::Case>{{"", [](const verify::Budget&) {
      return std::vector<verify::Verdict>{{"mine", "model", "none", verify::Outcome::pass, "my own words", 1.5}};
    }}};
  };
  const std::vector<verify::Check> mine{{"mine", "none", "It holds", "none", {}, {}, own_cases}};
  const verify::Verdict own = verify::run_checks(mine, wrong).front();
  EXPECT(own.passed() && own.detail == "my own words" && has(describe(own), "my own words"));

  const std::vector<verify::BiasPoint> squares{{0.4, 0.16, 1e-4}, {0.2, 0.04, 1e-4}, {0.1, 0.01, 1e-4}};
  EXPECT(std::abs(verify::fit_order(squares).value().order - 2) < 0.01);
  EXPECT(std::abs(verify::exact_target(pair.mixture).value().squared_norm() - 1.8) < 1e-12);

  const io::Value json = io::verify_json({{"pair", pair}, {}, {"a doubt"}, verdicts});
  EXPECT(has_keys(json, {"format", "version", "seed", "samples", "false_alarm", "checks"}));
  EXPECT(json.at("warnings").list().at(0).text() == "a doubt");
}

void promises_and_kernels() {
  const verify::Budget budget{.false_alarm = 1e-9, .samples = 20'000};
  const auto exact = verify::Promise::exact();
  EXPECT(verify::kept(verify::verify_sampler(verify::own_sampler<RandomWalk<0>>("walk"), exact, normal, budget)));
  const auto hot = verify::verify_sampler(verify::own_sampler<RandomWalk<1>>("hot"), exact, normal, budget);
  EXPECT(!verify::kept(hot) && hot.back().failed() && !hot.back().detail.empty() && !hot.back().advice.empty());
  EXPECT(verify::Promise::order(2).spelling() == "Promise::order(2)");
  EXPECT(verify::hostile_model("steep", 2, 3).mixture.regimes() == 3);

  // Each step is an independent draw with this standard deviation.
  const auto judge = [&](double deviation) {
    const verify::Kernel kernel{[=](verify::Batch& batch) {
      std::mt19937 engine(batch.seed);
      std::normal_distribution<double> draw(0, deviation);
      for (double& x : batch.positions) x = draw(engine);
    }};
    return verify::verify_kernel(kernel, exact, std::vector{normal}, budget).back();
  };
  EXPECT(judge(1).passed());
  EXPECT(judge(1.3).failed());
}

void reading() {
  const shmc::Formula energy = io::parse_formula("sum(i = 1..d, (x[i] - mu[i])^4)", 2, {{"mu", shmc::Vector{1, -1}}});
  shmc::Vector gradient(2);
  EXPECT(energy.gradient(shmc::Vector{0, 0}, gradient) == 2 && gradient[0] == -4);

  const study::NamedModel fit = io::model_from_fit(io::parse_json(
      R"({"covariance_type": "spherical", "weights_": [0, 1], "means_": [[0], [2]], "covariances_": [1, 1]})"));
  EXPECT(fit.number(0) == 2 && has(fit.notes.at(0), "left out"));
  EXPECT(io::parse_model("again", io::to_toml(fit.model)).model.mixture.dimension() == 1);
  try {
    io::parse_toml("a = 1\nb = ");
    expect(false, "it was read", __LINE__);
  } catch (const io::LineError& error) {
    EXPECT(error.line == 2);
  }
  try {
    io::parse_model("m.toml", "[[component]]\nweight = 0,75\n");
    expect(false, "it was read", __LINE__);
  } catch (const shmc::InputError& error) {
    EXPECT(has(error.what(), "m.toml:2:") && has(error.what(), "decimal comma"));
  }
  const io::Table table{{{"h"}, {"bias"}}, {{io::Cell::fixed(0.5, 1), "a,b"}}};
  EXPECT(table.csv() == "h,bias\n0.5,\"a,b\"\n");
}

void studies(const study::NamedModel& pair, const std::string& place) {
  std::vector<std::string> tasks;
  std::vector<std::string> heard;
  const study::Handler handler{[&](std::string_view task, double) { tasks.emplace_back(task); },
                               [&](std::string_view warning) { heard.emplace_back(warning); }, [](std::string_view) {}};

  const spectral::Problem problem{.model = pair.model, .scheme = shmc::Scheme("SEBES"), .h = 0.6};
  const spectral::Estimate solved =
      spectral::stationary_biases(problem, {spectral::Statistic{}}, {.tolerance = 1e-4}).estimates[0];
  const study::BiasStudy measured = study::study_bias(
      pair, {.step_sizes = {0.6, 0.4}, .method = study::BiasMethod::time_average,
             .observable = io::parse_quantity("x1^2", pair), .trajectories = 500}, handler);
  const study::BiasRow& row = measured.curves[0].rows[0];
  EXPECT(std::abs(measured.bias(row).value() - solved.value) < 7 * row.error + solved.error);
  EXPECT(!tasks.empty() && has(io::bias_text(measured), "SEBES") && !io::bias_figure(measured).panels.empty());
  EXPECT(has_keys(io::bias_json(measured), {"settings", "target", "results", "orders", "recommendations", "warnings"}));

  const study::SamplePlan plan = study::plan_sample(pair, {}, handler);
  io::OutputFolder folder(place + "/results");
  io::DrawFiles draws(folder, plan);
  const study::SampleSummary summary = study::run_sample(plan, draws, handler);
  EXPECT(summary.healthy && plan.tuned() && has(plan.flags(), "--h ") && plan.variable_name(1) == "x[1]");
  EXPECT(has(io::sample_text(plan, summary), "The draws are healthy") && draws.read(1).rows() == 4);
  folder.write("note.txt", "mine\n");
  draws.publish(summary, false);
  EXPECT(fs::exists(place + "/results/chain_04.csv") && fs::exists(place + "/results/note.txt"));
  std::ofstream(place + "/results/old.png") << "old";
  folder.remove_figure("old");
  EXPECT(!fs::exists(place + "/results/old.png"));

  // Warnings are sentences, and give their cures as the command's flags.
  const study::NamedModel apart{
      "apart", {.mixture = {shmc::gaussian_component(1, {-30}, {{1}}), shmc::gaussian_component(1, {30}, {{1}})}}};
  EXPECT(has(study::exchange_forecast(apart, study::survey(apart.model)).value(), "--frame aligned"));
  const std::vector<std::string> forecast = study::mixing_forecast(apart);
  EXPECT(!forecast.empty());
  heard.clear();
  const study::SamplePlan stuck = study::plan_sample(apart, {.h = 0.5, .draws = 500}, handler);
  study::DrawsInMemory memory(stuck);
  const study::SampleSummary doubted = study::run_sample(stuck, memory, handler);
  const std::vector<std::string>& warnings = doubted.warnings;
  EXPECT(!doubted.healthy && has(warnings.at(0), "--frame aligned") && heard.at(0) == warnings.at(0));
  EXPECT(io::sample_json(stuck, doubted).at("warnings").list().at(0).text() == warnings.at(0));
}

struct Cancelled {};

void cancelling(const study::NamedModel& pair) {
  struct Impatient : shmc::Canceller {
    void poll() override { throw Cancelled{}; }
  } impatient;
  const shmc::Canceller::Scope scope(&impatient);
  try {
    study::study_bias(pair);
    expect(false, "it ran to its end", __LINE__);
  } catch (const Cancelled&) {
  }
}

}  // namespace

int main() {
  const io::ScratchFolder scratch(fs::temp_directory_path());
  const study::NamedModel pair = io::parse_model("pair", pair_file);
  library(pair.model);
  checks(pair.model);
  promises_and_kernels();
  reading();
  studies(pair, scratch.path());
  cancelling(pair);
  return failures == 0 ? 0 : 1;
}
