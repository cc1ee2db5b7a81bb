#include "experiments/study/sample/chains.hpp"

#include <algorithm>
#include <functional>
#include <mutex>
#include <utility>

#include "experiments/study/survey/atlas.hpp"
#include "shmc/ensemble/threads.hpp"
#include "shmc/scheme/chain.hpp"

namespace shmc::study {
namespace {

/// The chains take the regimes at evenly spaced quantiles of the masses.
State dispersed_start(const SamplePlan& plan, std::uint64_t chain) {
  const std::vector<Portrait>& portraits = plan.survey.atlas->portraits;
  Vector masses;
  for (const Portrait& portrait : portraits) masses.push_back(portrait.mass);
  const std::size_t regime =
      pick(masses, (static_cast<double>(chain) + 0.5) / static_cast<double>(plan.request.chains));
  Random random({derive_seed(plan.request.seed, "starts"), chain});
  State start{plan.survey.frame.from_original(portraits[regime].draw(random), regime), {}, regime};
  for (std::size_t k = 0; k < start.position.size(); ++k) start.velocity.push_back(random.normal());
  return start;
}

Model started(const SamplePlan& plan, std::uint64_t chain) {
  Model model = plan.survey.model;
  switch (plan.starts) {
    case Starts::model: break;
    case Starts::dispersed: model.start = dispersed_start(plan, chain); break;
  }
  return model;
}

/// A chain that is watched for divergence, and reports its steps now and then.
class WatchedChain {
 public:
  WatchedChain(const SamplePlan& plan, const Model& model, std::uint64_t index,
               const std::function<void(std::uint64_t)>& report_steps)
      : plan_(plan), chain_(model, {plan.request.seed, index}), has_diverged_(model), report_steps_(report_steps) {}

  /// False if it diverged.
  bool advance(std::uint64_t steps) {
    constexpr std::uint64_t steps_between_looks = 16;
    constexpr std::uint64_t steps_between_reports = 256;
    while (steps > 0) {
      const std::uint64_t stretch = std::min(steps, steps_between_looks);
      chain_.advance(plan_.scheme, plan_.h, stretch);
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
  const SamplePlan& plan_;
  Chain chain_;
  DivergenceTest has_diverged_;
  const std::function<void(std::uint64_t)>& report_steps_;
  std::uint64_t taken_ = 0;
  std::uint64_t reported_ = 0;
};

void record(const SamplePlan& plan, const State& state, Matrix& batch, std::size_t column) {
  const Vector x = plan.survey.frame.to_original(state.position, state.regime);
  batch(0, column) = static_cast<double>(plan.named.number(state.regime));
  for (std::size_t k = 0; k < x.size(); ++k) batch(k + 1, column) = x[k];
  if (plan.request.log_density) batch(x.size() + 1, column) = plan.named.model.mixture.log_density(x);
}

ChainReport run_chain(WatchedChain watched, const SamplePlan& plan, Draws& draws, std::size_t index) {
  constexpr std::size_t numbers_a_batch = 1U << 17U;
  const std::size_t batch_size = std::max<std::size_t>(64, numbers_a_batch / plan.variables());
  const Chain& chain = watched.chain();
  if (!watched.advance(plan.warmup)) return {.diverged_by_step = watched.taken()};
  const std::uint64_t early_switches = chain.switches();
  const std::uint64_t early_rejections = chain.rejections();
  const std::uint64_t early_unstable = chain.unstable_proposals();
  for (std::uint64_t done = 0; done < plan.draws;) {
    Matrix batch(plan.variables(), std::min<std::uint64_t>(batch_size, plan.draws - done));
    for (std::size_t n = 0; n < batch.columns(); ++n, ++done) {
      if (!watched.advance(plan.thin)) return {.diverged_by_step = watched.taken()};
      record(plan, chain.state(), batch, n);
    }
    draws.append(index, batch);
  }
  const auto rejected = static_cast<double>(chain.rejections() - early_rejections);
  return {.switches = chain.switches() - early_switches,
          .gradients = chain.gradient_evaluations(),
          .acceptance = 1 - rejected / static_cast<double>(watched.taken() - plan.warmup),
          .unstable_proposals = chain.unstable_proposals() - early_unstable};
}

}  // namespace

std::vector<ChainReport> run_chains(const SamplePlan& plan, Draws& draws, std::string_view task,
                                    const Handler& handler) {
  const auto real = [](std::uint64_t count) { return static_cast<double>(count); };
  const double total = real(plan.request.chains) * (real(plan.warmup) + real(plan.draws) * real(plan.thin));
  std::mutex mutex;
  double done = 0;
  const std::function<void(std::uint64_t)> report_steps = [&](std::uint64_t steps) {
    const std::lock_guard lock(mutex);
    done += real(steps);
    handler.progress(task, done / total);
  };

  report_steps(0);
  std::vector<ChainReport> reports(plan.request.chains);
  parallel_for(reports.size(), plan.request.threads, [&](std::uint64_t c) {
    reports[c] = run_chain({plan, started(plan, c), c, report_steps}, plan, draws, c);
  });
  return reports;
}

DrawsInMemory::DrawsInMemory(const SamplePlan& plan)
    : variables_(plan.variables(), Matrix(plan.request.chains, plan.draws)), lengths_(plan.request.chains) {}

void DrawsInMemory::append(std::size_t chain, const Matrix& batch) {
  if (batch.rows() != variables_.size() || lengths_.at(chain) + batch.columns() > variables_.front().columns()) {
    throw InputError("these draws do not fit: a DrawsInMemory holds one run of the plan that it was made for");
  }
  for (std::size_t k = 0; k < batch.rows(); ++k) {
    std::ranges::copy(batch.row(k), variables_[k].row(chain).subspan(lengths_[chain]).begin());
  }
  lengths_[chain] += batch.columns();
}

}  // namespace shmc::study
