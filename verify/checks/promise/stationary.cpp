#include "verify/checks/promise/stationary.hpp"

#include <algorithm>
#include <cmath>

#include <fmt/format.h>

#include "shmc/model/frame.hpp"
#include "verify/checks/promise/chains.hpp"
#include "verify/stats/distributions.hpp"

namespace shmc::verify {
namespace {

/// A check that could not see this relative error in the temperature does not pass.
constexpr double coarsest_sight = 0.25;
constexpr const char* never_forgot = "the chain was not seen to forget its start: it is slow, or not ergodic";

constexpr std::string_view never_stable = "no step size was stable: ";
constexpr std::string_view too_slowly = "the bias falls too slowly to pass";

using Ladder = std::vector<Rung>;
using Judge = std::function<Verdict(const Ladder&, const ChainBench&, const Budget&)>;

/// Where a rung lies and what it may spend, as fractions of the largest step and of the budget's samples.
struct Spacing {
  double step;
  double samples;
};

/// A rung at which the chain is slow to forget is left out, but for the first when the starts are exact: there any bias
/// that has built up counts.
Ladder climb(ChainBench& bench, double step, const std::vector<Spacing>& spacings, const Budget& budget) {
  Ladder ladder;
  for (const auto [fraction, size] : spacings) {
    const double h = fraction * step;
    const std::uint64_t limit = std::max<std::uint64_t>(ladder.size() < 3 ? 512 : 128, budget.samples / 200);
    const std::optional<std::uint64_t> memory = bench.memory(h, limit);
    if (!memory && !(ladder.empty() && bench.starts_exactly())) continue;
    const Budget share = budget.share(1, fmt::format("{}", fraction))
                             .with_samples(static_cast<std::uint64_t>(size * static_cast<double>(budget.samples)));
    ladder.push_back({h, memory.has_value(), bench.averages(h, memory.value_or(32), share)});
  }
  return ladder;
}

/// Judges a ladder from the largest step that works. A pilot can miss a rare instability, so after a divergence the
/// ladder is lowered. So it is, once, if the bias falls slowly and yet nothing is suspect, since higher powers of h may
/// cancel the leading one near the top. Each attempt has its share of the false-alarm rate.
Verdict judge_ladder(const Heading& heading, ChainBench& bench, const std::vector<Spacing>& spacings,
                     const Budget& budget, const Judge& judge) {
  constexpr std::size_t attempts = 4;
  if (!(bench.reference().rounding() <= 1e-4)) return heading.verdict(Outcome::inconclusive, blurred_by_rounding);
  if (bench.identities().size() == 0) return heading.verdict(Outcome::inconclusive, "the target's tails are too wild");
  std::string divergence;
  try {
    double step = bench.largest_step();
    for (std::size_t attempt = 0; attempt < attempts; ++attempt, step *= 0.65) {
      try {
        const Budget share = budget.share(attempts, std::to_string(attempt));
        Verdict verdict = judge(climb(bench, step, spacings, share), bench, share);
        if (attempt == 0 && verdict.detail.starts_with(too_slowly) && !(verdict.p_value < 1)) continue;
        if (!divergence.empty()) verdict.detail = fmt::format("({}) {}", divergence, verdict.detail);
        verdict.false_alarm = budget.false_alarm;
        return verdict;
      } catch (const Diverged& error) {
        divergence = error.what();
      }
    }
  } catch (const Diverged& error) {
    divergence = error.what();
  }
  return heading.verdict(Outcome::fail, std::string(never_stable) + divergence);
}

/// Sets what a verdict that did not fail could have seen, and withholds its pass if that is too little.
Verdict with_sight(Verdict verdict, double sight) {
  verdict.detectable = std::isfinite(sight) ? sight : absent;
  if (verdict.passed() && !(sight <= coarsest_sight)) {
    verdict.outcome = Outcome::inconclusive;
    verdict.detail = "too few samples for so slow a chain; " + verdict.detail;
  }
  return verdict;
}

/// The standard errors by which a bias must miss, to fail 99 times in 100.
double sure_miss(double z) { return z + normal_critical(0.02); }

Verdict judge_invariance(const Heading& heading, const Ladder& ladder, const ChainBench& bench, const Budget& budget) {
  const Identities& identities = bench.identities();
  const double z = normal_critical(budget.false_alarm / static_cast<double>(3 * identities.size()));
  std::vector<Verdict> verdicts;
  double sight = HUGE_VAL;
  for (auto rung = ladder.rbegin(); rung != ladder.rend(); ++rung) {  // so that the smallest step that fails is named
    Comparisons comparisons;
    for (std::size_t i = 0; i < identities.size(); ++i) {
      comparisons.normal(fmt::format("at h = {:.3g}, the bias of {}", rung->h, identities.name(i)),
                         rung->averages[i].mean(), 0, rung->averages[i].cautious_error());
    }
    verdicts.push_back(comparisons.verdict(heading, budget.share(3, "rung")));
    if (verdicts.back().failed()) return verdicts.back();
    if (rung->mixed) sight = std::min(sight, sure_miss(z) * rung->averages.front().cautious_error());
  }
  if (std::isinf(sight)) return heading.verdict(Outcome::inconclusive, never_forgot);
  return with_sight(combine(verdicts, heading.subject), sight);
}

struct Interval {
  double low;
  double high;

