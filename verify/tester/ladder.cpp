#include "verify/tester/ladder.hpp"

#include <algorithm>
#include <cmath>
#include <limits>

#include <fmt/format.h>

#include "verify/stats/distributions.hpp"

namespace shmc::verify {
namespace {

/// Sets what a verdict that did not fail could have seen, and withholds its pass if that is too little.
Verdict with_sight(Verdict verdict, double sight, double coarsest) {
  verdict.detectable = std::isfinite(sight) ? sight : absent;
  if (verdict.passed() && !(sight <= coarsest)) {
    verdict.outcome = Outcome::inconclusive;
    verdict.detail = "too few samples for so slow a chain; " + verdict.detail;
  }
  return verdict;
}

/// The standard errors by which a bias must miss, to fail 99 times in 100.
double sure_miss(double z) { return z + normal_critical(0.02); }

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
    const Bias& bias = ladder_[rung].biases[identity];
    const double scale = std::pow(ladder_[rung].h, -order_);
    const double radius = z_ * bias.cautious_error;
    return {scale * (bias.mean - radius), scale * (bias.mean + radius)};
  }

  /// Identities are compared in units of their noise, so that a quiet one is not drowned by the others.
  [[nodiscard]] double unit(std::size_t identity) const { return ladder_.back().biases[identity].error; }

