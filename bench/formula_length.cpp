// What ten times a formula's length costs: to read it, to take a step on each path, and to hold it with a block.

#include <benchmark/benchmark.h>
#include <malloc.h>

#include <algorithm>
#include <array>
#include <ctime>
#include <string>

#include "shmc/io/formula.hpp"
#include "shmc/shmc.hpp"

namespace shmc::bench {
namespace {

/// A regression's energy in two dimensions, typed out term by term. No two terms are alike.
std::string regression(std::int64_t terms) {
  std::string text = "(x1^2 + x2^2) / 2";
  Random random({});
  for (std::int64_t n = 0; n < terms; ++n) {
    text += " + log1p(exp(" + std::to_string(random.uniform()) + " * x1 - " + std::to_string(random.uniform()) +
            " * x2)) / " + std::to_string(terms);
  }
  return text;
}

double seconds_of(const std::function<void()>& work) {
  const std::clock_t began = std::clock();
  work();
  return static_cast<double>(std::clock() - began) / CLOCKS_PER_SEC;
}

double bytes_in_use() { return static_cast<double>(mallinfo2().uordblks + mallinfo2().hblkhd); }

constexpr std::array cost_names{"read", "scalar_step", "vector_step", "memory"};
using Costs = std::array<double, cost_names.size()>;

Costs costs_of(const std::string& text) {
  const double before = bytes_in_use();
  Component component;
  const double read = seconds_of([&] {
    component.potential = std::make_shared<FormulaPotential>(io::parse_formula(text, 2), Vector{0, 0});
  });
  const Model model{.mixture = {component}};
  const auto block = make_block(model, {});
  const double held = bytes_in_use() - before;
  Chain chain(model, {});
  return {read, seconds_of([&] { chain.advance(Scheme("EBE"), 0.5, 1000); }),
          seconds_of([&] { block->advance(Scheme("EBE"), 0.5, 20); }), held};
}

void ten_times_the_terms(benchmark::State& state) {
  const std::string shorter = regression(state.range());
  const std::string longer = regression(10 * state.range());
  std::array<Vector, cost_names.size()> ratios;
  while (state.KeepRunning()) {
    const Costs before = costs_of(shorter);
    const Costs after = costs_of(longer);
    for (std::size_t k = 0; k < ratios.size(); ++k) ratios[k].push_back(after[k] / before[k]);
  }
  for (std::size_t k = 0; k < ratios.size(); ++k) {
    std::ranges::sort(ratios[k]);
    state.counters[cost_names[k]] = ratios[k][ratios[k].size() / 2];
  }
}

BENCHMARK(ten_times_the_terms)
    ->Name("formula_length")
    ->Arg(20)
    ->Arg(200)
    ->Iterations(11)
    ->Unit(benchmark::kMillisecond);

}  // namespace
}  // namespace shmc::bench
