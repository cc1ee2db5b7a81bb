#include "experiments/study/bias/memory.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <numeric>

#include "experiments/study/bias/plan.hpp"
#include "experiments/study/bias/power_fit.hpp"
#include "experiments/study/bias/simulate.hpp"
#include "experiments/study/survey/barriers.hpp"
#include "experiments/study/survey/warnings.hpp"

namespace shmc::study {
namespace {

/// A test warns about a settled chain once in a thousand runs.
constexpr double warning_z = 3.3;

std::string cure(const Inquiry& inquiry) {
  const BiasSettings& settings = inquiry.study.settings;
  const Survey& survey = inquiry.survey;
  if (const auto other = better_frame(inquiry.study.named, survey, settings)) {
    return fmt::format("Try --frame {}, with its own default step sizes and times", name(other->kind));
  }
  const double wait = settings.burn_in ? *settings.burn_in : settings.time.value_or(0);
  const double longer = std::max(settling_time(survey, settings), rounded(4 * wait, 1));
  if (!(longer < 1e15)) {
    if (survey.model.refreshment.rate == 0) return fmt::format("Try --refresh-rate {:g}", suited_refresh_rate(survey));
    const bool regimes = survey.exchange.groups.size() > 1;
    return regimes ? "Try --frame aligned --rates gibbs --rate-scale 1" : "Give each well a component of its own";
  }
  const std::string flags = chosen_flags(inquiry.study);
  if (!settings.burn_in) return fmt::format("Try {}--time {:g}", flags, longer);
  return fmt::format("Try {}--burn-in {:g} --time {:g}", flags, longer, std::max(4 * longer, *settings.time));
}

void report(Inquiry& inquiry, const std::string& cause) {
  inquiry.study.remembers_start = true;
  const Survey& survey = inquiry.survey;
  const std::string barriers =
      "The chains seldom cross the " + barriers_in_words(inquiry.study.named, *survey.atlas) + ". ";
  inquiry.warn(cause + ". " + (survey.scales.barrier_delay > 100 ? barriers : "") + cure(inquiry));
}

std::string wait_in_words(const BiasSettings& settings) {
  return settings.burn_in ? "the burn-in" : fmt::format("T = {:g}", *settings.time);
}

/// What an estimate keeps of an imbalance that decays as exp(-t / mixing).
double share_remembered(const BiasSettings& settings, double mixing) {
  if (!settings.burn_in) return std::exp(-*settings.time / mixing);
  const double window = (*settings.time - *settings.burn_in) / mixing;
  const double mean_over_window = window > 0 ? -std::expm1(-window) / window : 1;
  return std::exp(-*settings.burn_in / mixing) * mean_over_window;
}

/// The start's regime, then the heaviest few.
std::vector<std::size_t> watched_regimes(const Survey& survey) {
  constexpr std::size_t most = 32;
  const Vector masses = survey.target ? survey.target->masses : Vector{};
  std::vector<std::size_t> regimes(masses.size());
  std::iota(regimes.begin(), regimes.end(), std::size_t{0});
  std::ranges::stable_sort(regimes, std::greater{}, [&](std::size_t i) { return masses[i]; });
  regimes.resize(std::min(most, regimes.size()));
  regimes.insert(regimes.begin(), survey.model.start.regime);
  return regimes;
}

double early_time(const BiasSettings& settings) { return settings.burn_in.value_or(*settings.time / 2); }

Job early_job(const Inquiry& inquiry, const BiasCurve& curve, const BiasRow& row) {
  const BiasStudy& study = inquiry.study;
  const std::uint64_t steps = step_count(early_time(study.settings), row.h);
  const auto trajectories = static_cast<double>(curve.trajectories);
  const double affordable = trajectories * static_cast<double>(*row.steps) / 16 / static_cast<double>(steps + 1);
  const double count = std::clamp(affordable, std::min(trajectories, 256.0), std::max(trajectories, 1e6));
  std::vector<Quantity> quantities{study.settings.observable};
  for (const std::size_t regime : watched_regimes(inquiry.survey)) {
    quantities.push_back({{verify::spectral::Statistic::Kind::regime_mass, regime},
                          fmt::format("regime{}", study.named.number(regime))});
  }
  return make_job(inquiry, curve, fmt::format("{}, h = {}, stopped early", curve.name, row.h),
                  {.h = row.h, .steps = steps, .trajectories = static_cast<std::uint64_t>(count)}, quantities);
}

/// The step size biases the shares too, so only a gross error counts.
std::optional<std::string> unsettled_regime(const Inquiry& inquiry, const Tally& early) {
  const Survey& survey = inquiry.survey;
  if (!survey.target) {
    if (survey.model.mixture.regimes() == 1 || early.moments.at(1).mean < 1) return std::nullopt;
    return "every trajectory is still in the regime where it began";
  }
  const std::vector<std::size_t> regimes = watched_regimes(survey);
  for (std::size_t n = 0; n < regimes.size(); ++n) {
    const Moments& share = early.moments.at(n + 1);
    const auto count = static_cast<double>(share.count);
    const double mass = survey.target->masses[regimes[n]];
    const double noise = std::sqrt(mass * (1 - mass) / count);
    if (std::abs(share.mean - mass) <= std::min(0.1, mass / 2) + 4 * noise + 4 / count) continue;
    return fmt::format(
        "regime {} holds {:.3f} of the trajectories against a mass of {:.3f}, so the modes mix slowly or not at all",
        inquiry.study.named.number(regimes[n]), share.mean, mass);
  }
  return std::nullopt;
}

std::optional<std::string> unsettled_estimate(const BiasCurve& curve, const BiasRow& row, const Moments& early) {
  if (early.count < few_trajectories) return std::nullopt;
  // A settled state varies at least as much as the row's trajectories do, even if this sample missed its rare values.
  const double min_error =
      row.error * std::sqrt(static_cast<double>(curve.trajectories) / static_cast<double>(early.count));
  const double error = std::hypot(std::max(early.standard_error(), min_error), row.error);
  const double difference = early.mean - *row.estimate;
  if (std::abs(difference) <= warning_z * error) return std::nullopt;
  return fmt::format("the mean still differs from the estimate by {:.2g} ± {:.2g}", difference, error);
}

const BiasRow& finest_row(const std::vector<BiasRow>& rows) { return *std::ranges::min_element(rows, {}, &BiasRow::h); }

/// The part of the bias that stays as h → 0, if it is significant, and most of the finest row's bias or more.
std::optional<Fitted> lasting_bias(const BiasCurve& curve, double target) {
  constexpr double most = 0.7;
  // Two powers of h describe the bias to a few percent, and only well below the limit.
  constexpr double higher_powers = 0.02;
  if (curve.scheme.is_adjusted()) {  // it has no other bias
    const std::vector<BiasRow> rows = measured_rows(curve, 0.65 * curve.stability_limit);
    const auto fit = PowerFit::of(rows, {0}, target, 0);
    const bool biased = fit && std::abs(fit->constant().value) > warning_z * fit->constant().error;
    return biased ? std::optional(fit->constant()) : std::nullopt;
  }
  const double reach = (curve.scheme.is_langevin() ? 0.35 : 0.65) * curve.stability_limit;
  const std::vector<BiasRow> rows = measured_rows(curve, reach);
  if (rows.size() < 2) return std::nullopt;
  const double finest = *finest_row(rows).estimate - target;
  const auto significant = [&](const Fitted& constant) {
    return std::abs(constant.value) > std::max(warning_z * constant.error, most * std::abs(finest));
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

void check_run_against_mixing_time(Inquiry& inquiry) {
  const BiasSettings& settings = inquiry.study.settings;
  const double mixing = mixing_time(inquiry.survey, settings);
  const std::string pace = mixing < 1e15 ? fmt::format("mixing takes a time of {:g} or more", rounded(mixing, 2))
                                         : "the chain practically never mixes";
  if (settings.time) {
    if (share_remembered(settings, mixing) <= std::exp(-4)) return;
    report(inquiry, fmt::format("T = {:g} is too short to forget the start: {}", *settings.time, pace));
  } else if (!can_settle(inquiry.survey, settings)) {
    report(inquiry, fmt::format("no practical run reaches the stationary law that is solved for: {}", pace));
  }
}

void check_ensembles_stopped_early(Inquiry& inquiry) {
  const BiasSettings& settings = inquiry.study.settings;
  std::vector<Job> jobs;
  std::vector<const BiasCurve*> compared;
  for (const BiasCurve& curve : inquiry.study.curves) {
    if (!finest_row(curve.rows).estimate) continue;
    jobs.push_back(early_job(inquiry, curve, finest_row(curve.rows)));
    compared.push_back(&curve);
  }

  const std::vector<Tally> tallies = run_jobs(inquiry, jobs);
  for (std::size_t n = 0; n < jobs.size(); ++n) {
    if (tallies.at(n).diverged > 0) continue;
    const BiasCurve& curve = *compared[n];
    std::optional<std::string> sign = unsettled_regime(inquiry, tallies[n]);
    if (!sign) sign = unsettled_estimate(curve, finest_row(curve.rows), tallies[n].moments.at(0));
    if (!sign) continue;
    report(inquiry, fmt::format("{}: {} may be too short to forget the start: at time {:g}, {}", curve.name,
                                wait_in_words(settings), early_time(settings), *sign));
  }
}

void check_bias_falls(Inquiry& inquiry) {
  const BiasStudy& study = inquiry.study;
  if (!study.target || !study.settings.time) return;
  for (const BiasCurve& curve : study.curves) {
    const std::optional<Fitted> lasting = lasting_bias(curve, *study.target);
    if (!lasting) continue;
    report(inquiry,
           fmt::format("{}: the bias does not fall with h: {:.2g} ± {:.2g} of it stays as h → 0. That is memory "
                       "of the start, not discretisation",
                       curve.name, lasting->value, lasting->error));
  }
}

}  // namespace shmc::study
