#include "verify/tester/step_series.hpp"

#include <algorithm>
#include <cmath>
#include <limits>

#include <fmt/format.h>

#include "verify/numerics/distributions.hpp"
#include "verify/stats/wording.hpp"

namespace shmc::verify {
namespace {

/// Records the minimum detectable error. If that is too large, a pass becomes inconclusive.
Verdict with_detectable_error(Verdict verdict, double detectable, double max_detectable) {
  verdict.detectable = std::isfinite(detectable) ? detectable : absent;
  if (verdict.passed() && !(detectable <= max_detectable)) {
    const bool marginal = verdict.finding.kind == VerdictKind::marginal_order;
    qualify(verdict, prefix::too_insensitive().as(marginal ? VerdictKind::suspect : VerdictKind::too_few_samples));
  }
  return verdict;
}

/// The standard errors by which a bias must miss, to fail 99 times in 100.
double detection_threshold(double z) { return z + normal_critical(0.02); }

struct BiasBounds {
  double low;
  double high;

  [[nodiscard]] double middle() const { return (low + high) / 2; }
  [[nodiscard]] double radius() const { return (high - low) / 2; }
};

/// If the order is p, then c(h) = bias / hᵖ has a limit, and is smooth. Two step sizes then bound it at any smaller h.
class Extrapolation {
 public:
  /// Every bias is taken to lie within z standard errors of its estimate.
  Extrapolation(const StepSizeSeries& series, int order, double z) : series_(series), order_(order), z_(z) {}

  [[nodiscard]] BiasBounds scaled_bias(std::size_t point, std::size_t identity) const {
    const BiasEstimate& bias = series_[point].biases[identity];
    const double scale = std::pow(series_[point].h, -order_);
    const double radius = z_ * bias.cautious_error;
    return {scale * (bias.mean - radius), scale * (bias.mean + radius)};
  }

  /// Identities are compared in units of their noise, so that a quiet one is not drowned by the others.
  [[nodiscard]] double unit(std::size_t identity) const { return series_.back().biases[identity].error; }

  /// Bounds the largest |c| of any identity at a step size, in those units.
  [[nodiscard]] BiasBounds size(std::size_t point) const {
    BiasBounds largest{0, 0};
    for (std::size_t i = 0; i < series_[point].biases.size(); ++i) {
      const BiasBounds c = scaled_bias(point, i);
      largest.low = std::max(largest.low, std::max(c.low, -c.high) / unit(i));
      largest.high = std::max(largest.high, std::max(c.high, -c.low) / unit(i));
    }
    return largest;
  }

  /// c(h), from the step sizes `upper` and `upper` + 1. If one further power of h made their difference, c(h) would lie
  /// between its value at the smaller step and the line through both. Powers that cancel between the two are allowed a
  /// quarter of the largest c of any identity, and less from smaller steps.
  [[nodiscard]] BiasBounds predict(std::size_t upper, std::size_t identity, double h) const {
    const BiasBounds far = scaled_bias(upper, identity);
    const BiasBounds near = scaled_bias(upper + 1, identity);
    const double lever = (series_[upper + 1].h - h) / (series_[upper].h - series_[upper + 1].h);
    const double bend = 0.25 * unit(identity) * size(upper + 1).high * series_[upper].h / series_.front().h;
    return {near.low + lever * std::min(near.low - far.high, 0.0) - bend,
            near.high + lever * std::max(near.high - far.low, 0.0) + bend};
  }

  /// The biases that order p allows at a step size, by every pair above it. Less bias than predicted is no fault.
  [[nodiscard]] BiasBounds allowed(std::size_t point, std::size_t identity) const {
    const double h = series_[point].h;
    BiasBounds all{-HUGE_VAL, HUGE_VAL};
    for (std::size_t upper = 0; upper + 1 < point; ++upper) {
      const BiasBounds c = predict(upper, identity, h);
      all = {std::max(all.low, std::min(c.low, 0.0)), std::min(all.high, std::max(c.high, 0.0))};
    }
    return {all.low * std::pow(h, order_), all.high * std::pow(h, order_)};
  }

