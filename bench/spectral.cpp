#include <benchmark/benchmark.h>

#include "bench/models.hpp"
#include "shmc/verify/solver.hpp"

namespace shmc::bench {
namespace {

/// The stationary bias of |x|² on the paper's example, with the choice of resolution and the error estimate.
void spectral_bias(benchmark::State& state, const char* scheme, double h, double tolerance) {
  const verify::spectral::Problem problem{paper_model(), Scheme(scheme), h};
  verify::spectral::Solution solution;
  while (state.KeepRunning()) solution = verify::spectral::stationary_biases(problem, {{}}, {tolerance, 0, 4e10});
  state.counters["bias"] = solution.estimates[0].value;
  state.counters["error"] = solution.estimates[0].error;
  state.SetLabel(solution.method);
  if (!solution.converged) state.SkipWithError("the tolerance was not met");
}

BENCHMARK_CAPTURE(spectral_bias, largest_step_quick, "SEBES", 0.9, 5e-5)->Unit(benchmark::kSecond);
BENCHMARK_CAPTURE(spectral_bias, largest_step_precise, "SEBES", 0.9, 5e-6)->Unit(benchmark::kSecond);
BENCHMARK_CAPTURE(spectral_bias, smallest_step_precise, "SEBES", 0.57, 1e-6)->Unit(benchmark::kSecond);
BENCHMARK_CAPTURE(spectral_bias, langevin_precise, "langevin", 0.9, 1e-6)->Unit(benchmark::kSecond);

}  // namespace
}  // namespace shmc::bench
