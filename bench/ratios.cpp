// The headline ratios. The two sides of each take turns in short bursts, and the counter is the median over the
// turns, so that a change in the machine's speed meets both alike.

#include <benchmark/benchmark.h>

#include <algorithm>
#include <ctime>

#include "bench/floor.hpp"
#include "bench/models.hpp"
#include "bench/plain.hpp"
#include "shmc/io/model_file.hpp"
#include "shmc/study/sample.hpp"

namespace shmc::bench {
namespace {

struct Burst {
  std::uint64_t steps;
  std::function<void()> run;

  [[nodiscard]] double nanoseconds_per_step() const {
    const std::clock_t began = std::clock();
    run();
    return 1e9 * static_cast<double>(std::clock() - began) / CLOCKS_PER_SEC / static_cast<double>(steps);
  }
};

Burst ensemble_burst(const Model& model, const std::string& scheme, const EnsembleSettings& settings) {
  const Ensemble ensemble(model, Scheme(scheme), settings, {squared_norm()});
  return {settings.steps * settings.trajectories, [ensemble] { benchmark::DoNotOptimize(ensemble.run(1)); }};
}

double median(Vector values) {
  std::ranges::sort(values);
  return values[values.size() / 2];
}

void compare(const std::string& name, const Burst& slow, const Burst& fast, int turns) {
  const auto take_turns = [=](benchmark::State& state) {
    Vector slow_times;
    Vector fast_times;
    Vector ratios;
    while (state.KeepRunning()) {
      slow_times.push_back(slow.nanoseconds_per_step());
      fast_times.push_back(fast.nanoseconds_per_step());
      ratios.push_back(slow_times.back() / fast_times.back());
    }
    state.counters = {{"ratio", median(ratios)}, {"slow_ns", median(slow_times)}, {"fast_ns", median(fast_times)}};
  };
  benchmark::RegisterBenchmark(("ratio/" + name).c_str(), take_turns)->Iterations(turns)->Unit(benchmark::kMillisecond);
}

void against_plain_and_floor(const std::string& path, const std::string& step_size) {
  const double h = std::stod(step_size);
  const std::uint64_t steps = step_count(200, h);
  const Burst kernel =
      ensemble_burst(paper_model(), "SEBES", {.h = h, .steps = steps, .trajectories = 4096, .path = path});
  const Burst plain{steps * 400, [=] { benchmark::DoNotOptimize(plain_sebes(h, steps, 400)); }};
  const auto refreshments = static_cast<std::uint64_t>(static_cast<double>(kernel.steps) * h);
  const Burst floor{kernel.steps, [=] { draw_refreshments(path, 2, refreshments); }};
  compare("plain_to_" + path + "/h:" + step_size, plain, kernel, 61);
  compare(path + "_to_floor/h:" + step_size, kernel, floor, 31);
}

void against_scalar(const std::string& scheme) {
  const Model model = mixed_model(10, Scheme(scheme).switches() ? 8 : 1);
  compare("scalar_to_vector/d:10/" + scheme,
          ensemble_burst(model, scheme, {.h = 0.57, .steps = 200, .trajectories = 64, .path = "scalar"}),
          ensemble_burst(model, scheme, {.h = 0.57, .steps = 200, .trajectories = 256}), 15);
}

/// `dear` over `cheap`, on the fastest path.
void word_against_word(const std::string& dear, const std::string& cheap) {
  const auto add = [&](const std::string& size, const Model& model, double h, std::uint64_t trajectories) {
    const EnsembleSettings settings{.h = h, .steps = 400, .trajectories = trajectories};
    compare(dear + "_to_" + cheap + "/" + size, ensemble_burst(model, dear, settings),
            ensemble_burst(model, cheap, settings), 31);
  };
  add("paper/h:0.9", paper_model(), 0.9, 2048);
  add("paper/h:0.57", paper_model(), 0.57, 2048);
  add("d:10", mixed_model(10, 8), 0.57, 256);
}

study::NamedModel shipped(const std::string& name) { return io::read_model(SHMC_MODELS "/" + name + ".toml"); }

/// Beside it, unit Gaussians at the same centres, with the same rates and refreshment.
void against_gaussians(const std::string& name, const Model& model, double h) {
  Matrix identity(model.mixture.dimension(), model.mixture.dimension());
  for (std::size_t k = 0; k < identity.rows(); ++k) identity(k, k) = 1;
  std::vector<Component> components;
  for (const Component& own : model.mixture.components()) {
    components.push_back(gaussian_component(1, own.potential->centre(), identity));
  }
  Model gaussians = model;
  gaussians.mixture = Mixture(components);
  const EnsembleSettings settings{.h = h, .steps = 400, .trajectories = 1024};
  const Burst kernel = ensemble_burst(model, "SEBES", settings);
  compare("formula_to_gaussian/" + name, kernel, ensemble_burst(gaussians, "SEBES", settings), 21);
  compare("scalar_to_vector/" + name,
          ensemble_burst(model, "SEBES", {.h = h, .steps = 400, .trajectories = 64, .path = "scalar"}), kernel, 11);
}

/// Four chains on one thread, with their diagnostics.
Burst sample_burst(const study::NamedModel& named, const std::string& word, double h, const std::string& path) {
  constexpr std::uint64_t draws = 250;
  constexpr std::uint64_t thin = 100;
  const study::SampleRequest request{
      .scheme = Scheme(word), .h = h, .draws = draws, .warmup = 0, .thin = thin, .threads = 1, .path = path};
  const auto plan = std::make_shared<std::optional<study::SamplePlan>>();  // made in the first turn, if there is one
  return {request.chains * draws * thin, [=] {
            if (!*plan) *plan = study::plan_sample(named, request);
            study::DrawsInMemory kept(**plan);
            benchmark::DoNotOptimize(study::run_sample(**plan, kept));
          }};
}

void sample_against_plain(const std::string& word, const std::string& step_size) {
  const double h = std::stod(step_size);
  const Burst plain{100'000, [=] { benchmark::DoNotOptimize(plain_sebes(h, 25'000, 4)); }};
  compare("sample_to_plain/" + word + "/h:" + step_size, sample_burst(shipped("paper"), word, h, "auto"), plain, 31);
}