  [[nodiscard]] double middle() const { return (low + high) / 2; }
  [[nodiscard]] double radius() const { return (high - low) / 2; }
};

/// If the order is p, then c(h) = bias / hᵖ has a limit, and is smooth. Two rungs then bound it at any smaller h.
class Extrapolation {
 public:
  /// Every bias is taken to lie within z standard errors of its estimate.
  Extrapolation(const Ladder& ladder, int order, double z) : ladder_(ladder), order_(order), z_(z) {}

  [[nodiscard]] Interval scaled_bias(std::size_t rung, std::size_t identity) const {
    const Sample& average = ladder_[rung].averages[identity];
    const double scale = std::pow(ladder_[rung].h, -order_);
    const double radius = z_ * average.cautious_error();
    return {scale * (average.mean() - radius), scale * (average.mean() + radius)};
  }

  /// Identities are compared in units of their noise, so that a quiet one is not drowned by the others.
  [[nodiscard]] double unit(std::size_t identity) const { return ladder_.back().averages[identity].standard_error(); }

  /// Bounds the largest |c| of any identity at a rung, in those units.
  [[nodiscard]] Interval size(std::size_t rung) const {
    Interval largest{0, 0};
    for (std::size_t i = 0; i < ladder_[rung].averages.size(); ++i) {
      const Interval c = scaled_bias(rung, i);
      largest.low = std::max(largest.low, std::max(c.low, -c.high) / unit(i));
      largest.high = std::max(largest.high, std::max(c.high, -c.low) / unit(i));
    }
    return largest;
  }

  /// c(h), from the rungs `upper` and `upper` + 1. If one further power of h made their difference, c(h) would lie
  /// between its value at the lower rung and the line through both. Powers that cancel between the two are allowed a
  /// quarter of the largest c of any identity, and less from lower rungs.
  [[nodiscard]] Interval predict(std::size_t upper, std::size_t identity, double h) const {
    const Interval far = scaled_bias(upper, identity);
    const Interval near = scaled_bias(upper + 1, identity);
    const double lever = (ladder_[upper + 1].h - h) / (ladder_[upper].h - ladder_[upper + 1].h);
    const double bend = 0.25 * unit(identity) * size(upper + 1).high * ladder_[upper].h / ladder_.front().h;
    return {near.low + lever * std::min(near.low - far.high, 0.0) - bend,
            near.high + lever * std::max(near.high - far.low, 0.0) + bend};
  }

  /// The biases that order p allows at a rung, by every pair above it. Less bias than predicted is no fault.
  [[nodiscard]] Interval allowed(std::size_t rung, std::size_t identity) const {
    const double h = ladder_[rung].h;
    Interval all{-HUGE_VAL, HUGE_VAL};
    for (std::size_t upper = 0; upper + 1 < rung; ++upper) {
      const Interval c = predict(upper, identity, h);
      all = {std::max(all.low, std::min(c.low, 0.0)), std::min(all.high, std::max(c.high, 0.0))};
    }
    return {all.low * std::pow(h, order_), all.high * std::pow(h, order_)};
  }

