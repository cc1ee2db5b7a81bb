#include "verify/tester/kernel/search.hpp"

#include <algorithm>
#include <cmath>
#include <deque>

#include <fmt/format.h>

#include "shmc/error.hpp"
#include "verify/tester/entries.hpp"

namespace shmc::verify {

Budget KernelCase::budget_of(std::size_t rungs) const {
  Budget share = budget;
  share.false_alarm *= static_cast<double>(rungs) / KernelBench::max_calls;
  return share;
}

Verdict KernelCase::useless(const KernelRun& run) const {
  if (run.diverged()) {
    Verdict verdict = heading.verdict(Outcome::fail, run.divergence + ", and no step was found that is safe");
    verdict.advice = "likely: an overflow, a division by 0, or a gradient of the wrong sign";
    return verdict;
  }
  Verdict verdict = heading.verdict(
      Outcome::fail, fmt::format("the kernel returned its own input at every step size, down to h = {:.3g}", run.h));
  verdict.advice = "likely: the new state is not returned, or every proposal is rejected, as one with NaN is";
  return verdict;
}

Verdict KernelCase::unforgetting(const KernelRun& run) const {
  const std::string after = fmt::format("{} steps of h = {:.3g}", run.steps, run.h);
  if (!run.frozen.empty()) {
    Verdict verdict = heading.verdict(Outcome::fail, fmt::format("in {}, no chain changed {}", after, run.frozen));
    verdict.advice = "likely: a step that leaves part of the state alone";
    return verdict;
  }
  Verdict verdict = heading.verdict(Outcome::inconclusive,
                                    fmt::format("{}; after {}, the correlation with the start", never_forgot, after));
  verdict.estimate = run.recollection;
  verdict.advice =
      "try: check that the kernel takes all its steps and draws new variates; if it is only slow, make "
      "each step several of its own";
  return verdict;
}

std::optional<std::uint64_t> KernelCase::longer(const KernelRun& run) const {
  // A correlation decays about exponentially.
  const double aim = 0.015 + bench.recollection_noise();
  const double factor = std::log(aim) / std::log(run.frozen.empty() ? std::min(run.recollection, 0.999) : 0.999);
  const auto steps = static_cast<double>(run.steps);
  // A part that is frozen gets every chance, since that is a failure.
  const bool hopeless = run.steps >= 8 * trial_run && factor * steps > 4 * longest_run && run.frozen.empty();
  if (hopeless || run.steps >= longest_run) return std::nullopt;
  return std::min(static_cast<std::uint64_t>(steps * std::clamp(factor, 2.0, 16.0)), longest_run);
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
  std::deque<KernelBench> benches;
  std::vector<KernelCase> cases;
  for (std::size_t place = 0; place < models.size(); ++place) {
    const Mixture& mixture = models[place].mixture;
    const Budget share = budget.share(models.size(), fmt::format("{} × {}", mixture.dimension(), mixture.regimes()));
    KernelBench& bench = benches.emplace_back(kernel, models[place], place, share);
    Gauges gauges{bench.gauge_names()};
    // The temperature is a mean over the coordinates, so the largest model sees it best.
    gauges.coarsest_sight *= std::sqrt(static_cast<double>(max_dimensions) / static_cast<double>(bench.dimension()));
    const Heading heading{order ? "stationary-order" : "invariance", fmt::format("model {}", place + 1), ""};
    cases.push_back({bench, heading, gauges, share});
  }

  std::vector<Verdict> verdicts = order ? judge_biased_kernel(cases, *order) : judge_exact_kernel(cases);
  for (std::size_t place = 0; place < verdicts.size(); ++place) {
    Verdict& verdict = verdicts[place];
    const KernelBench& bench = benches[place];
    verdict.false_alarm = cases[place].budget.false_alarm;
    verdict.seed = budget.seed;
    if (verdict.outcome == Outcome::inconclusive && verdict.advice.empty()) {
      verdict.advice = fmt::format("try: {} samples", 4 * budget.samples);
    }
    if (verdict.failed() && !std::isnan(verdict.p_value) && bench.shares_its_noise(bench.length() / 4)) {
      verdict.advice = "likely: all chains draw the same variates, or none; from one start they move together";
    }
  }
  return verdicts;
}

}  // namespace shmc::verify
