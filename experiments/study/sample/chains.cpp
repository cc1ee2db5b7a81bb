#include "experiments/study/sample/chains.hpp"

#include <algorithm>
#include <functional>
#include <mutex>
#include <utility>

#include "experiments/command/console.hpp"
#include "lib/ensemble/threads.hpp"
#include "shmc/scheme/chain.hpp"

namespace shmc::study {
namespace {

/// A chain that is watched for divergence, and reports its steps now and then.
class WatchedChain {
 public:
  WatchedChain(const Model& model, const SampleSettings& settings, std::uint64_t index,
               const std::function<void(std::uint64_t)>& report_steps)
      : settings_(settings), chain_(model, {settings.seed, index}), has_diverged_(model), report_steps_(report_steps) {}

  /// False if it diverged.
  bool advance(std::uint64_t steps) {
    constexpr std::uint64_t steps_between_looks = 16;
    constexpr std::uint64_t steps_between_reports = 256;
    while (steps > 0) {
      const std::uint64_t stretch = std::min(steps, steps_between_looks);
      chain_.advance(settings_.scheme, settings_.h, stretch);
      steps -= stretch;
      taken_ += stretch;
      if (has_diverged_(chain_.state())) return false;
      if (taken_ - reported_ >= steps_between_reports) report_steps_(taken_ - std::exchange(reported_, taken_));
    }
    return true;
  }

  [[nodiscard]] const Chain& chain() const { return chain_; }
  [[nodiscard]] std::uint64_t taken() const { return taken_; }

 private:
  const SampleSettings& settings_;
  Chain chain_;
  DivergenceTest has_diverged_;
  const std::function<void(std::uint64_t)>& report_steps_;
  std::uint64_t taken_ = 0;
  std::uint64_t reported_ = 0;
};

ChainReport run_chain(WatchedChain watched, const Mixture& mixture, const SampleSettings& settings,
                      const DrawFiles& files, std::size_t index) {
  const Chain& chain = watched.chain();
  if (!watched.advance(settings.warmup)) return {.diverged_by_step = watched.taken()};
  const std::uint64_t early_switches = chain.switches();
  for (std::uint64_t done = 0; done < settings.draws;) {
    Matrix batch(files.variables(), std::min<std::uint64_t>(files.batch_size(), settings.draws - done));
    for (std::size_t n = 0; n < batch.columns(); ++n, ++done) {
      if (!watched.advance(settings.thin)) return {.diverged_by_step = watched.taken()};
      const State& state = chain.state();
      batch(0, n) = static_cast<double>(state.regime + 1);
      for (std::size_t k = 0; k < state.position.size(); ++k) batch(k + 1, n) = state.position[k];
      if (settings.log_density) batch(batch.rows() - 1, n) = mixture.log_density(state.position);
    }
    files.append(index, batch);
  }
  return {.switches = chain.switches() - early_switches, .gradients = chain.gradient_evaluations()};
}

}  // namespace

std::vector<ChainReport> run_chains(const Model& model, const SampleSettings& settings, const DrawFiles& files) {
  const auto real = [](std::uint64_t count) { return static_cast<double>(count); };
  const double total = real(settings.chains) * (real(settings.warmup) + real(settings.draws) * real(settings.thin));
  Progress progress;
  std::mutex mutex;
  double done = 0;
  const std::function<void(std::uint64_t)> report_steps = [&](std::uint64_t steps) {
    const std::lock_guard lock(mutex);
    done += real(steps);
    progress.update("sampling", done / total);
  };

  std::vector<ChainReport> reports(settings.chains);
  detail::parallel_for(settings.chains, settings.threads, [&](std::uint64_t c) {
    reports[c] = run_chain({model, settings, c, report_steps}, model.mixture, settings, files, c);
  });
  return reports;
}

}  // namespace shmc::study
