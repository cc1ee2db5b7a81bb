// The headline ratios. The two sides of each take turns in short bursts, and the counter is the median over the
// turns, so that a change in the machine's speed meets both alike.

#include <benchmark/benchmark.h>

#include <algorithm>
#include <ctime>

#include "bench/floor.hpp"
#include "bench/models.hpp"
#include "bench/plain.hpp"

namespace shmc::bench {
namespace {

struct Burst {
  std::uint64_t steps;
  std::function<void()> run;

  [[nodiscard]] double nanoseconds_a_step() const {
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
      slow_times.push_back(slow.nanoseconds_a_step());
      fast_times.push_back(fast.nanoseconds_a_step());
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

[[maybe_unused]] const bool registered = [] {
  for (const std::string& path : available_paths()) {
    if (path == "scalar" || path == "portable") continue;
    for (const char* h : {"0.9", "0.57"}) against_plain_and_floor(path, h);
  }
  for (const std::string& scheme : scheme_names()) against_scalar(scheme);
  word_against_word("SBARABS", "SEBES");
  word_against_word("SEBES+MH", "SEBES");
  word_against_word("SBAOABS", "SEBES");
  word_against_word("SBAOABS+MH", "SBAOABS");
  return true;
}();

}  // namespace
}  // namespace shmc::bench
