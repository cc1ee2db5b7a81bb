#include "experiments/study/bias/transient.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <numeric>

#include "experiments/study/bias/plan.hpp"
#include "experiments/study/bias/power_fit.hpp"
#include "experiments/study/bias/simulate.hpp"
#include "experiments/study/rounding.hpp"
#include "experiments/study/step_shares.hpp"
#include "experiments/study/survey/barriers.hpp"
#include "experiments/study/survey/warnings.hpp"

namespace shmc::study {
namespace {

/// A test warns about a settled chain once in a thousand runs.
constexpr double warning_z = 3.3;

/// Empty if only a change to the model would help.
Remedies transient_remedies(const BiasContext& context) {
  const BiasSettings& settings = context.study.settings;
  const Survey& survey = context.survey;
  if (const auto other = better_frame(context.study.named, survey, settings)) {
    return {{"frame", std::string(name(other->kind))}};
  }
  const double wait = settings.burn_in ? *settings.burn_in : settings.time.value_or(0);
  const double longer = std::max(settling_time(survey, settings), rounded(4 * wait, 1));
  if (!(longer < 1e15)) {
    if (survey.model.refreshment.rate == 0) return {{"refresh_rate", suited_refresh_rate(survey)}};
    if (survey.exchange.groups.size() <= 1) return {};
    return {{"frame", "aligned"}, {"rates", "gibbs"}, {"rate_scale", 1.0}};
  }
  if (!settings.burn_in) return in_chosen_frame(context.study, {{"time", longer}});
  return in_chosen_frame(context.study, {{"burn_in", longer}, {"time", std::max(4 * longer, *settings.time)}});
}

void warn_of_transient(BiasContext& context, Finding finding) {
  context.study.remembers_start = true;
  const BiasSettings& settings = context.study.settings;
  if (settings.time) finding.figures["time"] = *settings.time;
  if (settings.burn_in) finding.figures["burn_in"] = *settings.burn_in;
  if (const double delay = context.survey.scales.barrier_delay; delay > severe_barrier_delay) {
    finding.figures["barrier_delay"] = delay;
    add_highest_barrier(finding, context.study.named, *context.survey.atlas);
  }
  finding.remedies = transient_remedies(context);
  context.warn(finding);
}

/// What an estimate keeps of an imbalance that decays as exp(-t / mixing).
double transient_share(const BiasSettings& settings, double mixing) {
  if (!settings.burn_in) return std::exp(-*settings.time / mixing);
  const double window = (*settings.time - *settings.burn_in) / mixing;
  const double mean_over_window = window > 0 ? -std::expm1(-window) / window : 1;
  return std::exp(-*settings.burn_in / mixing) * mean_over_window;
}

/// The start's regime, then the heaviest few.
std::vector<std::size_t> watched_regimes(const Survey& survey) {
  constexpr std::size_t max_watched = 32;
  const Vector masses = survey.target ? survey.target->masses : Vector{};
  std::vector<std::size_t> regimes(masses.size());
  std::iota(regimes.begin(), regimes.end(), std::size_t{0});
  std::ranges::stable_sort(regimes, std::greater{}, [&](std::size_t i) { return masses[i]; });
  regimes.resize(std::min(max_watched, regimes.size()));
  regimes.insert(regimes.begin(), survey.model.start.regime);
  return regimes;
}

double early_time(const BiasSettings& settings) { return settings.burn_in.value_or(*settings.time / 2); }

Job early_job(const BiasContext& context, const BiasCurve& curve, const BiasRow& row) {
  const BiasStudy& study = context.study;
  const std::uint64_t steps = step_count(early_time(study.settings), row.h);
  const auto trajectories = static_cast<double>(curve.trajectories);
  const double affordable = trajectories * static_cast<double>(*row.steps) / 16 / static_cast<double>(steps + 1);
  const double count = std::clamp(affordable, std::min(trajectories, 256.0), std::max(trajectories, 1e6));
  std::vector<Quantity> quantities{study.settings.observable};
  for (const std::size_t regime : watched_regimes(context.survey)) {
    quantities.push_back({{verify::spectral::Statistic::Kind::regime_mass, regime},
                          fmt::format("regime{}", study.named.number(regime))});
  }
  return make_job(context, curve, fmt::format("{}, h = {}, stopped early", curve.name, row.h),
                  {.h = row.h, .steps = steps, .trajectories = static_cast<std::uint64_t>(count)}, quantities);
}

/// The step size biases the shares too, so only a gross error counts.
std::optional<Finding> unsettled_regime(const BiasContext& context, const Tally& early) {
  const Survey& survey = context.survey;
  if (!survey.target) {
    if (survey.model.mixture.regimes() == 1 || early.moments.at(1).mean < 1) return std::nullopt;
    return Finding{FindingKind::start_regime_kept};
  }
  const std::vector<std::size_t> regimes = watched_regimes(survey);
  for (std::size_t n = 0; n < regimes.size(); ++n) {
    const Moments& share = early.moments.at(n + 1);
    const auto count = static_cast<double>(share.count);
    const double mass = survey.target->masses[regimes[n]];
    const double noise = std::sqrt(mass * (1 - mass) / count);
    if (std::abs(share.mean - mass) <= std::min(0.1, mass / 2) + 4 * noise + 4 / count) continue;
    return Finding{FindingKind::unsettled_mass,
                   {{"regime", real(context.study.named.number(regimes[n]))}, {"share", share.mean}, {"mass", mass}}};
  }
  return std::nullopt;
}

std::optional<Finding> unsettled_estimate(const BiasCurve& curve, const BiasRow& row, const Moments& early) {
  if (early.count < few_trajectories) return std::nullopt;
  // A settled state varies at least as much as the row's trajectories do, even if this sample missed its rare values.
  const double min_error =
      row.error * std::sqrt(static_cast<double>(curve.trajectories) / static_cast<double>(early.count));
  const double error = std::hypot(std::max(early.standard_error(), min_error), row.error);
  const double difference = early.mean - *row.estimate;
  if (std::abs(difference) <= warning_z * error) return std::nullopt;
  return Finding{FindingKind::unsettled_mean, {{"difference", difference}, {"error", error}}};
}

const BiasRow& finest_row(const std::vector<BiasRow>& rows) { return *std::ranges::min_element(rows, {}, &BiasRow::h); }

/// The part of the bias that stays as h → 0, if it is significant, and most of the finest row's bias or more.
std::optional<Fitted> persistent_bias(const BiasCurve& curve, double target) {
  constexpr double min_share = 0.7;
  // Two powers of h describe the bias to a few percent, and only well below the limit.
  constexpr double higher_powers = 0.02;
  if (curve.scheme.is_adjusted()) {  // it has no other bias
    const std::vector<BiasRow> rows = measured_rows(curve, step_shares(curve.scheme).two_terms * curve.stability_limit);
    const auto fit = PowerFit::of(rows, {0}, target, 0);
    const bool biased = fit && std::abs(fit->constant().value) > warning_z * fit->constant().error;
    return biased ? std::optional(fit->constant()) : std::nullopt;
  }
  const double reach = step_shares(curve.scheme).two_terms * curve.stability_limit;
  const std::vector<BiasRow> rows = measured_rows(curve, reach);
  if (rows.size() < 2) return std::nullopt;
  const double finest = *finest_row(rows).estimate - target;
  const auto significant = [&](const Fitted& constant) {
    return std::abs(constant.value) > std::max(warning_z * constant.error, min_share * std::abs(finest));
  };

  const auto [first, second] = leading_powers(curve);
  const auto fit = [&](const Vector& powers) { return PowerFit::of(rows, powers, target, higher_powers); };
  if (const auto full = fit({0, first, second}); full && significant(full->constant())) return full->constant();
  // With the constant in place of the second power the test is sharper, where that explains the rows better.
  const auto flat = fit({0, first});
  const auto falling = fit({first, second});
  if (!flat || !falling || !significant(flat->constant()) || flat->constant().value * finest <= 0) return std::nullopt;
  if (rows.size() > 2 && flat->chi_square() > falling->chi_square()) return std::nullopt;
  return flat->constant();
}

}  // namespace

void check_run_against_mixing_time(BiasContext& context) {
  const BiasSettings& settings = context.study.settings;
  const double mixing = mixing_time(context.survey, settings);
  if (settings.time) {
    if (transient_share(settings, mixing) <= std::exp(-4)) return;
    warn_of_transient(context, {FindingKind::time_too_short, {{"mixing_time", mixing}}});
  } else if (!can_settle(context.survey, settings)) {
    warn_of_transient(context, {FindingKind::stationarity_out_of_reach, {{"mixing_time", mixing}}});
  }
}

void check_ensembles_stopped_early(BiasContext& context) {
  const BiasSettings& settings = context.study.settings;
  std::vector<Job> jobs;
  std::vector<const BiasCurve*> compared;
  for (const BiasCurve& curve : context.study.curves) {
    if (!finest_row(curve.rows).estimate) continue;
    jobs.push_back(early_job(context, curve, finest_row(curve.rows)));
    compared.push_back(&curve);
  }

  const std::vector<Tally> tallies = run_jobs(context, jobs);
  for (std::size_t n = 0; n < jobs.size(); ++n) {
    if (tallies.at(n).diverged > 0) continue;
    const BiasCurve& curve = *compared[n];
    std::optional<Finding> sign = unsettled_regime(context, tallies[n]);
    if (!sign) sign = unsettled_estimate(curve, finest_row(curve.rows), tallies[n].moments.at(0));
    if (!sign) continue;
    sign->figures.insert({{"scheme", curve.name}, {"early_time", early_time(settings)}});
    warn_of_transient(context, *sign);
  }
}

void check_bias_falls(BiasContext& context) {
  const BiasStudy& study = context.study;
  if (!study.target || !study.settings.time) return;
  for (const BiasCurve& curve : study.curves) {
    const std::optional<Fitted> lasting = persistent_bias(curve, *study.target);
    if (!lasting) continue;
    warn_of_transient(context, {FindingKind::persistent_bias,
                                {{"scheme", curve.name}, {"bias", lasting->value}, {"error", lasting->error}}});
  }
}

}  // namespace shmc::study
