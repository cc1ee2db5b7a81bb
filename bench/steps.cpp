// Steps a second of each substep, method and scheme, by path, dimension, number of regimes and number of threads.

#include <benchmark/benchmark.h>

#include <thread>

#include "bench/models.hpp"

namespace shmc::bench {
namespace {

constexpr double h = 0.57;

void add(const std::string& name, const std::function<void(benchmark::State&)>& body) {
  benchmark::RegisterBenchmark(name.c_str(), body)->MinTime(0.1)->UseRealTime()->Unit(benchmark::kMicrosecond);
}

/// Times `move` on a block that has spread over the target.
void add_block(const std::string& name, const Model& model, std::int64_t steps,
               const std::function<void(Block&)>& move) {
  for (const std::string& path : available_paths()) {
    add(std::string(name).append("/").append(path), [=](benchmark::State& state) {
      const auto block = make_block(model, {}, Block::capacity, path);
      block->advance(Scheme("SEBES"), h, 10);
      while (state.KeepRunning()) move(*block);
      state.SetItemsProcessed(state.iterations() * steps * std::int64_t{Block::capacity});
    });
  }
}

void add_scheme(const std::string& name, const Model& model, const Scheme& scheme) {
  constexpr std::int64_t steps = 10;
  add_block(name, model, steps, [=](Block& block) { block.advance(scheme, h, steps); });
}

void add_flight_form(const std::string& name, void (*fly)(State&, double, const Refreshment&, Random&)) {
  for (const int rate : {1, 20}) {
    add("substep/E/" + name + "/rate:" + std::to_string(rate), [=](benchmark::State& state) {
      State walker{Vector(10), Vector(10)};
      Random random({});
      while (state.KeepRunning()) fly(walker, h, {.rate = static_cast<double>(rate)}, random);
      state.SetItemsProcessed(state.iterations());
    });
  }
}

void add_substeps() {
  Model model = mixed_model(2, 3);
  add_flight_form("by_jumps", flight_by_jumps);
  add_flight_form("cholesky", flight_cholesky);
  add_block("substep/E", model, 1, [](Block& block) { block.flight(h); });
  // The scalar path caches gradients and rates while x stays put, so B and S are timed with the E that moves it.
  add_block("substep/E+B", model, 1, [](Block& block) {
    block.flight(0.01);
    block.kick(0.01);
  });
  using enum SwitchMethod;
  for (const SwitchMethod method : {automatic, uniformization, gillespie, closed_form}) {
    model.switch_method = method;
    add_block("substep/E+S/" + std::string(name(method)), model, 1, [](Block& block) {
      block.flight(1e-9);
      block.switch_regime(h);
    });
  }
}

void add_threads(unsigned threads) {
  add("threads/" + std::to_string(threads), [=](benchmark::State& state) {
    const EnsembleSettings settings{.h = h, .steps = step_count(200, h), .trajectories = 100'000};
    const Ensemble ensemble(paper_model(), Scheme("SEBES"), settings, {squared_norm()});
    while (state.KeepRunning()) benchmark::DoNotOptimize(ensemble.run(threads));
    state.SetItemsProcessed(state.iterations() * static_cast<std::int64_t>(settings.steps * settings.trajectories));
  });
}

[[maybe_unused]] const bool steps_registered = [] {
  add_substeps();
  for (const std::string& word : scheme_names()) add_scheme("scheme/" + word, paper_model(), Scheme(word));
  for (const std::size_t d : {1U, 2U, 3U, 4U, 10U, 30U, 100U}) {
    add_scheme("dimension/" + std::to_string(d), mixed_model(d, 4), Scheme("SEBES"));
  }
  for (const std::size_t m : {1U, 2U, 3U, 8U, 20U, 50U}) {
    add_scheme("regimes/" + std::to_string(m), mixed_model(2, m), Scheme("SEBES"));
  }
  for (unsigned threads = 1; threads <= std::thread::hardware_concurrency(); threads *= 2) add_threads(threads);
  return true;
}();

}  // namespace
}  // namespace shmc::bench
