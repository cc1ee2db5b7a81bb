#include "experiments/study/sample/chains.hpp"

#include <algorithm>
#include <functional>
#include <mutex>
#include <utility>

#include "experiments/study/survey/mixture_summary.hpp"
#include "shmc/ensemble/block.hpp"
#include "shmc/ensemble/threads.hpp"
#include "shmc/scheme/chain.hpp"

namespace shmc::study {
namespace {

/// The chains take the regimes at evenly spaced quantiles of the masses.
State dispersed_start(const SamplePlan& plan, std::uint64_t chain) {
  const std::vector<ComponentSummary>& components = plan.survey.atlas->components;
  Vector masses;
  for (const ComponentSummary& component : components) masses.push_back(component.mass);
  const std::size_t regime =
      pick(masses, (static_cast<double>(chain) + 0.5) / static_cast<double>(plan.request.chains));
  Random random({derive_seed(plan.request.seed, "starts"), chain});
  State start{plan.survey.frame.from_original(components[regime].draw(random), regime), {}, regime};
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

/// Some chains that move together as one block. They are watched for divergence, and report their steps now and then.
class ChainGroup {
 public:
  ChainGroup(const SamplePlan& plan, std::uint64_t first, std::size_t size,
             const std::function<void(std::uint64_t)>& report_steps)
      : plan_(plan), report_steps_(report_steps) {
    for (std::size_t n = 0; n < size; ++n) {
      const Model model = started(plan, first + n);
      if (n == 0) block_ = make_block(model, {plan.request.seed, first}, size, plan.path());
      members_.push_back({DivergenceTest(model), starting_state(model)});
      block_->set_state(n, members_.back().state);
    }
    block_->counts_of(0);
  }

  struct Member {
    DivergenceTest has_diverged;
    State state;
    std::optional<std::uint64_t> diverged_by_step{};
  };

  /// False once all have diverged.
  bool advance(std::uint64_t steps) {
    constexpr std::uint64_t steps_between_checks = 16;
    constexpr std::uint64_t steps_between_reports = 256;
    while (steps > 0 && diverged_ < members_.size()) {
      const std::uint64_t stretch = std::min(steps, steps_between_checks);
      block_->advance(plan_.scheme, plan_.h, stretch);
      steps -= stretch;
      taken_ += stretch;
      check_divergence();
      if (taken_ - reported_ >= steps_between_reports) {
        report_steps_((taken_ - std::exchange(reported_, taken_)) * members_.size());
      }
    }
    return diverged_ < members_.size();
  }

  [[nodiscard]] const std::vector<Member>& members() const { return members_; }
  [[nodiscard]] std::vector<Block::Counts> counts() const {
    std::vector<Block::Counts> all;
    for (std::size_t n = 0; n < members_.size(); ++n) all.push_back(block_->counts_of(n));
    return all;
  }

 private:
  void check_divergence() {
    const States& states = block_->states();
    for (std::size_t n = 0; n < members_.size(); ++n) {
      Member& member = members_[n];
      if (member.diverged_by_step) continue;
      states.read(n, member.state);
      if (!member.has_diverged(member.state)) continue;
      member.diverged_by_step = taken_;
      ++diverged_;
    }
  }

  const SamplePlan& plan_;
  const std::function<void(std::uint64_t)>& report_steps_;
  std::unique_ptr<Block> block_;
  std::vector<Member> members_;
  std::size_t diverged_ = 0;
  std::uint64_t taken_ = 0;
  std::uint64_t reported_ = 0;
};

void record(const SamplePlan& plan, const State& state, Matrix& batch, std::size_t column) {
  const Vector x = plan.survey.frame.to_original(state.position, state.regime);
  batch(0, column) = static_cast<double>(plan.named.number(state.regime));
  for (std::size_t k = 0; k < x.size(); ++k) batch(k + 1, column) = x[k];
  if (plan.request.log_density) batch(x.size() + 1, column) = plan.named.model.mixture.log_density(x);
}

/// Appends `count` more draws of each chain that lasts through them.
void draw_batch(ChainGroup& group, const SamplePlan& plan, std::size_t count, Draws& draws, std::size_t first) {
  const std::vector<ChainGroup::Member>& members = group.members();
  std::vector<Matrix> batches(members.size(), Matrix(plan.variables(), count));
  for (std::size_t column = 0; column < count && group.advance(plan.thin); ++column) {
    for (std::size_t n = 0; n < members.size(); ++n) {
      if (!members[n].diverged_by_step) record(plan, members[n].state, batches[n], column);
    }
  }
  for (std::size_t n = 0; n < members.size(); ++n) {
    if (!members[n].diverged_by_step) draws.append(first + n, batches[n]);
  }
}

void run_group(ChainGroup group, const SamplePlan& plan, Draws& draws, std::size_t first,
               std::span<ChainReport> reports) {
  constexpr std::size_t numbers_per_batch = 1U << 17U;
  const std::size_t batch_size = std::max<std::size_t>(64, numbers_per_batch / plan.variables());
  group.advance(plan.warmup);
  const std::vector<Block::Counts> early = group.counts();
  for (std::uint64_t done = 0; done < plan.draws && group.advance(0); done += batch_size) {
    draw_batch(group, plan, std::min<std::uint64_t>(batch_size, plan.draws - done), draws, first);
  }
  const std::vector<Block::Counts> late = group.counts();
  const double steps = static_cast<double>(plan.draws) * static_cast<double>(plan.thin);
  for (std::size_t n = 0; n < reports.size(); ++n) {
    reports[n].diverged_by_step = group.members()[n].diverged_by_step;
    if (reports[n].diverged_by_step) continue;
    reports[n] = {.switches = late[n].switches - early[n].switches,
                  .gradients = late[n].gradients,
                  .acceptance = 1 - static_cast<double>(late[n].rejections - early[n].rejections) / steps,
                  .unstable_proposals = late[n].unstable_proposals - early[n].unstable_proposals};
  }
}

}  // namespace

std::string SamplePlan::path() const { return resolve_path(survey.model, request.path); }

// A vector block has at least 8 lanes.
std::size_t group_size(const SamplePlan& plan) { return plan.path() == "scalar" ? 1 : 8; }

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
  const std::size_t max_size = group_size(plan);
  parallel_for((reports.size() + max_size - 1) / max_size, plan.request.threads, [&](std::uint64_t group) {
    const std::size_t first = group * max_size;
    const std::size_t size = std::min(max_size, reports.size() - first);
    run_group({plan, first, size, report_steps}, plan, draws, first, std::span(reports).subspan(first, size));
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