  /// The narrowest of the pairs' intervals for c(0).
  [[nodiscard]] Interval coefficient(std::size_t identity) const {
    Interval best = predict(0, identity, 0);
    for (std::size_t upper = 1; upper + 1 < ladder_.size(); ++upper) {
      const Interval c = predict(upper, identity, 0);
      if (c.radius() < best.radius()) best = c;
    }
    return best;
  }

  /// Whether the bias falls more slowly than order p - 1/2 would make it, between the lowest two rungs that can tell.
  [[nodiscard]] bool falls_slowly() const {
    for (std::size_t rung = ladder_.size() - 1; rung > 0; --rung) {
      const double growth = std::sqrt(ladder_[rung - 1].h / ladder_[rung].h);
      if (size(rung).low > growth * size(rung - 1).high) return true;
      if (size(rung).high < growth * size(rung - 1).low) return false;
    }
    return false;
  }

  /// The same by the estimates alone, at the lowest rung that shows a bias.
  [[nodiscard]] bool seems_to_fall_slowly() const {
    for (std::size_t rung = ladder_.size() - 1; rung > 0; --rung) {
      if (size(rung).low == 0) continue;
      const double growth = std::sqrt(ladder_[rung - 1].h / ladder_[rung].h);
      const Extrapolation estimates(ladder_, order_, 0);
      return estimates.size(rung).low > growth * estimates.size(rung - 1).low;
    }
    return false;
  }

