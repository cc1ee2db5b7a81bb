// A biased kernel is run until it forgets its start, at a large step and at three below it.

#include <algorithm>
#include <cmath>

#include <fmt/format.h>

#include "verify/tester/kernel/search.hpp"
#include "verify/tester/kernel/slope.hpp"

namespace shmc::verify {
namespace {

constexpr std::size_t max_rungs = 4;
constexpr int max_looks = 3;
constexpr double suspect = 0.1;  // a p-value

class OrderSearch {
 public:
  OrderSearch(const KernelCase& subject, int order) : subject_(subject), bench_(subject.bench), order_(order) {}

  /// A short call can miss a rare instability, so after a divergence the ladder is lowered. So it is, once, if a high
  /// order's bias falls slowly and yet nothing is suspect, since that may level off at the top.
  Verdict verdict() {
    KernelRun top = largest_step();
    if (top.diverged() || top.moved == 0) return subject_.useless(top);
    for (int attempt = 1;; ++attempt) {
      const std::optional<Verdict> found = judged_from(top);
      const bool levels_off = found && found->detail.starts_with(too_slowly) && !(found->p_value < 1);
      if (found && !(levels_off && attempt == 1 && order_ > 2)) return unless_h_is_unheeded(*found);
      if (attempt == 3) return subject_.useless(runs_.back());
      top = bench_.run(0.65 * top.h, top.steps);
    }
  }

  /// Near the limit of stability any bias rises steeply, so the top is no evidence of a high order.
  [[nodiscard]] Slope slope() const { return order_ > 2 ? slope_beneath_the_top() : Slope(ladder()); }

  /// A bias that shows must be seen to have the order. So must any order above 2: the h² term of a good method, such as
  /// BAOAB, is lost in the noise at every stable step, and it would pass for them all.
  [[nodiscard]] bool owes_its_order() const { return (order_ > 2 || slope().visible()) && !slope().reaches(order_); }

  /// After a pass: looks again until the bias is seen to have the order, or withdraws the pass.
  Verdict with_its_order_measured() {
    Verdict verdict = judged();
    while (verdict.passed() && owes_its_order() && looks_ < max_looks) {
      if (!look_again()) return subject_.useless(runs_.back());
      verdict = judged();
    }
    if (verdict.passed() && owes_its_order()) {
      verdict.outcome = Outcome::inconclusive;
      verdict.detail = fmt::format("order {} was not told from {}; {}", order_, order_ - 1, verdict.detail);
      verdict.advice = "try: a lower order, or more samples";
    }
    return unless_h_is_unheeded(verdict);
  }

 private:
  [[nodiscard]] Ladder ladder() const {
    Ladder rungs;
    for (const KernelRun& run : runs_) rungs.push_back(bench_.rung(run));
    return rungs;
  }

  [[nodiscard]] Slope slope_beneath_the_top() const {
    Ladder rungs = ladder();
    rungs.erase(rungs.begin());
    return Slope(rungs);
  }

  /// The bias of a right kernel that caps or rounds h does not fall as the ladder's steps do.
  [[nodiscard]] Verdict unless_h_is_unheeded(Verdict verdict) const {
    const double top = runs_.front().h;
    if (verdict.passed() || runs_.size() < 2 || !bench_.takes_alike(top, 0.999 * top)) return verdict;
    if (bench_.takes_alike(top, smallest_h * bench_.length())) {
      verdict.advice = "likely: the kernel ignores h, so its bias cannot fall";
      return verdict;
    }
    verdict = subject_.heading.verdict(
        Outcome::inconclusive, fmt::format("the kernel caps or rounds h = {:.3g}, so no order can be judged", top));
    verdict.advice = "try: take steps of exactly h, or of a fixed fraction of it, and round their number instead";
    return verdict;
  }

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
    looks_ = 1;
    while (!runs_.back().diverged() && bench_.forgot(runs_.back())) {
      const std::uint64_t steps = next_length();
      const bool dispensable = runs_.size() + 1 == max_rungs && steps > longest_run / 2;
      if (runs_.size() == max_rungs || dispensable) break;
      runs_.push_back(settled(bench_.run(rung_ratio(order_) * runs_.back().h, std::min(steps, longest_run))));
    }
    if (runs_.back().diverged()) return std::nullopt;
    if (!bench_.forgot(runs_.back())) {
      if (runs_.size() < max_rungs) return subject_.unforgetting(runs_.back());
      runs_.pop_back();
    }
    // A right kernel lies well inside what its order allows, so its p-value is nearly always 1. One that is likely to
    // be wrong is worth a third look, so that it fails and is not just undecided.
    for (Verdict verdict = judged();; verdict = judged()) {
      const bool doubtful = looks_ == 1 ? !verdict.passed() || verdict.p_value < 0.5 : verdict.p_value < suspect;
      if (verdict.failed() || !doubtful || looks_ == max_looks) return verdict;
      if (!look_again()) return std::nullopt;
    }
  }

