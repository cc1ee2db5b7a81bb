#include "verify/tester/kernel/search.hpp"

#include <algorithm>
#include <cmath>
#include <deque>

#include <fmt/format.h>

#include "shmc/error.hpp"
#include "verify/stats/wording.hpp"
#include "verify/tester/plan.hpp"

namespace shmc::verify {

Budget KernelCase::budget_of(std::size_t points) const {
  Budget share = budget;
  share.false_alarm *= static_cast<double>(points) / KernelRunner::max_calls;
  return share;
}

Verdict KernelCase::failure_at_every_step(const KernelRun& run) const {
  if (run.diverged()) {
    Verdict verdict = heading.verdict(reason::no_safe_step());
    qualify(verdict, *run.divergence);
    advise(verdict, likely::unstable_gradient());
    return verdict;
  }
  Verdict verdict = heading.verdict(reason::returned_its_input(run.h));
  advise(verdict, likely::state_not_returned());
  return verdict;
}

Verdict KernelCase::not_decorrelated(const KernelRun& run) const {
  if (!run.frozen.empty()) {
    Verdict verdict = heading.verdict(reason::part_frozen(run.steps, run.h, run.frozen));
    advise(verdict, likely::part_not_updated());
    return verdict;
  }
  Verdict verdict = heading.verdict(reason::start_correlation(run.steps, run.h));
  verdict.estimate = run.start_correlation;
  advise(verdict, next_step::longer_steps());
  return verdict;
}

std::optional<std::uint64_t> KernelCase::longer(const KernelRun& run) const {
  // A correlation decays about exponentially.
  const double aim = 0.015 + runner.correlation_noise();
  const double factor = std::log(aim) / std::log(run.frozen.empty() ? std::min(run.start_correlation, 0.999) : 0.999);
  const auto steps = static_cast<double>(run.steps);
  // A part that is frozen gets every chance, since that is a failure.
  const bool hopeless = run.steps >= 8 * trial_run && factor * steps > 4 * max_steps_per_call && run.frozen.empty();
  if (hopeless || run.steps >= max_steps_per_call) return std::nullopt;
  return std::min(static_cast<std::uint64_t>(steps * std::clamp(factor, 2.0, 16.0)), max_steps_per_call);
}

std::vector<Verdict> verify_kernel(const Kernel& kernel, const Promise& promise, std::span<const Model> models,
                                   const Budget& budget) {
  require_usable(budget);
  if (!kernel.advance) throw InputError("the kernel has no way to advance a batch");
  if (kernel.walkers == 0) throw InputError("a chain has at least one walker");
  if (promise.promised_word()) throw InputError("a kernel has no substeps, so it can promise no word");
  if (models.empty()) throw InputError("a kernel needs at least one target to be judged on");
  std::size_t max_dimensions = 0;
  for (const Model& model : models) max_dimensions = std::max(max_dimensions, model.mixture.dimension());

  const std::optional<int> order = promise.promised_order();
  std::deque<KernelRunner> runners;
  std::vector<KernelCase> cases;
  for (std::size_t place = 0; place < models.size(); ++place) {
    const Mixture& mixture = models[place].mixture;
    const Budget share = budget.share(models.size(), fmt::format("{} × {}", mixture.dimension(), mixture.regimes()));
    KernelRunner& runner = runners.emplace_back(kernel, models[place], place, share);
    TestFunctions functions{runner.function_names()};
    // The temperature is a mean over the coordinates, so the largest model sees it best.
    functions.max_detectable *=
        std::sqrt(static_cast<double>(max_dimensions) / static_cast<double>(runner.dimension()));
    const Heading heading{order ? "stationary-order" : "invariance", fmt::format("model {}", place + 1), ""};
    cases.push_back({runner, heading, functions, share});
  }

  std::vector<Verdict> verdicts = order ? judge_biased_kernel(cases, *order) : judge_exact_kernel(cases);
  for (std::size_t place = 0; place < verdicts.size(); ++place) {
    Verdict& verdict = verdicts[place];
    const KernelRunner& runner = runners[place];
    verdict.false_alarm = cases[place].budget.false_alarm;
    verdict.seed = budget.seed;
    if (verdict.outcome == Outcome::inconclusive && verdict.suggestions.empty()) {
      const std::uint64_t samples = 4 * budget.samples;  // which halves the detectable error
      Suggestion more = next_step::more_samples(samples);
      more.finding.remedies = {{"samples", static_cast<double>(samples)}};
      if (verdict.finding.kind == VerdictKind::too_few_samples) verdict.finding.remedies = more.finding.remedies;
      advise(verdict, more);
    }
    if (verdict.failed() && !std::isnan(verdict.p_value) && runner.shares_its_noise(runner.length() / 4)) {
      withdraw_advice(verdict);
      advise(verdict, likely::shared_noise());
    }
  }
  return verdicts;
}

}  // namespace shmc::verify
