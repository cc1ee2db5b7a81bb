// An exact kernel keeps the target over any run, so every call is a test. A pass needs one that decorrelated.

#include <algorithm>
#include <cmath>

#include "verify/stats/wording.hpp"
#include "verify/tester/kernel/search.hpp"

namespace shmc::verify {
namespace {

class ExactSearch {
 public:
  explicit ExactSearch(const KernelCase& subject) : subject_(subject), runner_(subject.runner) {}

  Verdict verdict() {
    scan();
    if (failure_) return *failure_;
    if (best_.moved == 0) return subject_.failure_at_every_step(last_);

    KernelRun run = best_;
    while (!runner_.decorrelated(run)) {
      const std::optional<std::uint64_t> steps = subject_.longer(run);
      if (!steps) return subject_.not_decorrelated(run);
      run = tested(run.h, *steps);
      if (failure_) return *failure_;
    }
    return concluded(run);
  }

 private:
  /// A Metropolis test rejects whatever overflows, so an exact kernel has no excuse to diverge.
  [[nodiscard]] Verdict judged(const KernelRun& run) const {
    if (run.diverged()) {
      Verdict verdict = subject_.heading.verdict(*run.divergence);
      advise(verdict, likely::overflow_accepted());
      return verdict;
    }
    Verdict verdict =
        judge_invariance(subject_.heading, {runner_.biases(run)}, subject_.functions, subject_.budget_of(3));
    qualify(verdict, prefix::after_steps(run.steps));
    if (verdict.failed()) {
      advise(verdict, likely::wrong_ratio());
      advise(verdict, next_step::promise_an_order());
    }
    return verdict;
  }

  KernelRun tested(double h, std::uint64_t steps) {
    KernelRun run = runner_.run(h, steps);
    if (Verdict verdict = judged(run); verdict.failed()) failure_ = std::move(verdict);
    return run;
  }

  /// The rate at which a run decorrelated, per step. Noise is not taken for decorrelation.
  [[nodiscard]] double mixing_rate(const KernelRun& run) const {
    if (run.moved == 0) return -1;
    const double left =
        runner_.decorrelated(run) ? 0 : std::min(run.start_correlation + runner_.correlation_noise(), 1.0);
    return -std::log(left) / static_cast<double>(run.steps);
  }

  /// A good integrator with no Metropolis test passes for exact until its step is large. So h is raised, for as long
  /// as nearly every chain moves.
  void raise_step(KernelRun run) {
    for (int call = 0; call < 2 && run.moved > 0.998 && !failure_; ++call) run = tested(3 * run.h, trial_run);
  }

  /// Begins at a step so large that many proposals are rejected, and lowers it, at least once, while that may help.
  void scan() {
    constexpr double ratio = 2.5;
    // A fault in what a kernel carries from step to step needs many steps, which are cheapest in few dimensions.
    const std::uint64_t thorough = std::max<std::uint64_t>(64 / runner_.dimension(), 12);
    best_ = last_ = tested(largest_h * runner_.length(), trial_run);
    raise_step(last_);
    while (!failure_ && last_.h > ratio * smallest_h * runner_.length()) {
      last_ = tested(last_.h / ratio, thorough);
      const bool better = best_.moved < 0.5 || mixing_rate(last_) >= mixing_rate(best_);
      if (better && last_.moved >= best_.moved / 2) best_ = last_;
      const bool mixes_well = last_.start_correlation < 0.3;
      if (!better || mixes_well) return;
    }
  }

  Verdict concluded(KernelRun run) {
    constexpr double suspect = 0.02;
    Verdict verdict = judged(run);
    if (!verdict.passed() || verdict.p_value < suspect) {
      for (int call = 0; call < further_calls && !run.diverged(); ++call) runner_.repeat(run);
      verdict = judged(run);
    }
    if (verdict.passed()) qualify(verdict, prefix::no_bias());
    return verdict;
  }

  const KernelCase& subject_;
  KernelRunner& runner_;
  KernelRun last_;
  KernelRun best_;  // that mixes best
  std::optional<Verdict> failure_;
};

}  // namespace

std::vector<Verdict> judge_exact_kernel(const std::vector<KernelCase>& cases) {
  std::vector<Verdict> verdicts;
  for (const KernelCase& subject : cases) {
    if (verdicts.emplace_back(ExactSearch(subject).verdict()).failed()) break;
  }
  return verdicts;
}

}  // namespace shmc::verify
