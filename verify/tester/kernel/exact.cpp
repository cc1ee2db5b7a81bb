// An exact kernel keeps the target over any run, so every call is a test. A pass needs one that forgot its start.

#include <algorithm>
#include <cmath>

#include <fmt/format.h>

#include "verify/tester/kernel/search.hpp"

namespace shmc::verify {
namespace {

class ExactSearch {
 public:
  explicit ExactSearch(const KernelCase& subject) : subject_(subject), bench_(subject.bench) {}

  Verdict verdict() {
    scan();
    if (failure_) return *failure_;
    if (best_.moved == 0) return subject_.useless(last_);

    KernelRun run = best_;
    while (!bench_.forgot(run)) {
      const std::optional<std::uint64_t> steps = subject_.longer(run);
      if (!steps) return subject_.unforgetting(run);
      run = tested(run.h, *steps);
      if (failure_) return *failure_;
    }
    return concluded(run);
  }

 private:
  /// A Metropolis test rejects whatever overflows, so an exact kernel has no excuse to diverge.
  [[nodiscard]] Verdict judged(const KernelRun& run) const {
    if (run.diverged()) {
      Verdict verdict = subject_.heading.verdict(Outcome::fail, run.divergence);
      verdict.advice = "likely: a proposal that overflows is not rejected, or there is no acceptance test";
      return verdict;
    }
    Verdict verdict = judge_invariance(subject_.heading, {bench_.rung(run)}, subject_.gauges, subject_.budget_of(3));
    verdict.detail = fmt::format("after {} steps {}", run.steps, verdict.detail);
    if (verdict.failed()) {
      verdict.advice =
          "likely: a wrong or missing acceptance ratio, a proposal that is not reversible, or wrong noise\n"
          "try: a promise of some order, if the kernel is biased by design";
    }
    return verdict;
  }

  KernelRun tested(double h, std::uint64_t steps) {
    KernelRun run = bench_.run(h, steps);
    if (Verdict verdict = judged(run); verdict.failed()) failure_ = std::move(verdict);
    return run;
  }

  /// The rate at which a run forgot its start, for each step. Noise is not taken for forgetting.
  [[nodiscard]] double mixing_rate(const KernelRun& run) const {
    if (run.moved == 0) return -1;
    const double left = bench_.forgot(run) ? 0 : std::min(run.recollection + bench_.recollection_noise(), 1.0);
    return -std::log(left) / static_cast<double>(run.steps);
  }

  /// A good integrator with no Metropolis test passes for exact until its step is large. So h is raised, for as long
  /// as hardly a chain stays put.
  void provoke(KernelRun run) {
    for (int call = 0; call < 2 && run.moved > 0.998 && !failure_; ++call) run = tested(3 * run.h, trial_run);
  }

  /// Begins at a step so large that many proposals are rejected, and lowers it, at least once, while that may help.
  void scan() {
    constexpr double ratio = 2.5;
    // A fault in what a kernel carries from step to step needs many steps, which are cheapest in few dimensions.
    const std::uint64_t thorough = std::max<std::uint64_t>(64 / bench_.dimension(), 12);
    best_ = last_ = tested(largest_h * bench_.length(), trial_run);
    provoke(last_);
    while (!failure_ && last_.h > ratio * smallest_h * bench_.length()) {
      last_ = tested(last_.h / ratio, thorough);
      const bool better = best_.moved < 0.5 || mixing_rate(last_) >= mixing_rate(best_);
      if (better && last_.moved >= best_.moved / 2) best_ = last_;
      const bool mixes_well = last_.recollection < 0.3;
      if (!better || mixes_well) return;
    }
  }

  Verdict concluded(KernelRun run) {
    constexpr double suspect = 0.02;
    Verdict verdict = judged(run);
    if (!verdict.passed() || verdict.p_value < suspect) {
      for (int call = 0; call < further_calls && !run.diverged(); ++call) bench_.repeat(run);
      verdict = judged(run);
    }
    if (verdict.passed()) verdict.detail = "no bias was found; the nearest to one: " + verdict.detail;
    return verdict;
  }

  const KernelCase& subject_;
  KernelBench& bench_;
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
