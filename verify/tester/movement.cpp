// A step that does nothing keeps every law, and so does one that repeats itself. These checks tell them from a sampler.

#include <algorithm>
#include <cmath>
#include <unordered_map>
#include <utility>

#include <fmt/format.h>

#include "verify/numerics/dense.hpp"
#include "verify/stats/wording.hpp"
#include "verify/tester/chains.hpp"
#include "verify/tester/stationary.hpp"

namespace shmc::verify {
namespace {

/// The regimes that many of the starts should leave within a time, both by the model's rates and by a Gibbs draw.
std::vector<bool> regimes_to_leave(const ReferenceModel& reference, std::span<const State> starts, double time) {
  Vector leaving(reference.regimes());
  for (const auto& [x, v, regime] : starts) {
    const Vector rates = reference.rates(x, reference.log_densities(x), regime);
    leaving[regime] += std::min(1 - reference.shares(x)[regime], time * dot(rates, Vector(rates.size(), 1)));
  }
  std::vector<bool> wanted;
  for (const double expected : leaving) wanted.push_back(expected >= 10);
  return wanted;
}

/// Names a part of the state that no trajectory has changed, if there is one.
Conclusion find_frozen_part(const ChainRunner& runner, double h, const Budget& budget) {
  constexpr int max_steps = 512;
  const std::span<const State> starts = runner.pilot().first(4 * Block::capacity);
  std::vector<bool> still(runner.reference().dimension(), true);
  std::vector<bool> closed = regimes_to_leave(runner.reference(), starts, h * max_steps / 16);
  const auto first = [](const std::vector<bool>& flags) { return std::find(flags.begin(), flags.end(), true); };
  Chains chains = runner.chains(starts, budget);
  for (int step = 0; step < max_steps; ++step) {
    const std::vector<State>& states = chains.advance(h, 1);
    for (std::size_t n = 0; n < states.size(); ++n) {
      if (states[n].regime != starts[n].regime) closed[starts[n].regime] = false;
      for (std::size_t k = 0; k < still.size(); ++k)
        still[k] = still[k] && states[n].position[k] == starts[n].position[k];
    }
    if (first(still) == still.end() && first(closed) == closed.end()) return reason::nothing_frozen(h);
  }
  const auto number = [&](const std::vector<bool>& flags) {
    return static_cast<std::size_t>(first(flags) - flags.begin()) + 1;
  };
  if (first(still) != still.end()) return reason::coordinate_frozen(max_steps, h, starts.size(), number(still));
  return reason::regime_frozen(max_steps, h, starts.size(), number(closed));
}

double signature(const State& state) {
  double sum = 0;
  for (const double x : state.position) sum = 0.7 * sum + x;
  return sum;
}

/// The share of trajectories from one start that have moved and yet end where another does.
double share_coinciding(const ChainRunner& runner, double h, std::uint64_t steps, const Budget& budget) {
  const std::vector<State> starts(2 * Block::capacity, runner.pilot().front());
  Chains chains = runner.chains(starts, budget);
  std::unordered_map<double, int> seen;
  double twins = 0;
  for (const State& end : chains.advance(h, steps)) {
    if (end.position != starts.front().position && seen[signature(end)]++ > 0) ++twins;
  }
  return twins / static_cast<double>(starts.size());
}

/// The share of one trajectory's moves that end where it was more than `gap` steps before. A chain that is driven by a
/// cycle of variates falls into that cycle to the last digit.
double share_of_returns(const ChainRunner& runner, double h, std::uint64_t gap, const Budget& budget) {
  Chains chain = runner.chains(runner.pilot().first(1), budget);
  std::unordered_map<double, std::uint64_t> first_seen;
  double moves = 0;
  double returns = 0;
  double last = absent;
  for (std::uint64_t step = 0; step < budget.samples; ++step) {
    const double here = signature(chain.advance(h, 1).front());
    if (std::exchange(last, here) == here) continue;
    ++moves;
    if (step - first_seen.try_emplace(here, step).first->second > gap) ++returns;
  }
  return returns / moves;
}

}  // namespace

Verdict check_movement(const Sampler& sampler, const Model& model, const Scheme& scheme, const Budget& budget) {
  const Heading heading{"movement", sampler.name, ""};
  ChainRunner runner(sampler, model, scheme, budget);
  const double h = runner.largest_step() / 2;
  return heading.verdict(find_frozen_part(runner, h, budget));
}

Verdict check_fresh_paths(const Sampler& sampler, const Model& model, const Scheme& scheme, const Budget& budget) {
  const Heading heading{"fresh-paths", sampler.name, ""};
  ChainRunner runner(sampler, model, scheme, budget);
  const double h = runner.largest_step() / 2;
  // Samplers that draw seldom have paths in common for a while, but not once they have decorrelated. One that
  // has not by this time fails only if it has drawn next to nothing.
  constexpr std::uint64_t max_decorrelation_steps = 512;
  const std::uint64_t long_time =
      16 * runner.decorrelation_steps(h, max_decorrelation_steps).value_or(max_decorrelation_steps);
  Comparisons comparisons;
  comparisons.at_most(fmt::format("at h = {:.3g}, the share of trajectories from one start that stay together", h),
                      share_coinciding(runner, h, long_time, budget.share(1, "twins")), 0.25);
  comparisons.at_most(fmt::format("at h = {:.3g}, the share of a long run that repeats itself", h),
                      share_of_returns(runner, h, long_time, budget.share(1, "returns")), 0.25);
  comparisons.last_exact_tests(aspect::repeats);
  return comparisons.verdict(heading);
}

}  // namespace shmc::verify
