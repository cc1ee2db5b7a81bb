#include "verify/tester/chains.hpp"

#include <algorithm>
#include <cmath>

#include <fmt/format.h>

#include "shmc/model/formula.hpp"
#include "verify/numerics/dense.hpp"
#include "verify/stats/wording.hpp"
#include "verify/tester/start_correlation.hpp"

namespace shmc::verify {
namespace {

constexpr std::size_t pilot_size = 4096;

std::vector<BiasEstimate> biases_of(const std::vector<Sample>& averages) {
  std::vector<BiasEstimate> biases;
  for (const Sample& average : averages) biases.push_back(bias_of(average));
  return biases;
}

}  // namespace

Chains::Chains(const Sampler& sampler, const Model& model, Scheme scheme, std::span<const State> starts,
               const Budget& budget)
    : scheme_(std::move(scheme)), regimes_(model.mixture.regimes()), states_(starts.begin(), starts.end()) {
  for (std::size_t first = 0; first < starts.size(); first += Block::capacity) {
    const std::size_t size = std::min(Block::capacity, starts.size() - first);
    blocks_.push_back(sampler.make(model, budget.stream(blocks_.size()), size));
    for (std::size_t n = 0; n < size; ++n) blocks_.back()->set_state(n, starts[first + n]);
  }
}

const std::vector<State>& Chains::advance(double h, std::uint64_t steps) {
  for (std::size_t b = 0; b < blocks_.size(); ++b) {
    try {
      blocks_[b]->advance(scheme_, h, steps);
    } catch (const UndefinedValue&) {
      throw;
    } catch (const std::exception& error) {
      throw Diverged(reason::step_threw(h, error.what()));
    }
    const States& states = blocks_[b]->states();
    const std::size_t first = b * Block::capacity;
    for (std::size_t n = 0; n < std::min(Block::capacity, states_.size() - first); ++n) {
      State& state = states_[first + n];
      states.read(n, state);
      if (state.regime >= regimes_) throw Diverged(reason::regime_out_of_range(h));
      if (!(dot(state.position, state.position) < 1e60)) {
        throw Diverged(reason::position_not_finite(h));
      }
    }
  }
  return states_;
}

ChainRunner::ChainRunner(const Sampler& sampler, const Model& model, Scheme scheme, const Budget& budget)
    : sampler_(sampler),
      scheme_(std::move(scheme)),
      budget_(budget.share(1, "pilot")),
      reference_(model),
      draws_(reference_),
      exact_(!draws_.exact(pilot_size / 8, budget_.stream().seed).empty()),
      pilot_(draws_.best(pilot_size, budget_.stream().seed)),
      identities_(reference_, pilot_),
      scales_(pilot_, reference_.regimes()) {}

Chains ChainRunner::chains(std::span<const State> starts, const Budget& budget) const {
  return {sampler_, reference_.model(), scheme_, starts, budget};
}

void ChainRunner::observe(std::span<const State> starts, double h, Schedule schedule, const Budget& budget,
                          std::vector<Sample>& averages) {
  Chains running = chains(starts, budget);
  running.advance(h, schedule.burn_in);
  Matrix sums(starts.size(), identities_.size());
  for (std::uint64_t k = 0; k < schedule.observations; ++k) {
    const std::vector<State>& states = running.advance(h, schedule.stride);
    for (std::size_t n = 0; n < states.size(); ++n) identities_.add(states[n], sums.row(n));
  }
  for (std::size_t n = 0; n < starts.size(); ++n) {
    for (std::size_t i = 0; i < averages.size(); ++i) {
      averages[i].add(sums(n, i) / static_cast<double>(schedule.observations));
    }
  }
}

ChainRunner::PilotMove ChainRunner::try_step(double h) {
  std::vector<State> before(pilot_.begin(), pilot_.begin() + Block::capacity);
  try {
    PilotMove trial{0, 0};
    Chains running = chains(before, budget_.share(1, "moves"));
    for (int step = 0; step < 4; ++step) {
      const std::vector<State>& after = running.advance(h, 1);
      for (std::size_t n = 0; n < after.size(); ++n) trial.moved += after[n].position != before[n].position ? 1 : 0;
      before = after;
    }
    for (const State& state : before) trial.end += dot(state.position, state.position);
    return trial;
  } catch (const Diverged& divergence) {
    last_divergence_ = divergence.cause;
  } catch (const UndefinedValue& undefined) {  // a trial step may be far too long
    last_divergence_ = reason::undefined_value(undefined.what());
  }
  return {};
}

double ChainRunner::rough_bias(double h) {
  std::vector<Sample> averages(identities_.size());
  try {
    observe(pilot().first(Block::capacity), h, {12, 2, 12}, budget_.share(1, fmt::format("bias {}", h)), averages);
  } catch (const Diverged& divergence) {
    last_divergence_ = divergence.cause;
    return HUGE_VAL;
  } catch (const UndefinedValue& undefined) {
    last_divergence_ = reason::undefined_value(undefined.what());
    return HUGE_VAL;
  }
  return largest_bias(biases_of(averages));
}

double ChainRunner::largest_step() {
  constexpr double growth = 1.2;
  const double length = reference_.length();
  const double tiny = length / 256;
  const PilotMove smallest = try_step(tiny);
  const auto moves = [&](double h) { return try_step(h).moved >= smallest.moved / 2; };
  // As when a sampler cuts a fixed time into whole steps. One that ignores h altogether is not held back.
  const auto alike = [&](double a, double b) {
    const double end = try_step(a).end;
    return end != smallest.end && end == try_step(b).end;
  };

  double h = length / 2;
  while (h > tiny && (!moves(h) || alike(h, h / 2))) h /= 2;
  double bias = rough_bias(h);
  for (; bias > moderate_bias && h > tiny; h /= 2) {
    const double halved = rough_bias(h / 2);
    // A bias that does not fall with h is a fault, and smaller steps would only hide it behind slow mixing.
    if (bias < 3 && halved > 0.7 * bias) return h;
    bias = halved;
  }
  if (std::isinf(bias)) throw Diverged(last_divergence_);
  const auto works = [&](double larger) {
    return moves(larger) && !alike(h, larger) && rough_bias(larger) <= moderate_bias;
  };
  while (h < 3 * length && works(growth * h)) h *= growth;
  return h;
}

std::optional<std::uint64_t> ChainRunner::decorrelation_steps(double h, std::uint64_t limit) const {
  const std::span<const State> starts = pilot().last(2 * Block::capacity);
  const StartCorrelation start_correlation(reference_, scales_, starts);
  Chains running = chains(starts, budget_.share(1, fmt::format("memory {}", h)));
  // An oscillating correlation passes through 0, so it must be small at three lags in a row.
  std::uint64_t first_small_lag = 0;
  int in_a_row = 0;
  for (std::uint64_t lag = 0; in_a_row < 3;) {
    const std::uint64_t more = 1 + lag / 4;
    lag += more;
    if (in_a_row == 0) first_small_lag = lag;
    if (first_small_lag > limit) return std::nullopt;
    in_a_row = start_correlation.max_with(running.advance(h, more)) < 0.25 ? in_a_row + 1 : 0;
  }
  return first_small_lag;
}

std::vector<BiasEstimate> ChainRunner::biases(double h, std::uint64_t lag, const Budget& budget) {
  // Errors are taken across trajectories, of which there must be enough for their mean to be normal.
  constexpr std::uint64_t min_blocks = 4;
  const std::uint64_t effective_samples = std::min(budget.samples, 40 * budget.samples / lag);
  const std::uint64_t length = std::clamp<std::uint64_t>(effective_samples / 2048, 4, 48);
  const std::uint64_t blocks = std::max(effective_samples / length / Block::capacity, min_blocks);
  const std::uint64_t stride = (lag + 6) / 7;  // the regime given x decorrelates much sooner than x does
  const Schedule schedule{(exact_ ? 3 : 8) * lag, stride, length * lag / stride};

  std::vector<Sample> found(identities_.size());
  const std::uint64_t seed = budget.share(1, "starts").stream().seed;
  const std::vector<State> starts = draws_.best(blocks * Block::capacity, seed);
  for (std::uint64_t b = 0; b < blocks; ++b) {
    observe(std::span(starts).subspan(b * Block::capacity, Block::capacity), h, schedule,
            budget.share(1, std::to_string(b)), found);
  }
  return biases_of(found);
}

}  // namespace shmc::verify
