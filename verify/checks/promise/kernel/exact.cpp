// An exact kernel keeps the target over any run, so every call is a test. A pass needs one that forgot its start.

#include <algorithm>
#include <cmath>

#include <fmt/format.h>

#include "verify/checks/promise/kernel/search.hpp"

namespace shmc::verify {
namespace {

class ExactSearch {
 public:
  explicit ExactSearch(const KernelCase& subject) : subject_(subject), bench_(subject.bench) {}

  Verdict verdict() {
    scan();
    if (failure_) return *failure_;
    if (!best_ || best_->moved == 0) return subject_.useless(last_);

    KernelRun run = *best_;
    while (!bench_.forgot(run)) {
      const std::optional<std::uint64_t> steps = subject_.longer(run);
      if (!steps) return subject_.unforgetting(run);
      run = tested(run.h, *steps);
      if (failure_) return *failure_;
      if (run.diverged()) return subject_.useless(run);
    }
    return concluded(run);
  }

 private:
  [[nodiscard]] Verdict judged(const KernelRun& run) const {
    Verdict verdict = judge_invariance(subject_.heading, {bench_.rung(run)}, subject_.gauges, subject_.budget_of(3));
    verdict.detail = fmt::format("after {} steps {}", run.steps, verdict.detail);
    if (verdict.failed()) {
      verdict.advice = "likely: a wrong or missing acceptance ratio, a proposal that is not reversible, or wrong noise";
    }
    return verdict;
  }

  KernelRun tested(double h, std::uint64_t steps) {
    KernelRun run = bench_.run(h, steps);
    if (run.diverged()) return run;
    if (Verdict verdict = judged(run); verdict.failed()) failure_ = std::move(verdict);
    return run;
  }

  /// The rate at which a run forgot its start, for each step. Noise is not taken for forgetting.
  [[nodiscard]] double mixing_rate(const KernelRun& run) const {
    if (run.moved == 0) return -1;
    const double left = bench_.forgot(run) ? 0 : std::min(run.recollection + bench_.recollection_noise(), 1.0);
    return -std::log(left) / static_cast<double>(run.steps);
  }

  /// Begins at a step so large that many proposals are rejected, and lowers it, at least once, while that may help.
  void scan() {
    constexpr double ratio = 2.5;
    // A fault in what a kernel carries from step to step needs many steps, which are cheapest in few dimensions.
    const std::uint64_t thorough = std::max<std::uint64_t>(64 / bench_.dimension(), 12);
    const double top = largest_h * bench_.length();
    for (double h = top; h >= smallest_h * bench_.length() && !failure_; h /= ratio) {
      last_ = tested(h, h == top ? trial_run : thorough);
      if (last_.diverged()) {
        // Below a step that was safe, that is no instability.
        if (best_ && best_->moved > 0.5) failure_ = subject_.useless(last_);
        unstable_ = last_;
        continue;
      }
      if (unstable_ && !best_) approach(unstable_->h, h);
      const bool better = !best_ || best_->moved < 0.5 || mixing_rate(last_) >= mixing_rate(*best_);
      if (better && (!best_ || last_.moved >= best_->moved / 2)) best_ = last_;
      const bool mixes_well = last_.recollection < 0.3;
      if (h < top && (!better || mixes_well)) return;
    }
  }

  /// A good integrator with no adjustment shows its bias only near its limit of stability.
  void approach(double unstable, double stable) {
    for (int halving = 0; halving < 2 && !failure_; ++halving) {
      const double h = std::sqrt(unstable * stable);
      (tested(h, trial_run).diverged() ? unstable : stable) = h;
    }
  }

  Verdict concluded(KernelRun run) {
    constexpr double suspect = 0.02;
    Verdict verdict = judged(run);
    if (!verdict.passed() || verdict.p_value < suspect) {
      for (int call = 0; call < further_calls && !run.diverged(); ++call) bench_.repeat(run);
      if (run.diverged()) return subject_.useless(run);
      verdict = judged(run);
    }
    if (verdict.passed()) verdict.detail = "no bias was found; the nearest to one: " + verdict.detail;
    if (unstable_) verdict.detail = fmt::format("({}) {}", unstable_->divergence, verdict.detail);
    return verdict;
  }

  const KernelCase& subject_;
  KernelBench& bench_;
  KernelRun last_;
  std::optional<KernelRun> best_;      // that mixes best
  std::optional<KernelRun> unstable_;  // the smallest step that diverged
  std::optional<Verdict> failure_;
};

}  // namespace

Verdict judge_exact_kernel(const KernelCase& subject) { return ExactSearch(subject).verdict(); }

}  // namespace shmc::verify
