#include "verify/tester/kernel/runs.hpp"

#include <algorithm>
#include <cmath>
#include <set>
#include <stdexcept>

#include <fmt/format.h>

#include "shmc/error.hpp"
#include "shmc/model/cancellation.hpp"
#include "verify/numerics/dense.hpp"
#include "verify/numerics/log_sum_exp.hpp"
#include "verify/stats/wording.hpp"
#include "verify/tester/start_correlation.hpp"

namespace shmc::verify {
namespace {

/// The law of x alone, as a model of one regime that refers to `reference`.
Model marginal_of(const ReferenceModel& reference) {
  if (reference.regimes() == 1) return reference.model();
  const auto energy = [&reference](std::span<const double> x) { return -log_sum_exp(reference.log_densities(x)); };
  const auto gradient = [&reference](std::span<const double> x, std::span<double> out) {
    const Vector shares = reference.shares(x);
    Vector force(x.size());
    std::ranges::fill(out, 0.0);
    for (std::size_t i = 0; i < shares.size(); ++i) {
      reference.gradient(x, i, force);
      add_scaled(out, shares[i], force);
    }
  };
  return {.mixture = {Component{0, make_potential(reference.dimension(), energy, gradient)}}};
}

/// For each coordinate of each end, whether it is not that of a start. Single precision, because a kernel may work in
/// it; and of any start, because one that only shuffles its chains would keep every law and seem to mix.
std::vector<bool> new_coordinates(std::span<const State> starts, std::span<const State> ends) {
  const std::size_t d = starts.front().position.size();
  std::vector<bool> fresh(ends.size() * d);
  std::vector<float> given(starts.size());
  for (std::size_t k = 0; k < d; ++k) {
    cancellation_point();
    for (std::size_t n = 0; n < starts.size(); ++n) given[n] = static_cast<float>(starts[n].position[k]);
    std::ranges::sort(given);
    for (std::size_t n = 0; n < ends.size(); ++n) {
      fresh[n * d + k] = !std::ranges::binary_search(given, static_cast<float>(ends[n].position[k]));
    }
  }
  return fresh;
}

void note_movement(std::span<const State> starts, std::span<const State> ends, std::size_t walkers, KernelRun& run) {
  const std::size_t d = starts.front().position.size();
  const std::vector<bool> fresh = new_coordinates(starts, ends);
  std::vector<bool> changed(walkers * d);
  std::size_t moved = 0;
  bool switched = false;
  bool several_regimes = false;
  for (std::size_t n = 0; n < ends.size(); ++n) {
    bool any = false;
    for (std::size_t k = 0; k < d; ++k) {
      if (fresh[n * d + k]) changed[n % walkers * d + k] = any = true;
    }
    moved += any ? 1 : 0;
    switched = switched || ends[n].regime != starts[n].regime;
    several_regimes = several_regimes || starts[n].regime != starts.front().regime;
  }
  run.moved = static_cast<double>(moved) / static_cast<double>(ends.size());
  if (several_regimes && !switched) run.frozen = "the regime";
  const auto still = static_cast<std::size_t>(std::find(changed.begin(), changed.end(), false) - changed.begin());
  if (still == changed.size()) return;
  run.frozen = fmt::format("coordinate {}", still % d + 1);
  if (walkers > 1) run.frozen += fmt::format(" of walker {}", still / d + 1);
}

/// The mean over some pairs of an ensemble's walkers, near and far in its order, which is every pair of up to four.
double log_distance(std::span<const State> walkers) {
  const std::size_t count = walkers.size();
  double sum = 0;
  for (std::size_t w = 0; w < count; ++w) {
    for (const std::size_t other : {(w + 1) % count, (w + count / 2) % count}) {
      Vector gap = walkers[w].position;
      add_scaled(gap, -1, walkers[other].position);
      sum += std::log(dot(gap, gap) + 1e-12) / 2;  // in single precision two walkers can coincide
    }
  }
  return sum / static_cast<double>(2 * count);
}

}  // namespace

KernelRunner::KernelRunner(const Kernel& kernel, const Model& model, std::size_t place, Budget budget)
    : kernel_(kernel),
      place_(place),
      budget_(std::move(budget)),
      reference_(model),
      draws_(reference_),
      judged_(kernel.switching ? model : marginal_of(reference_)),
      pilot_(draw(16384, budget_.share(1, "pilot"))),
      identities_(judged_, pilot_),
      scales_(pilot_, judged_.regimes()),
      names_(identities_.names()),
      variances_(names_.size()) {
  if (names_.empty()) throw InputError("the target's tails are too wild to judge a kernel on");
  Vector values(names_.size());
  for (const State& state : pilot_) {
    std::ranges::fill(values, 0.0);
    identities_.add(state, values);
    // That is e⁻⁶⁰ of the least density in the pilot, which not even power tails reach.
    impossible_energy_ = std::max(impossible_energy_, judged_.energy(state.position, state.regime) + 60);
    for (std::size_t i = 0; i < values.size(); ++i) {
      variances_[i] += values[i] * values[i] / static_cast<double>(pilot_.size());
    }
  }
  if (kernel.walkers == 1) return;
  const auto walkers = static_cast<double>(kernel.walkers);
  for (std::size_t i = 0; i < values.size(); ++i) {
    names_.push_back("the covariance between walkers of " + names_[i]);
    variances_.push_back(2 * variances_[i] * variances_[i] / (walkers * (walkers - 1)));
    variances_[i] /= walkers;
  }
  names_.emplace_back("the log distance between walkers");
  variances_.push_back(0);
}

double KernelRunner::correlation_noise() const { return 1 / std::sqrt(static_cast<double>(budget_.samples)); }

bool KernelRunner::decorrelated(const KernelRun& run) const {
  // One frozen walker among many hardly shows in their mean.
  return run.frozen.empty() && run.start_correlation < 0.03 + 3.5 * correlation_noise();
}

BiasAtStep KernelRunner::biases(const KernelRun& run) const {
  BiasAtStep point{run.h, decorrelated(run)};
  for (std::size_t i = 0; i < run.ends.size(); ++i) point.biases.push_back(bias_of(run.ends[i], variances_[i]));
  return point;
}

std::vector<State> KernelRunner::draw(std::size_t count, const Budget& budget) const {
  std::vector<State> states = draws_.exact(count, budget.stream().seed);
  if (states.empty()) throw InputError("a kernel is judged from exact draws, and this model gives none");
  for (State& state : states) state.regime = kernel_.switching ? state.regime : 0;
  return states;
}

std::vector<State> KernelRunner::advance(const std::vector<State>& starts, KernelRun& run, const Budget& budget) const {
  const std::uint64_t bits = budget.share(1, "seed").stream().seed;
  Batch batch{.model = place_, .h = run.h, .steps = run.steps, .seed = static_cast<std::uint32_t>(bits >> 33U)};
  for (const State& start : starts) {
    batch.positions.insert(batch.positions.end(), start.position.begin(), start.position.end());
    if (kernel_.switching) batch.regimes.push_back(start.regime);
  }
  kernel_.advance(batch);
  const std::size_t d = dimension();
  if (batch.positions.size() != starts.size() * d || batch.regimes.size() != (kernel_.switching ? starts.size() : 0)) {
    throw InputError("the kernel changed the size of its batch");
  }

  std::vector<State> ends = starts;
  std::size_t lost = 0;
  for (std::size_t n = 0; n < ends.size(); ++n) {
    std::ranges::copy(std::span(batch.positions).subspan(n * d, d), ends[n].position.begin());
    if (kernel_.switching) ends[n].regime = batch.regimes[n];
    if (ends[n].regime >= judged_.regimes()) {
      throw InputError(fmt::format("the kernel returned a regime that is not from 0 to {}", judged_.regimes() - 1));
    }
    const auto& [x, v, regime] = ends[n];
    lost += dot(x, x) < 1e60 && judged_.energy(x, regime) < impossible_energy_ ? 0 : 1;
  }
  if (lost == 0) return ends;
  const bool nan = std::ranges::any_of(batch.positions, [](double x) { return std::isnan(x); });
  run.divergence = (nan ? reason::returned_nan : reason::returned_outliers)(lost, ends.size(), run.steps, run.h);
  return {};
}

// Walkers of one chain are dependent until it is right, so each chain gives one value: their mean, and the mean product
// of two, which is 0 too if they are independent. Their distances then have the law that they had at the start.
void KernelRunner::measure(std::span<const State> starts, std::span<const State> ends, KernelRun& run) {
  const std::size_t size = identities_.size();
  const auto walkers = static_cast<double>(kernel_.walkers);
  run.ends.resize(names_.size());
  Vector values(size);
  for (std::size_t first = 0; first < ends.size(); first += kernel_.walkers) {
    cancellation_point();
    Vector sums(size);
    Vector products(size);
    for (const State& walker : ends.subspan(first, kernel_.walkers)) {
      std::ranges::fill(values, 0.0);
      identities_.add(walker, values);
      for (std::size_t i = 0; i < size; ++i) products[i] += sums[i] * values[i];
      add_scaled(sums, 1, values);
    }
    for (std::size_t i = 0; i < size; ++i) {
      run.ends[i].add(sums[i] / walkers);
      if (kernel_.walkers > 1) run.ends[size + i].add(2 * products[i] / (walkers * (walkers - 1)));
    }
    if (kernel_.walkers == 1) continue;
    run.ends.back().add(log_distance(ends.subspan(first, kernel_.walkers)) -
                        log_distance(starts.subspan(first, kernel_.walkers)));
  }
}

KernelRun KernelRunner::run(double h, std::uint64_t steps) {
  KernelRun fresh{h, steps};
  repeat(fresh);
  return fresh;
}

void KernelRunner::repeat(KernelRun& run) {
  if (++calls_ > max_calls) throw std::logic_error("a kernel was called more often than the false-alarm rate allows");
  const Budget call = budget_.share(1, fmt::format("call {}", calls_));
  const std::vector<State> starts = draw(budget_.samples * kernel_.walkers, call);
  const std::vector<State> ends = advance(starts, run, call);
  if (run.diverged()) return;
  if (run.ends.empty()) {
    note_movement(starts, ends, kernel_.walkers, run);
    run.start_correlation = StartCorrelation(judged_, scales_, starts, kernel_.walkers).max_with(ends);
  }
  measure(starts, ends, run);
}

bool KernelRunner::shares_its_noise(double h) const {
  const Budget call = budget_.share(1, "twins");
  const std::vector<State> chain = draw(kernel_.walkers, call);
  std::vector<State> starts;
  for (std::uint64_t n = 0; n < budget_.samples; ++n) starts.insert(starts.end(), chain.begin(), chain.end());
  KernelRun run{h, 3};
  const std::vector<State> ends = advance(starts, run, call);
  const std::vector<bool> fresh = new_coordinates(starts, ends);
  std::set<Vector> places;
  std::size_t moved = 0;
  for (std::size_t n = 0; n < ends.size(); ++n) {
    if (!fresh[n * dimension()]) continue;
    ++moved;
    places.insert(ends[n].position);
  }
  return 4 * places.size() < moved;
}

bool KernelRunner::takes_alike(double h, double other) const {
  const Budget call = budget_.share(1, "alike");
  const std::vector<State> starts = draw(budget_.samples * kernel_.walkers, call);
  KernelRun first{h, 2};
  KernelRun second{other, 2};
  const std::vector<State> ends = advance(starts, first, call);
  return !first.diverged() &&
         std::ranges::equal(ends, advance(starts, second, call), {}, &State::position, &State::position);
}

}  // namespace shmc::verify
