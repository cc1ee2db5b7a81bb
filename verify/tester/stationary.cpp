#include "verify/tester/stationary.hpp"

#include <algorithm>
#include <cmath>

#include <fmt/format.h>

#include "shmc/model/frame.hpp"
#include "verify/stats/wording.hpp"
#include "verify/tester/chains.hpp"

namespace shmc::verify {
namespace {

using Judge = std::function<Verdict(const StepSizeSeries&, const TestFunctions&, const Budget&)>;

/// Where a step size lies and what it may spend, as fractions of the largest step and of the budget's samples.
struct Spacing {
  double step;
  double samples;
};

/// A step size at which the chain is slow to decorrelate is left out, but for the first when the starts are exact:
/// there any bias that has built up counts.
StepSizeSeries measure_series(ChainRunner& runner, double step, const std::vector<Spacing>& spacings,
                              const Budget& budget) {
  StepSizeSeries series;
  for (const auto [fraction, size] : spacings) {
    const double h = fraction * step;
    const std::uint64_t limit = std::max<std::uint64_t>(series.size() < 3 ? 512 : 128, budget.samples / 200);
    const std::optional<std::uint64_t> lag = runner.decorrelation_steps(h, limit);
    if (!lag && !(series.empty() && runner.starts_exactly())) continue;
    const Budget share = budget.share(1, fmt::format("{}", fraction))
                             .with_samples(static_cast<std::uint64_t>(size * static_cast<double>(budget.samples)));
    series.push_back({h, lag.has_value(), runner.biases(h, lag.value_or(32), share)});
  }
  return series;
}

/// Judges a series from the largest step that works. A pilot can miss a rare instability, so after a divergence the
/// steps are reduced. So they are, once, if the bias falls slowly and yet nothing is suspect, since higher powers of h
/// may cancel the leading one near the top. Each attempt has its share of the false-alarm rate.
Verdict judge_series(const Heading& heading, ChainRunner& runner, const std::vector<Spacing>& spacings,
                     const Budget& budget, const Judge& judge) {
  constexpr std::size_t attempts = 4;
  if (!(runner.reference().rounding() <= 1e-4)) return heading.verdict(reason::rounding());
  if (runner.identities().size() == 0) return heading.verdict(reason::heavy_tails());
  std::optional<Conclusion> divergence;
  try {
    double step = runner.largest_step();
    for (std::size_t attempt = 0; attempt < attempts; ++attempt, step *= 0.65) {
      try {
        const Budget share = budget.share(attempts, std::to_string(attempt));
        Verdict verdict =
            judge(measure_series(runner, step, spacings, share), test_functions(runner.identities()), share);
        if (attempt == 0 && verdict.finding.kind == VerdictKind::bias_levels_off) continue;
        if (divergence) qualify(verdict, prefix::after_divergence(divergence->text));
        verdict.false_alarm = budget.false_alarm;
        return verdict;
      } catch (const Diverged& error) {
        divergence = error.cause;
      }
    }
  } catch (const Diverged& error) {
    divergence = error.cause;
  }
  Verdict verdict = heading.verdict(divergence.value());
  qualify(verdict, prefix::no_stable_step());
  return verdict;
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
  ChainRunner runner(sampler, model, scheme, budget);
  return judge_series(heading, runner, {{1, 1}, {0.62, 0.7}, {0.3, 0.3}}, budget,
                      [&](auto&&... arguments) { return judge_invariance(heading, arguments...); });
}

Verdict check_stationary_order(const Sampler& sampler, const Model& model, const Scheme& scheme, int order,
                               const Budget& budget) {
  const Heading heading{"stationary-order", sampler.name, ""};
  ChainRunner runner(sampler, model, scheme, budget);
  const double ratio = step_ratio(order);
  return judge_series(heading, runner, {{1, 0.3}, {ratio, 0.8}, {ratio * ratio, 0.5}, {ratio * ratio * ratio, 1}},
                      budget, [&](const StepSizeSeries& series, const TestFunctions& functions, const Budget& share) {
                        return judge_order(heading, series, order, functions, share);
                      });
}

Verdict check_in_some_frame(const Model& model, const Budget& budget,
                            const std::function<Verdict(const Model&, const Budget&)>& check) {
  Budget half = budget;
  half.false_alarm /= 2;
  Verdict verdict = check(model, half);
  if (verdict.finding.kind == VerdictKind::slow_mixing && !model.rates.custom) {
    const Budget other = budget.share(2, "aligned");
    const Model aligned = aligned_by_draws(model.mixture, other.share(1, "frame").stream().seed).transform(model);
    verdict = check(aligned, other);
    qualify(verdict, prefix::in_frame("aligned"));
  }
  if (verdict.false_alarm > 0) verdict.false_alarm = budget.false_alarm;
  return verdict;
}

}  // namespace shmc::verify