  /// Whether c nears a limit at the smallest steps. A term of order p - 1 or lower makes each change of c larger
  /// than the last, by at least the ratio of the steps. The line is drawn at order p - 1/2.
  [[nodiscard]] bool settles(std::size_t identity) const {
    const std::size_t last = series_.size() - 1;
    const auto change = [&](std::size_t point) {
      return std::abs(scaled_bias(point, identity).middle() - scaled_bias(point - 1, identity).middle());
    };
    return change(last) < std::sqrt(series_[last - 1].h / series_[last].h) * change(last - 1);
  }

  /// The narrowest of the pairs' intervals for c(0).
  [[nodiscard]] BiasBounds coefficient(std::size_t identity) const {
    BiasBounds best = predict(0, identity, 0);
    for (std::size_t upper = 1; upper + 1 < series_.size(); ++upper) {
      const BiasBounds c = predict(upper, identity, 0);
      if (c.radius() < best.radius()) best = c;
    }
    return best;
  }

  /// Whether the bias falls more slowly than order p - 1/2 would make it, between the smallest two steps that can tell.
  [[nodiscard]] bool falls_slowly() const {
    for (std::size_t point = series_.size() - 1; point > 0; --point) {
      const double growth = std::sqrt(series_[point - 1].h / series_[point].h);
      if (size(point).low > growth * size(point - 1).high) return true;
      if (size(point).high < growth * size(point - 1).low) return false;
    }
    return false;
  }

  /// The same by the estimates alone, at the smallest step that shows a bias.
  [[nodiscard]] bool seems_to_fall_slowly() const {
    for (std::size_t point = series_.size() - 1; point > 0; --point) {
      if (size(point).low == 0) continue;
      const double growth = std::sqrt(series_[point - 1].h / series_[point].h);
      const Extrapolation estimates(series_, order_, 0);
      return estimates.size(point).low > growth * estimates.size(point - 1).low;
    }
    return false;
  }

