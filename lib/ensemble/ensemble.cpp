#include "shmc/ensemble/ensemble.hpp"

#include <algorithm>
#include <chrono>

#include "lib/require.hpp"
#include "shmc/ensemble/threads.hpp"
#include "shmc/scheme/chain.hpp"

namespace shmc {
namespace {

using detail::require;

/// Each trajectory's sum of each observable, and whether it has been seen to diverge.
class Observations {
 public:
  Observations(const Model& model, const std::vector<Observable>& observables, std::size_t size)
      : observables_(observables), has_diverged_(model), sums_(observables.size(), size), values_(size), lost_(size) {}

  void add(const States& states) {
    for (std::size_t j = 0; j < observables_.size(); ++j) {
      observables_[j](states, values_);
      const std::span<double> sums = sums_.row(j);
      for (std::size_t n = 0; n < sums.size(); ++n) sums[n] += values_[n];
    }
    ++count_;
  }

  void look_for_divergence(const States& states) {
    for (std::size_t n = 0; n < lost_.size(); ++n) {
      states.read(n, state_);
      if (has_diverged_(state_)) lost_[n] = true;
    }
  }

  [[nodiscard]] Tally tally() const {
    Tally tally{std::vector<Moments>(observables_.size()), static_cast<std::uint64_t>(std::ranges::count(lost_, true))};
    for (std::size_t j = 0; j < observables_.size(); ++j) {
      for (std::size_t n = 0; n < lost_.size(); ++n) {
        if (!lost_[n]) tally.moments[j].add(sums_(j, n) / static_cast<double>(count_));
      }
    }
    return tally;
  }

 private:
  const std::vector<Observable>& observables_;
  DivergenceTest has_diverged_;
  Matrix sums_;
  Vector values_;
  std::vector<bool> lost_;
  State state_;
  std::uint64_t count_ = 0;
};

}  // namespace

void Tally::merge(const Tally& other) {
  moments.resize(std::max(moments.size(), other.moments.size()));
  for (std::size_t j = 0; j < other.moments.size(); ++j) moments[j].merge(other.moments[j]);
  diverged += other.diverged;
}

Ensemble::Ensemble(Model model, Scheme scheme, EnsembleSettings settings, std::vector<Observable> observables)
    : model_(std::move(model)),
      scheme_(std::move(scheme)),
      settings_(std::move(settings)),
      observables_(std::move(observables)) {
  validate(model_, scheme_, settings_.h);
  require(settings_.trajectories > 0, "an ensemble needs at least one trajectory");
  for (const Observable& function : observables_) require(static_cast<bool>(function), "an observable is empty");
  settings_.path = resolve_path(model_, settings_.path);
}

std::uint64_t Ensemble::blocks() const { return (settings_.trajectories - 1) / Block::capacity + 1; }

Tally Ensemble::run_block(std::uint64_t index) const {
  // An unstable trajectory can fall back in a gentler regime, so a time average looks for divergence on the way too.
  constexpr std::uint64_t steps_between_looks = 32;
  const std::size_t size = std::min<std::uint64_t>(Block::capacity, settings_.trajectories - index * Block::capacity);
  const auto block = make_block(model_, {settings_.seed, index}, size, settings_.path);
  Observations observations(model_, observables_, size);

  block->advance(scheme_, settings_.h, settings_.steps);
  if (settings_.averaged_steps == 0) observations.add(block->states());
  for (std::uint64_t n = 0; n < settings_.averaged_steps; ++n) {
    block->advance(scheme_, settings_.h, 1);
    const States& states = block->states();
    observations.add(states);
    if (n % steps_between_looks == 0) observations.look_for_divergence(states);
  }
  observations.look_for_divergence(block->states());
  return observations.tally();
}

std::vector<Tally> Ensemble::run_blocks(std::uint64_t first, std::uint64_t count, unsigned threads) const {
  require(first <= blocks() && count <= blocks() - first, "the ensemble has only ", blocks(), " blocks");
  std::vector<Tally> tallies(count);
  parallel_for(count, threads, [&](std::uint64_t i) { tallies[i] = run_block(first + i); });
  return tallies;
}

// Rounds grow until one takes a good part of a second: long enough to hide the wait for its last block, short enough
// for progress. Their length has no effect on the digits.
Tally Ensemble::run(unsigned threads, const std::function<void(double)>& progress) const {
  using Clock = std::chrono::steady_clock;
  constexpr std::chrono::milliseconds short_round(200);
  constexpr std::uint64_t longest_round = 1U << 16U;
  Tally total;
  std::uint64_t round = thread_count(threads);
  for (std::uint64_t done = 0; done < blocks();) {
    const auto began = Clock::now();
    const std::uint64_t count = std::min(round, blocks() - done);
    for (const Tally& tally : run_blocks(done, count, threads)) total.merge(tally);
    done += count;
    if (Clock::now() - began < short_round && round < longest_round) round *= 2;
    if (progress) progress(static_cast<double>(done) / static_cast<double>(blocks()));
  }
  return total;
}

}  // namespace shmc