void sample_against_scalar(std::size_t dimension, std::size_t regimes) {
  const study::NamedModel named{.name = {}, .model = mixed_model(dimension, regimes)};
  compare("sample_scalar_to_vector/d:" + std::to_string(dimension) + "/m:" + std::to_string(regimes),
          sample_burst(named, "SBAOABS+MH", 0.57, "scalar"),
          sample_burst(named, "SBAOABS+MH", 0.57, available_paths().front()), 5);
}

[[maybe_unused]] const bool ratios_registered = [] {
  for (const std::string& path : available_paths()) {
    if (path == "scalar" || path == "portable") continue;
    for (const char* h : {"0.9", "0.57"}) against_plain_and_floor(path, h);
  }
  for (const std::string& scheme : scheme_names()) against_scalar(scheme);
  word_against_word("SBARABS", "SEBES");
  word_against_word("SEBES+MH", "SEBES");
  word_against_word("SBAOABS", "SEBES");
  word_against_word("SBAOABS+MH", "SBAOABS");
  for (const char* name : {"rippled", "tempered-well", "students", "bananas", "funnel"})
    against_gaussians(name, shipped(name).model, 0.2);
  against_gaussians("rippled-paper", rippled_paper_model(), 0.2);
  for (const char* h : {"0.9", "0.57"}) sample_against_plain("SEBES", h);
  sample_against_plain("SBAOABS+MH", "0.9");
  for (const std::size_t dimension : {2U, 10U, 100U}) sample_against_scalar(dimension, 3);
  return true;
}();

}  // namespace
}  // namespace shmc::bench