 private:
  const StepSizeSeries& series_;
  int order_;
  double z_;
};

Plot series_plot(const StepSizeSeries& series, const std::string& identity) {
  Series measured{"measured, ± 2 standard errors"};
  for (const BiasAtStep& point : series) {
    measured.points.push_back({point.h, point.biases.front().mean, 2 * point.biases.front().error});
  }
  return {"h", "bias of " + identity, {measured}};
}

}  // namespace

BiasEstimate bias_of(const Sample& sample, double min_variance) {
  const double error = std::max(sample.standard_error(), std::sqrt(min_variance / sample.count()));
  return {sample.mean(), error, std::max(sample.cautious_error(), error)};
}

double largest_bias(std::span<const BiasEstimate> biases) {
  double largest = 0;
  for (const BiasEstimate& bias : biases) {
    // Two standard errors are taken for noise, unless they are so large that they come of an instability.
    const double size = std::abs(bias.mean) - std::min(2 * bias.error, 0.15);
    largest = std::max(largest, std::isnan(size) ? std::numeric_limits<double>::max() : size);
  }
  return largest;
}

TestFunctions test_functions(const Identities& identities) {
  TestFunctions functions{identities.names()};
  functions.aspects.resize(identities.size());
  for (std::size_t n = 0; n < identities.size(); ++n) {
    if (identities.is_regime_share(n)) functions.aspects[n] = aspect::regime_share;
    if (identities.is_regime_position(n)) functions.aspects[n] = aspect::regime_position;
  }
  return functions;
}

double step_ratio(int order) { return std::max(1.0 / 3, std::pow(0.25, 1.0 / order)); }

Verdict judge_invariance(const Heading& heading, const StepSizeSeries& series, const TestFunctions& functions,
                         const Budget& budget) {
  const std::vector<std::string>& identities = functions.names;
  const double z = normal_critical(budget.false_alarm / static_cast<double>(3 * identities.size()));
  std::vector<Verdict> verdicts;
  double detectable = HUGE_VAL;
  for (auto point = series.rbegin(); point != series.rend();
       ++point) {  // so that the smallest step that fails is named
    Comparisons comparisons;
    for (std::size_t i = 0; i < identities.size(); ++i) {
      comparisons.normal(fmt::format("at h = {:.3g}, the bias of {}", point->h, identities[i]), point->biases[i].mean,
                         0, point->biases[i].cautious_error);
      comparisons.last_sampled_tests(functions.aspect(i));
    }
    verdicts.push_back(comparisons.verdict(heading, budget.share(3, "rung")));
    if (verdicts.back().failed()) return verdicts.back();
    if (point->mixed) detectable = std::min(detectable, detection_threshold(z) * point->biases.front().cautious_error);
  }
  if (std::isinf(detectable)) return heading.verdict(reason::not_decorrelated());
  return with_detectable_error(combine(verdicts, heading.subject), detectable, functions.max_detectable);
}

// A right sampler fails only if some estimate is more than z standard errors from its bias, and z shares the
// false-alarm rate among all of them.
Verdict judge_order(const Heading& heading, StepSizeSeries series, int order, const TestFunctions& functions,
                    const Budget& budget) {
  std::erase_if(series, [](const BiasAtStep& point) { return !point.mixed; });
  if (series.size() < 2) return heading.verdict(reason::not_decorrelated());
  const std::vector<std::string>& identities = functions.names;
  const double z = normal_critical(budget.false_alarm / static_cast<double>(series.size() * identities.size()));
  const Extrapolation extrapolation(series, order, z);

  Comparisons comparisons;
  bool biased = false;
  bool levels_off = false;
  double detectable = HUGE_VAL;
  double detectable_if_unbiased = HUGE_VAL;
  for (std::size_t point = 0; point < series.size(); ++point) {
    const auto& [h, mixed, biases] = series[point];
    const double noise = detection_threshold(z) * biases.front().cautious_error;
    biased = biased || extrapolation.size(point).low > 0;
    detectable_if_unbiased = std::min(detectable_if_unbiased, noise);
    if (point < 2) continue;
    detectable = std::min(detectable, noise + 2 * extrapolation.allowed(point, 0).radius());
    for (std::size_t i = 0; i < identities.size(); ++i) {
      const BiasBounds allowed = extrapolation.allowed(point, i);
      // A right sampler's bias can level off at large steps. The bounds are then too tight, and the steps too large.
      const double distance = std::abs(biases[i].mean - allowed.middle());
      const bool excused = distance > allowed.radius() + z * biases[i].cautious_error && extrapolation.settles(i);
      levels_off = levels_off || excused;
      comparisons.normal(fmt::format("at h = {:.3g}, where order {} allows from {:.2g} to {:.2g}, the bias of {}", h,
                                     order, allowed.low, allowed.high, identities[i]),
                         biases[i].mean, allowed.middle(), biases[i].cautious_error,
                         excused ? distance : allowed.radius());
      comparisons.last_sampled_tests(functions.aspect(i));
    }
  }
  Budget smaller_steps = budget;
  smaller_steps.false_alarm *= 1 - 2 / static_cast<double>(series.size());
  Verdict verdict = comparisons.verdict(heading, smaller_steps);
  verdict.plot = series_plot(series, identities[0]);
  verdict.expected = absent;
  if (verdict.failed()) {
    reclassify(verdict, VerdictKind::lower_order);
    return verdict;
  }

  const BiasBounds coefficient = extrapolation.coefficient(0);
  // This withholds a pass and raises no alarm, so it needs less certainty.
  const bool slow = levels_off || Extrapolation(series, order, 3.5).falls_slowly();
  const auto& wording = slow ? reason::slow_order_coefficient : reason::order_coefficient;
  conclude(verdict, wording(series.front().h, series.back().h, order, identities[0]));
  // If no comparison comes near its limit, smaller steps can decide and more samples cannot.
  if (levels_off || (slow && !(verdict.p_value < 1))) reclassify(verdict, VerdictKind::bias_levels_off);
  // A slope that the estimates put below p - 1/2 is as likely there as not, which calls for a second stage.
  if (!slow && extrapolation.seems_to_fall_slowly()) reclassify(verdict, VerdictKind::marginal_order);
  verdict.estimate = coefficient.middle();
  verdict.low = coefficient.low;
  verdict.high = coefficient.high;
  return with_detectable_error(verdict, biased ? detectable : std::min(detectable, detectable_if_unbiased),
                               functions.max_detectable);
}

}  // namespace shmc::verify
