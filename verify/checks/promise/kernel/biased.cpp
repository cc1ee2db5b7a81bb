// A biased kernel is run until it forgets its start, at a large step and at three below it.

#include <algorithm>
#include <cmath>

#include <fmt/format.h>

#include "shmc/verify/order.hpp"
#include "verify/checks/promise/kernel/search.hpp"

namespace shmc::verify {
namespace {

constexpr std::size_t most_rungs = 4;
constexpr double suspect = 0.1;  // a p-value

/// The power law of the gauge that shows its bias best, if any does.
std::optional<OrderFit> measured_order(const Ladder& ladder) {
  constexpr double clear = 8;  // standard errors
  const auto strength = [](const Bias& bias) { return std::abs(bias.mean) / bias.cautious_error; };
  const std::vector<Bias>& top = ladder.front().biases;
  const auto gauge = static_cast<std::size_t>(std::ranges::max_element(top, {}, strength) - top.begin());
  if (strength(top[gauge]) < clear) return std::nullopt;
  std::vector<BiasPoint> points;
  for (const auto& [h, mixed, biases] : ladder) {
    // Higher powers of h count as one more error, which is a quarter of the bias at the top.
    const double bend = 0.25 * std::pow(h / ladder.front().h, 2) * biases[gauge].mean;
    points.push_back({h, biases[gauge].mean, std::hypot(biases[gauge].error, bend)});
  }
  return fit_order(points);
}

class OrderSearch {
 public:
  OrderSearch(const KernelCase& subject, int order) : subject_(subject), bench_(subject.bench), order_(order) {}

  /// A short call can miss a rare instability, so after a divergence the ladder is lowered.
  Verdict verdict() {
    KernelRun top = largest_step();
    if (top.diverged() || top.moved == 0) return subject_.useless(top);
    for (int attempt = 1;; ++attempt) {
      if (const std::optional<Verdict> found = judged_from(top)) return *found;
      if (attempt == 3) return subject_.useless(runs_.back());
      top = bench_.run(0.65 * top.h, top.steps);
    }
  }

 private:
  [[nodiscard]] double excess(const KernelRun& run) const {
    return run.diverged() || run.moved < 0.5 ? HUGE_VAL : largest_bias(bench_.rung(run).biases);
  }

  /// A short run at a step whose bias is moderate, and as near to that as a few calls find.
  KernelRun largest_step() {
    constexpr double ample_bias = moderate_bias / 2;
    const double length = bench_.length();
    double too_large = HUGE_VAL;
    KernelRun run = bench_.run(length, trial_run);
    while (excess(run) > moderate_bias && run.h > smallest_h * length) {
      KernelRun halved = bench_.run(run.h / 2, 2 * trial_run);
      // A bias that does not fall with h is a fault, and smaller steps would only hide it behind slow mixing.
      if (excess(run) < 3 && excess(halved) > 0.7 * excess(run)) return run;
      too_large = run.h;
      run = std::move(halved);
    }
    for (int call = 0; call < 4 && excess(run) < ample_bias; ++call) {
      const double growth = std::min(std::pow(1.5 * ample_bias / excess(run), 1.0 / order_), 1.75);
      const double h = std::min({growth * run.h, std::sqrt(too_large * run.h), largest_h * length});
      if (h < 1.1 * run.h) break;
      KernelRun larger = bench_.run(h, trial_run);
      if (excess(larger) > moderate_bias) {
        too_large = h;
      } else {
        run = std::move(larger);
      }
    }
    return run;
  }

  /// Calls for more steps until the start is forgotten, the kernel diverges, or there is no hope.
  KernelRun settled(KernelRun run) {
    while (!run.diverged() && !bench_.forgot(run)) {
      const std::optional<std::uint64_t> steps = subject_.longer(run);
      if (!steps) break;
      run = bench_.run(run.h, *steps);
    }
    return run;
  }

  /// The memory of a kernel grows as 1/h or as 1/h², and the last two rungs say which.
  [[nodiscard]] std::uint64_t next_length() const {
    const double least = 1 / rung_ratio(order_);
    const auto last = static_cast<double>(runs_.back().steps);
    const double seen = runs_.size() > 1 ? last / static_cast<double>(runs_[runs_.size() - 2].steps) : least;
    return static_cast<std::uint64_t>(last * std::clamp(seen, least, 4.0));
  }