  /// Bounds the largest |c| of any identity at a rung, in those units.
  [[nodiscard]] Interval size(std::size_t rung) const {
    Interval largest{0, 0};
    for (std::size_t i = 0; i < ladder_[rung].biases.size(); ++i) {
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

  /// Whether c nears a limit at the foot of the ladder. A term of order p - 1 or lower makes each change of c larger
  /// than the last, by at least the ratio of the steps. The line is drawn at order p - 1/2.
  [[nodiscard]] bool settles(std::size_t identity) const {
    const std::size_t foot = ladder_.size() - 1;
    const auto change = [&](std::size_t rung) {
      return std::abs(scaled_bias(rung, identity).middle() - scaled_bias(rung - 1, identity).middle());
    };
    return change(foot) < std::sqrt(ladder_[foot - 1].h / ladder_[foot].h) * change(foot - 1);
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
    measured.points.push_back({rung.h, rung.biases.front().mean, 2 * rung.biases.front().error});
  }
  return {"h", "bias of " + identity, {measured}};
}

}  // namespace

Bias bias_of(const Sample& sample, double min_variance) {
  const double error = std::max(sample.standard_error(), std::sqrt(min_variance / sample.count()));
  return {sample.mean(), error, std::max(sample.cautious_error(), error)};
}

double largest_bias(std::span<const Bias> biases) {
  double largest = 0;
  for (const Bias& bias : biases) {
    // Two standard errors are taken for noise, unless they are so large that they come of an instability.
    const double size = std::abs(bias.mean) - std::min(2 * bias.error, 0.15);
    largest = std::max(largest, std::isnan(size) ? std::numeric_limits<double>::max() : size);
  }
  return largest;
}

double rung_ratio(int order) { return std::max(1.0 / 3, std::pow(0.25, 1.0 / order)); }

Verdict judge_invariance(const Heading& heading, const Ladder& ladder, const Gauges& gauges, const Budget& budget) {
  const std::vector<std::string>& identities = gauges.names;
  const double z = normal_critical(budget.false_alarm / static_cast<double>(3 * identities.size()));
  std::vector<Verdict> verdicts;
  double sight = HUGE_VAL;
  for (auto rung = ladder.rbegin(); rung != ladder.rend(); ++rung) {  // so that the smallest step that fails is named
    Comparisons comparisons;
    for (std::size_t i = 0; i < identities.size(); ++i) {
      comparisons.normal(fmt::format("at h = {:.3g}, the bias of {}", rung->h, identities[i]), rung->biases[i].mean, 0,
                         rung->biases[i].cautious_error);
    }
    verdicts.push_back(comparisons.verdict(heading, budget.share(3, "rung")));
    if (verdicts.back().failed()) return verdicts.back();
    if (rung->mixed) sight = std::min(sight, sure_miss(z) * rung->biases.front().cautious_error);
  }
  if (std::isinf(sight)) return heading.verdict(Outcome::inconclusive, never_forgot);
  return with_sight(combine(verdicts, heading.subject), sight, gauges.coarsest_sight);
}

// A right sampler fails only if some estimate is more than z standard errors from its bias, and z shares the
// false-alarm rate among all of them.
Verdict judge_order(const Heading& heading, Ladder ladder, int order, const Gauges& gauges, const Budget& budget) {
  std::erase_if(ladder, [](const Rung& rung) { return !rung.mixed; });
  if (ladder.size() < 2) return heading.verdict(Outcome::inconclusive, never_forgot);
  const std::vector<std::string>& identities = gauges.names;
  const double z = normal_critical(budget.false_alarm / static_cast<double>(ladder.size() * identities.size()));
  const Extrapolation extrapolation(ladder, order, z);

  Comparisons comparisons;
  bool biased = false;
  bool levels_off = false;
  double sight = HUGE_VAL;
  double sight_of_any_bias = HUGE_VAL;
  for (std::size_t rung = 0; rung < ladder.size(); ++rung) {
    const auto& [h, mixed, biases] = ladder[rung];
    const double noise = sure_miss(z) * biases.front().cautious_error;
    biased = biased || extrapolation.size(rung).low > 0;
    sight_of_any_bias = std::min(sight_of_any_bias, noise);
    if (rung < 2) continue;
    sight = std::min(sight, noise + 2 * extrapolation.allowed(rung, 0).radius());
    for (std::size_t i = 0; i < identities.size(); ++i) {
      const Interval allowed = extrapolation.allowed(rung, i);
      // A right sampler's bias can level off at large steps. The bounds are then too tight, and the ladder too high.
      const double distance = std::abs(biases[i].mean - allowed.middle());
      const bool excused = distance > allowed.radius() + z * biases[i].cautious_error && extrapolation.settles(i);
      levels_off = levels_off || excused;
      comparisons.normal(fmt::format("at h = {:.3g}, where order {} allows from {:.2g} to {:.2g}, the bias of {}", h,
                                     order, allowed.low, allowed.high, identities[i]),
                         biases[i].mean, allowed.middle(), biases[i].cautious_error,
                         excused ? distance : allowed.radius());
    }
  }
  Budget lower_rungs = budget;
  lower_rungs.false_alarm *= 1 - 2 / static_cast<double>(ladder.size());
  Verdict verdict = comparisons.verdict(heading, lower_rungs);
  verdict.plot = ladder_plot(ladder, identities[0]);
  verdict.expected = absent;
  if (verdict.failed()) return verdict;

  const Interval coefficient = extrapolation.coefficient(0);
  // This withholds a pass and raises no alarm, so it needs less certainty.
  const bool slow = levels_off || Extrapolation(ladder, order, 3.5).falls_slowly();
  if (levels_off) verdict.p_value = 1;  // smaller steps can decide, and more samples cannot
  verdict.outcome = slow ? Outcome::inconclusive : Outcome::pass;
  verdict.detail = fmt::format("{} from h = {:.3g} to {:.3g}; the coefficient of h^{} in the bias of {}",
                               slow ? too_slowly : "no term of lower order", ladder.front().h, ladder.back().h, order,
                               identities[0]);
  // A slope that the estimates put below p - 1/2 is as likely there as not, which earns a second look.
  if (!slow && extrapolation.seems_to_fall_slowly()) verdict.p_value = std::min(verdict.p_value, 0.49);
  verdict.estimate = coefficient.middle();
  verdict.low = coefficient.low;
  verdict.high = coefficient.high;
  return with_sight(verdict, biased ? sight : std::min(sight, sight_of_any_bias), gauges.coarsest_sight);
}

}  // namespace shmc::verify
