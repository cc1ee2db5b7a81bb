// A biased kernel is run until it decorrelates from its start, at a large step and at three below it.

#include <algorithm>
#include <cmath>

#include "verify/stats/wording.hpp"
#include "verify/tester/kernel/search.hpp"
#include "verify/tester/kernel/slope.hpp"

namespace shmc::verify {
namespace {

constexpr std::size_t max_step_sizes = 4;
constexpr int max_stages = 3;
constexpr double suspect = 0.1;  // a p-value

bool falls_slowly(VerdictKind kind) {
  return kind == VerdictKind::bias_falls_slowly || kind == VerdictKind::bias_levels_off;
}

/// The kind of a verdict of `judge_order` that did not fail, given whether other evidence points to a lower order.
VerdictKind revised_kind(const Verdict& verdict, bool seems_lower) {
  const VerdictKind kind = verdict.finding.kind;
  if (!seems_lower || falls_slowly(kind)) return kind;
  const bool doubtful = verdict.p_value < 1 || kind == VerdictKind::marginal_order || kind == VerdictKind::suspect;
  return doubtful ? VerdictKind::bias_falls_slowly : VerdictKind::bias_levels_off;
}

class OrderSearch {
 public:
  OrderSearch(const KernelCase& subject, int order) : subject_(subject), runner_(subject.runner), order_(order) {}

  /// A short call can miss a rare instability, so after a divergence all steps are reduced. So they are, once, if a
  /// high order's bias falls slowly and yet nothing is suspect, since that may level off at the top.
  Verdict verdict() {
    KernelRun top = largest_step();
    if (top.diverged() || top.moved == 0) return subject_.failure_at_every_step(top);
    for (int attempt = 1;; ++attempt) {
      const std::optional<Verdict> found = judged_from(top);
      const bool levels_off = found && found->finding.kind == VerdictKind::bias_levels_off;
      if (found && !(levels_off && attempt == 1 && order_ > 2)) return unless_h_is_altered(*found);
      if (attempt == 3) return subject_.failure_at_every_step(runs_.back());
      top = runner_.run(0.65 * top.h, top.steps);
    }
  }

  /// Near the limit of stability any bias rises steeply, so the top is no evidence of a high order.
  [[nodiscard]] Slope slope() const { return order_ > 2 ? slope_beneath_the_top() : Slope(series()); }

  /// A bias that shows must be seen to have the order. So must any order above 2: the h² term of a good method, such as
  /// BAOAB, is lost in the noise at every stable step, and it would pass for them all.
  [[nodiscard]] bool order_unconfirmed() const { return (order_ > 2 || slope().visible()) && !slope().reaches(order_); }

  /// After a pass: adds stages until the bias is seen to have the order, or withdraws the pass.
  Verdict with_its_order_measured() {
    Verdict verdict = judged();
    while (verdict.passed() && order_unconfirmed() && stage_ < max_stages) {
      if (!run_next_stage()) return subject_.failure_at_every_step(runs_.back());
      verdict = judged();
    }
    if (verdict.passed() && order_unconfirmed()) {
      qualify(verdict, prefix::order_not_separated(order_, order_ - 1));
      advise(verdict, next_step::lower_order());
    }
    return unless_h_is_altered(verdict);
  }

 private:
  [[nodiscard]] StepSizeSeries series() const {
    StepSizeSeries points;
    for (const KernelRun& run : runs_) points.push_back(runner_.biases(run));
    return points;
  }

  [[nodiscard]] Slope slope_beneath_the_top() const {
    StepSizeSeries points = series();
    points.erase(points.begin());
    return Slope(points);
  }

  /// The bias of a right kernel that caps or rounds h does not fall as the requested steps do.
  [[nodiscard]] Verdict unless_h_is_altered(Verdict verdict) const {
    const double top = runs_.front().h;
    if (verdict.passed() || runs_.size() < 2 || !runner_.takes_alike(top, 0.999 * top)) return verdict;
    if (runner_.takes_alike(top, smallest_h * runner_.length())) {
      withdraw_advice(verdict);
      advise(verdict, likely::step_size_ignored());
      return verdict;
    }
    verdict = subject_.heading.verdict(reason::step_size_altered(top));
    advise(verdict, next_step::exact_step_size());
    return verdict;
  }