  /// Empty if the kernel diverged, in the last of `runs_`.
  std::optional<Verdict> judged_from(const KernelRun& top) {
    runs_ = {settled(top)};
    while (!runs_.back().diverged() && bench_.forgot(runs_.back())) {
      if (runs_.size() > 2 && judged().failed()) return judged();
      const std::uint64_t steps = next_length();
      const bool dispensable = runs_.size() + 1 == most_rungs && steps > longest_run / 2;
      if (runs_.size() == most_rungs || dispensable) break;
      runs_.push_back(settled(bench_.run(rung_ratio(order_) * runs_.back().h, std::min(steps, longest_run))));
    }
    if (runs_.back().diverged()) return std::nullopt;
    if (!bench_.forgot(runs_.back())) {
      if (runs_.size() < most_rungs) return subject_.unforgetting(runs_.back());
      runs_.pop_back();
    }
    // A right kernel lies well inside what its order allows, so its p-value is nearly always 1.
    if (const Verdict first = judged(); first.failed() || (first.passed() && !(first.p_value < 0.5))) return first;
    if (!repeated(further_calls)) return std::nullopt;
    // One that is likely to be wrong is worth more calls still, so that it fails and is not just undecided.
    if (const Verdict second = judged(true); second.failed() || !(second.p_value < suspect)) return second;
    if (!repeated(3 * further_calls)) return std::nullopt;
    return judged(true);
  }

  /// False if the kernel diverged, in what is then the last of `runs_`.
  bool repeated(int calls) {
    for (KernelRun& run : runs_) {
      for (int call = 0; call < calls && !run.diverged(); ++call) bench_.repeat(run);
      if (!run.diverged()) continue;
      std::swap(run, runs_.back());
      return false;
    }
    return true;
  }

  [[nodiscard]] Verdict judged(bool last_look = false) const {
    Ladder ladder;
    for (const KernelRun& run : runs_) ladder.push_back(bench_.rung(run));
    Verdict verdict = judge_order(subject_.heading, ladder, order_, subject_.gauges, subject_.budget_of(ladder.size()));
    const std::optional<OrderFit> fit = measured_order(ladder);
    if (verdict.failed()) {
      verdict.advice = "likely: noise or friction of the wrong size, a wrong force, or a method of lower order";
      if (fit) verdict.advice += fmt::format("; the bias goes as h^{:.1f}", std::max(fit->order, 0.0));
      return verdict;
    }
    const std::string range = fmt::format("from h = {:.3g} to {:.3g}", ladder.front().h, ladder.back().h);
    // The bounds of `judge_order` leave room for higher powers of h, and a small budget can lose a whole order in it.
    const bool seems_lower = fit && fit->order < order_ - 0.5 && (!last_look || fit->high < order_);
    const bool suspect_twice = last_look && verdict.p_value < suspect;
    if (seems_lower || suspect_twice || verdict.detail.starts_with(too_slowly)) {
      verdict.outcome = Outcome::inconclusive;
      verdict.detail = fmt::format("{} {}", too_slowly, range);
    } else {
      verdict.detail = (verdict.passed() ? "no term of lower order " : "too few samples to judge the bias ") + range;
    }
    verdict.detail += fit ? "; the measured order" : "; the bias is too small to measure its order";
    if (!verdict.passed() && fit && fit->high < order_) {
      verdict.advice = fmt::format("try: a promise of order {:.0f}, or more samples", std::max(fit->order, 1.0));
    }
    verdict.estimate = fit ? fit->order : absent;
    verdict.low = fit ? fit->low : absent;
    verdict.high = fit ? fit->high : absent;
    return verdict;
  }

  const KernelCase& subject_;
  KernelBench& bench_;
  int order_;
  std::vector<KernelRun> runs_;  // one for each rung so far
};

}  // namespace

Verdict judge_biased_kernel(const KernelCase& subject, int order) { return OrderSearch(subject, order).verdict(); }

}  // namespace shmc::verify
