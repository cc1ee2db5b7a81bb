#include "experiments/study/bias/advice.hpp"

#include <algorithm>
#include <cmath>

#include "experiments/study/bias/plan.hpp"
#include "experiments/study/bias/power_fit.hpp"
#include "experiments/study/bias/simulate.hpp"
#include "experiments/study/rounding.hpp"
#include "experiments/study/step_shares.hpp"
#include "shmc/scheme/chain.hpp"

namespace shmc::study {
namespace {

double bound(const Fitted& bias) { return std::abs(bias.value) + 2 * bias.error; }

double round_down_to_two_digits(double value) {
  const double unit = std::pow(10, std::floor(std::log10(value)) - 1);
  return rounded(std::floor(value / unit + 1e-9) * unit, 2);
}

/// An adjusted word has no bias at any h, so this is the largest of its rows that accepts most steps and shows none.
std::optional<Recommendation> recommend_adjusted(const BiasContext& context, const BiasCurve& curve) {
  const std::vector<BiasRow> rows = sound_rows(context.study, curve);
  if (rows.empty()) return std::nullopt;
  const double h = std::ranges::max(rows, {}, &BiasRow::h).h;
  const double gradients = gradients_per_step(context.survey.model, curve.scheme, h, context.study.settings.seed);
  return Recommendation{.h = h,
                        .gradients_per_time = gradients / h,
                        .largest_tried = h == std::ranges::max(curve.rows, {}, &BiasRow::h).h};
}

/// Three step sizes that halve from `largest`.
Remedies halving_steps(const BiasStudy& study, double largest) {
  const double h = rounded(largest, 1);
  return in_chosen_frame(study, {{"h", Vector{h, h / 2, h / 4}}});
}

std::optional<Finding> order_warning(const BiasStudy& study, const BiasCurve& curve) {
  constexpr double slack = 0.1;
  const double theory = curve.theoretical_order;
  if (!curve.order || (curve.order->low - slack <= theory && theory <= curve.order->high + slack)) return std::nullopt;
  // The order is beside the point where every step size that was run will do.
  if (curve.recommendation && curve.recommendation->largest_tried) return std::nullopt;
  const double largest = std::ranges::max(measured_rows(curve), {}, &BiasRow::h).h;
  return Finding{FindingKind::slope_not_asymptotic,
                 {{"scheme", curve.name}, {"slope", curve.order->order}, {"order", theory}},
                 halving_steps(study, largest / 2)};
}

std::optional<Finding> recommendation_warning(const BiasStudy& study, const BiasCurve& curve) {
  if (!curve.recommendation) {
    return Finding{FindingKind::recommendation_unsupported,
                   {{"scheme", curve.name}},
                   halving_steps(study, step_shares(curve.scheme).asymptotic * curve.stability_limit)};
  }
  if (!curve.recommendation->noise_limited) return std::nullopt;
  if (study.settings.method == BiasMethod::spectral) {
    Remedies remedies = halving_steps(study, 2 * curve.recommendation->h);
    remedies.push_back({"accuracy", rounded(*study.settings.tolerance / 100, 1)});
    return Finding{FindingKind::limited_by_fit, {{"scheme", curve.name}}, remedies};
  }
  return Finding{FindingKind::limited_by_noise,
                 {{"scheme", curve.name}},
                 in_chosen_frame(study, {{"trajectories", real(16 * curve.trajectories)}})};
}

}  // namespace

double gradients_per_step(const Model& model, const Scheme& scheme, double h, std::uint64_t seed, std::uint64_t steps) {
  Chain chain(model, {.seed = derive_seed(seed, "cost")});
  chain.advance(scheme, h);
  // At rest in a minimum the chain would reuse one gradient until its first refreshment.
  if (State state = chain.state(); std::ranges::all_of(state.velocity, [](double v) { return std::abs(v) < 1e-6; })) {
    std::ranges::fill(state.velocity, 1);
    chain.set_state(state);
    chain.advance(scheme, h);
  }
  const std::uint64_t before = chain.gradient_evaluations();
  chain.advance(scheme, h, steps);
  return static_cast<double>(chain.gradient_evaluations() - before) / static_cast<double>(steps);
}

std::vector<BiasRow> sound_rows(const BiasStudy& study, const BiasCurve& curve) {
  std::vector<BiasRow> rows = measured_rows(curve);
  std::erase_if(rows, [&](const BiasRow& row) {
    return row.acceptance.value_or(0) < 0.6 || std::abs(study.bias(row).value_or(0)) > 4 * row.error;
  });
  return rows;
}

std::optional<verify::OrderFit> fitted_order(const BiasStudy& study, const BiasCurve& curve) {
  if (curve.scheme.is_adjusted()) return std::nullopt;
  std::vector<verify::BiasPoint> points;
  for (const BiasRow& row : measured_rows(curve)) {
    points.push_back({row.h, *row.estimate - study.target.value_or(0), row.error});
  }
  if (!study.target) return verify::fit_order_with_unknown_limit(points);
  return study.resolves_bias(curve) ? verify::fit_order(points) : std::nullopt;
}

std::optional<Recommendation> recommend(const BiasContext& context, const BiasCurve& curve, double tolerance) {
  const BiasStudy& study = context.study;
  const std::vector<BiasRow> rows = measured_rows(curve, curve.stability_limit);
  if (rows.empty()) return std::nullopt;
  const auto [first, second] = leading_powers(curve);
  Vector powers{first};
  if (!study.target) powers.push_back(0);
  if (rows.size() > powers.size()) powers.push_back(second);
  const auto fit = PowerFit::of(rows, powers, study.target.value_or(*rows[0].estimate), 1e-5);
  if (!fit) return std::nullopt;

  const double largest = std::ranges::max(rows, {}, &BiasRow::h).h;
  // Upwards, since the bias can change sign and so meet the tolerance again by accident.
  double h = 0;
  for (int n = 20'000; n >= 0; --n) {
    const double next = largest * std::pow(0.999, n);
    if (!(bound(fit->vanishing_part(next)) <= tolerance)) break;
    h = next;
  }
  if (h == 0) return std::nullopt;
  if (h < largest) h = round_down_to_two_digits(h);
  const Fitted bias = fit->vanishing_part(h);
  const double gradients = gradients_per_step(context.survey.model, curve.scheme, h, study.settings.seed);
  return Recommendation{.h = h,
                        .bias_bound = bound(bias),
                        .gradients_per_time = curve.steps_per_h * gradients / h,
                        .extrapolated = h < std::ranges::min(rows, {}, &BiasRow::h).h,
                        .largest_tried = h == largest,
                        .noise_limited = h < largest && 2 * bias.error > std::abs(bias.value)};
}

void advise(BiasContext& context, BiasCurve& curve) {
  const BiasStudy& study = context.study;
  const std::optional<double> tolerance = study.settings.tolerance;
  const auto withhold = [&](Cause cause, const Remedies& remedies) {
    if (!tolerance) return;
    context.warn(
        Finding{FindingKind::recommendation_withheld, {{"scheme", curve.name}, {"cause", as_figure(cause)}}, remedies});
  };
  if (study.remembers_start) return withhold(Cause::initial_transient, {});
  if (study.settings.trajectories && context.lacks_variance) return withhold(Cause::infinite_variance, {});
  if (study.settings.trajectories && curve.trajectories < few_trajectories) {
    return withhold(Cause::few_trajectories, {{"trajectories", real(Block::capacity)}});
  }
  if (tolerance) {
    curve.recommendation =
        curve.scheme.is_adjusted() ? recommend_adjusted(context, curve) : recommend(context, curve, *tolerance);
  }
  context.warn(order_warning(study, curve));
  if (tolerance) context.warn(recommendation_warning(study, curve));
}

}  // namespace shmc::study