  [[nodiscard]] double excess(const KernelRun& run) const {
    return run.diverged() || run.moved < 0.5 ? HUGE_VAL : largest_bias(runner_.biases(run).biases);
  }

  /// A short run at a step whose bias is moderate, and as near to that as a few calls find.
  KernelRun largest_step() {
    constexpr double ample_bias = moderate_bias / 2;
    const double length = runner_.length();
    double too_large = HUGE_VAL;
    KernelRun run = runner_.run(length, trial_run);
    while (excess(run) > moderate_bias && run.h > smallest_h * length) {
      KernelRun halved = runner_.run(run.h / 2, 2 * trial_run);
      // A bias that does not fall with h is a fault, and smaller steps would only hide it behind slow mixing.
      if (excess(run) < 3 && excess(halved) > 0.7 * excess(run)) return run;
      too_large = run.h;
      run = std::move(halved);
    }
    for (int call = 0; call < 4 && excess(run) < ample_bias; ++call) {
      const double growth = std::min(std::pow(1.5 * ample_bias / excess(run), 1.0 / order_), 1.75);
      const double h = std::min({growth * run.h, std::sqrt(too_large * run.h), largest_h * length});
      if (h < 1.1 * run.h) break;
      KernelRun larger = runner_.run(h, trial_run);
      if (excess(larger) > moderate_bias) {
        too_large = h;
      } else {
        run = std::move(larger);
      }
    }
    return run;
  }

  /// Calls for more steps until the chains decorrelate, the kernel diverges, or there is no hope.
  KernelRun until_decorrelated(KernelRun run) {
    while (!run.diverged() && !runner_.decorrelated(run)) {
      const std::optional<std::uint64_t> steps = subject_.longer(run);
      if (!steps) break;
      run = runner_.run(run.h, *steps);
    }
    return run;
  }

  /// The decorrelation time of a kernel grows as 1/h or as 1/h², and the last two step sizes say which.
  [[nodiscard]] std::uint64_t next_length() const {
    const double least = 1 / step_ratio(order_);
    const auto last = static_cast<double>(runs_.back().steps);
    const double seen = runs_.size() > 1 ? last / static_cast<double>(runs_[runs_.size() - 2].steps) : least;
    return static_cast<std::uint64_t>(last * std::clamp(seen, least, 4.0));
  }

  /// Empty if the kernel diverged, in the last of `runs_`.
  std::optional<Verdict> judged_from(const KernelRun& top) {
    runs_ = {until_decorrelated(top)};
    stage_ = 1;
    while (!runs_.back().diverged() && runner_.decorrelated(runs_.back())) {
      const std::uint64_t steps = next_length();
      const bool dispensable = runs_.size() + 1 == max_step_sizes && steps > max_steps_per_call / 2;
      if (runs_.size() == max_step_sizes || dispensable) break;
      runs_.push_back(
          until_decorrelated(runner_.run(step_ratio(order_) * runs_.back().h, std::min(steps, max_steps_per_call))));
    }
    if (runs_.back().diverged()) return std::nullopt;
    if (!runner_.decorrelated(runs_.back())) {
      if (runs_.size() < max_step_sizes) return subject_.not_decorrelated(runs_.back());
      runs_.pop_back();
    }
    // A right kernel lies well inside what its order allows, so its p-value is nearly always 1. One that is likely to
    // be wrong is worth a third stage, so that it fails and is not just undecided.
    for (Verdict verdict = judged();; verdict = judged()) {
      const VerdictKind kind = verdict.finding.kind;
      const bool doubtful = stage_ == 1 ? kind != VerdictKind::no_lower_order || verdict.p_value < 0.5
                                        : kind != VerdictKind::bias_levels_off && verdict.p_value < suspect;
      if (verdict.failed() || !doubtful || stage_ == max_stages) return verdict;
      if (!run_next_stage()) return std::nullopt;
    }
  }