 private:
  const Ladder& ladder_;
  int order_;
  double z_;
};

Plot ladder_plot(const Ladder& ladder, const std::string& identity) {
  Series measured{"measured, ± 2 standard errors"};
  for (const Rung& rung : ladder) {
    measured.points.push_back({rung.h, rung.averages.front().mean(), 2 * rung.averages.front().standard_error()});
  }
  return {"h", "bias of " + identity, {measured}};
}

// A right sampler fails only if some estimate is more than z standard errors from its bias, and z shares the
// false-alarm rate among all of them.
Verdict judge_order(const Heading& heading, Ladder ladder, int order, const ChainBench& bench, const Budget& budget) {
  std::erase_if(ladder, [](const Rung& rung) { return !rung.mixed; });
  if (ladder.size() < 2) return heading.verdict(Outcome::inconclusive, never_forgot);
  const Identities& identities = bench.identities();
  const double z = normal_critical(budget.false_alarm / static_cast<double>(ladder.size() * identities.size()));
  const Extrapolation extrapolation(ladder, order, z);

  Comparisons comparisons;
  bool biased = false;
  double sight = HUGE_VAL;
  double sight_of_any_bias = HUGE_VAL;
  for (std::size_t rung = 0; rung < ladder.size(); ++rung) {
    const auto& [h, mixed, averages] = ladder[rung];
    const double noise = sure_miss(z) * averages.front().cautious_error();
    biased = biased || extrapolation.size(rung).low > 0;
    sight_of_any_bias = std::min(sight_of_any_bias, noise);
    if (rung < 2) continue;
    sight = std::min(sight, noise + 2 * extrapolation.allowed(rung, 0).radius());
    for (std::size_t i = 0; i < identities.size(); ++i) {
      const Interval allowed = extrapolation.allowed(rung, i);
      comparisons.normal(fmt::format("at h = {:.3g}, where order {} allows from {:.2g} to {:.2g}, the bias of {}", h,
                                     order, allowed.low, allowed.high, identities.name(i)),
                         averages[i].mean(), allowed.middle(), averages[i].cautious_error(), allowed.radius());
    }
  }
  Budget lower_rungs = budget;
  lower_rungs.false_alarm *= 1 - 2 / static_cast<double>(ladder.size());
  Verdict verdict = comparisons.verdict(heading, lower_rungs);
  verdict.plot = ladder_plot(ladder, identities.name(0));
  verdict.expected = absent;
  if (verdict.failed()) return verdict;

  const Interval coefficient = extrapolation.coefficient(0);
  // This withholds a pass and raises no alarm, so it needs less certainty.
  const bool slow = Extrapolation(ladder, order, 3.5).falls_slowly();
  verdict.outcome = slow ? Outcome::inconclusive : Outcome::pass;
  verdict.detail = fmt::format("{} from h = {:.3g} to {:.3g}; the coefficient of h^{} in the bias of {}",
                               slow ? too_slowly : "no term of lower order", ladder.front().h, ladder.back().h, order,
                               identities.name(0));
  // A slope that the estimates put below p - 1/2 is as likely there as not, which earns a second look.
  if (!slow && extrapolation.seems_to_fall_slowly()) verdict.p_value = std::min(verdict.p_value, 0.49);
  verdict.estimate = coefficient.middle();
  verdict.low = coefficient.low;
  verdict.high = coefficient.high;
  return with_sight(verdict, biased ? sight : std::min(sight, sight_of_any_bias));
}

/// Each regime's median, and the spread of its middle two thirds, along each axis.
Frame aligned_by_draws(const Mixture& mixture, std::uint64_t seed) {
  const std::size_t d = mixture.dimension();
  std::vector<Placement> placements;
  for (const Component& component : mixture.components()) {
    const ReferenceModel alone({.mixture = {component}});
    const std::vector<State> draws = TargetDraws(alone).best(6000, seed);
    Placement& placement = placements.emplace_back(Placement{Vector(d), Matrix(d, d)});
    for (std::size_t k = 0; k < d; ++k) {
      Vector values;
      for (const State& draw : draws) values.push_back(draw.position[k]);
      std::ranges::sort(values);
      const double spread = (values[5 * values.size() / 6] - values[values.size() / 6]) / 2;
      placement.centre[k] = values[values.size() / 2];
      placement.factor(k, k) = spread > 0 ? spread : alone.length();
    }
  }
  return Frame(std::move(placements));
}

}  // namespace

Verdict check_invariance(const Sampler& sampler, const Model& model, const Scheme& scheme, const Budget& budget) {
  const Heading heading{"invariance", sampler.name, ""};
  ChainBench bench(sampler, model, scheme, budget);
  return judge_ladder(heading, bench, {{1, 1}, {0.62, 0.7}, {0.3, 0.3}}, budget,
                      [&](auto&&... arguments) { return judge_invariance(heading, arguments...); });
}

Verdict check_stationary_order(const Sampler& sampler, const Model& model, const Scheme& scheme, int order,
                               const Budget& budget) {
  const Heading heading{"stationary-order", sampler.name, ""};
  ChainBench bench(sampler, model, scheme, budget);
  // A high order sinks into the noise sooner, so its rungs are closer.
  const double ratio = std::max(1.0 / 3, std::pow(0.25, 1.0 / order));
  return judge_ladder(heading, bench, {{1, 0.3}, {ratio, 0.8}, {ratio * ratio, 0.5}, {ratio * ratio * ratio, 1}},
                      budget, [&](const Ladder& ladder, const ChainBench& measured, const Budget& share) {
                        return judge_order(heading, ladder, order, measured, share);
                      });
}

Verdict check_order_in_some_frame(const Sampler& sampler, const Model& model, const Scheme& scheme, int order,
                                  const Budget& budget) {
  Budget half = budget;
  half.false_alarm /= 2;
  Verdict verdict = check_stationary_order(sampler, model, scheme, order, half);
  if (verdict.detail.ends_with(never_forgot) && !model.rates.custom) {
    const Budget other = budget.share(2, "aligned");
    const Model aligned = aligned_by_draws(model.mixture, other.share(1, "frame").stream().seed).transform(model);
    verdict = check_stationary_order(sampler, aligned, scheme, order, other);
    verdict.detail = "the chain is too slow in the original frame, so in an aligned one: " + verdict.detail;
  }
  // The curvature of a funnel has no bound, so right code diverges there at any step.
  if (verdict.detail.find(never_stable) != std::string::npos) verdict.outcome = Outcome::inconclusive;
  if (verdict.false_alarm > 0) verdict.false_alarm = budget.false_alarm;
  return verdict;
}

}  // namespace shmc::verify