  /// False if the kernel diverged, in what is then the last of `runs_`.
  bool look_again() {
    const int calls = ++looks_ == 2 ? further_calls : 3 * further_calls;
    for (KernelRun& run : runs_) {
      for (int call = 0; call < calls && !run.diverged(); ++call) bench_.repeat(run);
      if (!run.diverged()) continue;
      std::swap(run, runs_.back());
      return false;
    }
    return true;
  }

  /// A steep rise at the top can reverse the sign of a bias of lower order, and so hide it from the whole ladder's fit.
  [[nodiscard]] bool lower_beneath_the_top() const {
    if (runs_.size() < 3) return false;
    const std::optional<OrderFit> fit = slope_beneath_the_top().fit();
    return fit && fit->low < order_ - 1 && fit->high < order_;
  }

  [[nodiscard]] Verdict judged() const {
    Verdict verdict =
        judge_order(subject_.heading, ladder(), order_, subject_.gauges, subject_.budget_of(runs_.size()));
    const std::optional<OrderFit> fit = slope().fit();
    const bool surely_lower = fit && fit->high < order_;
    if (verdict.failed()) {
      verdict.advice = "likely: noise or friction of the wrong size, a wrong force, or a method of lower order";
      if (surely_lower) verdict.advice += fmt::format("; the bias goes as h^{:.1f}", std::max(fit->order, 0.0));
      return verdict;
    }
    const std::string range = fmt::format("from h = {:.3g} to {:.3g}", runs_.front().h, runs_.back().h);
    const bool seems_lower = fit && fit->order < order_ - 0.5 && (looks_ == 1 || surely_lower);
    const bool suspect_again = looks_ > 1 && verdict.p_value < suspect;
    if (seems_lower || lower_beneath_the_top() || suspect_again || verdict.detail.starts_with(too_slowly)) {
      verdict.outcome = Outcome::inconclusive;
      verdict.detail = fmt::format("{} {}", too_slowly, range);
      verdict.advice = "try: a lower order, or more samples";
    } else {
      verdict.detail = (verdict.passed() ? "no term of lower order " : "too few samples to judge the bias ") + range;
    }
    verdict.detail += fit ? "; the measured order" : "; the bias is too small to measure its order";
    verdict.estimate = fit ? fit->order : absent;
    verdict.low = fit ? fit->low : absent;
    verdict.high = fit ? fit->high : absent;
    return verdict;
  }

  const KernelCase& subject_;
  KernelBench& bench_;
  int order_;
  std::vector<KernelRun> runs_;  // one for each rung so far
  int looks_ = 1;
};

}  // namespace

std::vector<Verdict> judge_biased_kernel(const std::vector<KernelCase>& cases, int order) {
  std::vector<OrderSearch> searches;
  std::vector<Verdict> verdicts;
  for (const KernelCase& subject : cases) {
    if (verdicts.emplace_back(searches.emplace_back(subject, order).verdict()).failed()) break;
  }
  // It is enough that one model shows the order. If none does, the clearest is looked at again.
  const auto reached = [&](const OrderSearch& search) { return search.slope().reaches(order); };
  if (std::ranges::all_of(verdicts, &Verdict::passed) && std::ranges::none_of(searches, reached)) {
    const auto claim = [](auto& search) { return std::pair(search.owes_its_order(), search.slope().clarity()); };
    const auto clearest = std::ranges::max_element(searches, {}, claim);
    const auto place = static_cast<std::size_t>(clearest - searches.begin());
    verdicts[place] = clearest->with_its_order_measured();
    if (verdicts[place].failed()) verdicts.resize(place + 1);
  }
  // Short of a failure, it only says how suspect a look was.
  for (Verdict& verdict : verdicts) verdict.p_value = verdict.failed() ? verdict.p_value : absent;
  return verdicts;
}

}  // namespace shmc::verify