  /// False if the kernel diverged, in what is then the last of `runs_`.
  bool run_next_stage() {
    const int calls = ++stage_ == 2 ? further_calls : 3 * further_calls;
    for (KernelRun& run : runs_) {
      for (int call = 0; call < calls && !run.diverged(); ++call) runner_.repeat(run);
      if (!run.diverged()) continue;
      std::swap(run, runs_.back());
      return false;
    }
    return true;
  }

  /// A steep rise at the top can reverse the sign of a bias of lower order, and so hide it from the fit to all steps.
  [[nodiscard]] bool lower_beneath_the_top() const {
    if (runs_.size() < 3) return false;
    const std::optional<OrderFit> fit = slope_beneath_the_top().fit();
    return fit && fit->low < order_ - 1 && fit->high < order_;
  }

  [[nodiscard]] Verdict judged() const {
    Verdict verdict =
        judge_order(subject_.heading, series(), order_, subject_.functions, subject_.budget_of(runs_.size()));
    const std::optional<OrderFit> fit = slope().fit();
    const bool surely_lower = fit && fit->high < order_;
    if (verdict.failed()) {
      advise(verdict,
             surely_lower ? likely::wrong_dynamics_of_order(std::max(fit->order, 0.0)) : likely::wrong_dynamics());
      return verdict;
    }
    const bool seems_lower = fit && fit->order < order_ - 0.5 && (stage_ == 1 || surely_lower);
    const bool suspect_again = stage_ > 1 && verdict.p_value < suspect;
    const VerdictKind kind = revised_kind(verdict, seems_lower || lower_beneath_the_top() || suspect_again);
    const bool slow = falls_slowly(kind);
    const auto& unless_slow = verdict.passed() ? prefix::kernel_no_lower_order : prefix::kernel_too_few_samples;
    conclude(verdict, fit ? reason::measured_order() : reason::unmeasured_order());
    qualify(verdict, (slow ? prefix::kernel_bias_falls_slowly : unless_slow)(runs_.front().h, runs_.back().h).as(kind));
    if (slow) advise(verdict, next_step::lower_order());
    verdict.estimate = fit ? fit->order : absent;
    verdict.low = fit ? fit->low : absent;
    verdict.high = fit ? fit->high : absent;
    return verdict;
  }

  const KernelCase& subject_;
  KernelRunner& runner_;
  int order_;
  std::vector<KernelRun> runs_;  // one for each step size so far
  int stage_ = 1;
};

}  // namespace

std::vector<Verdict> judge_biased_kernel(const std::vector<KernelCase>& cases, int order) {
  std::vector<OrderSearch> searches;
  std::vector<Verdict> verdicts;
  for (const KernelCase& subject : cases) {
    if (verdicts.emplace_back(searches.emplace_back(subject, order).verdict()).failed()) break;
  }
  // It is enough that one model shows the order. If none does, the most significant bias gets more stages.
  const auto reached = [&](const OrderSearch& search) { return search.slope().reaches(order); };
  if (std::ranges::all_of(verdicts, &Verdict::passed) && std::ranges::none_of(searches, reached)) {
    const auto claim = [](auto& search) { return std::pair(search.order_unconfirmed(), search.slope().z_score()); };
    const auto most_significant = std::ranges::max_element(searches, {}, claim);
    const auto place = static_cast<std::size_t>(most_significant - searches.begin());
    verdicts[place] = most_significant->with_its_order_measured();
    if (verdicts[place].failed()) verdicts.resize(place + 1);
  }
  // Short of a failure, it only says how suspect a stage was.
  for (Verdict& verdict : verdicts) verdict.p_value = verdict.failed() ? verdict.p_value : absent;
  return verdicts;
}

}  // namespace shmc::verify
