#include "experiments/study/bias/plan.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <cmath>

#include "experiments/study/bias/observable.hpp"
#include "experiments/study/bias/resume.hpp"
#include "experiments/study/rounding.hpp"
#include "experiments/study/survey/mixture_summary.hpp"
#include "experiments/study/survey/warnings.hpp"

namespace shmc::study {
namespace {

// Work is counted in steps of the paper's example, of about 12 ns each.

/// What a default study aims at: some ten seconds on two cores.
constexpr double work_budget = 1e9;
/// The least worth running, in trajectories that each last one settling time.
constexpr double min_sample = 2500;
/// By default a study goes this far over its budget to forget the start, and says how long it will take.
constexpr double max_budget_factor = 30;

void require(bool holds, const char* cause) {
  if (!holds) throw InputError(cause);
}

void validate_numbers(const BiasSettings& settings) {
  const auto positive = [](std::optional<double> value) { return !value || (*value > 0 && std::isfinite(*value)); };
  require(positive(settings.time) && positive(settings.tolerance) && positive(settings.accuracy),
          "a time, a tolerance and an accuracy must be positive and finite");
  require(settings.burn_in == 0 || positive(settings.burn_in), "a burn-in must be finite and at least 0");
  const auto too_few = [](const auto& entry) { return entry.second < 2; };
  require(settings.trajectories.value_or(2) >= 2 && std::ranges::none_of(settings.scheme_trajectories, too_few),
          "errors come from the scatter among independent trajectories, so 2 is the least");
}

void validate_method(const BiasSettings& settings) {
  const bool spectral = settings.method == BiasMethod::spectral;
  if (settings.accuracy && !spectral) {
    throw SettingError({FindingKind::accuracy_needs_spectral, {}, {Remedy{"method", "spectral"}}});
  }
  if (spectral && (settings.burn_in || settings.trajectories))
    throw SettingError({FindingKind::spectral_does_not_sample});
  if (settings.burn_in && settings.method != BiasMethod::time_average) {
    throw SettingError({FindingKind::burn_in_needs_time_average, {}, {Remedy{"method", "time-average"}}});
  }
}

std::string default_name(const verify::spectral::Statistic& statistic) {
  if (statistic.formula && !statistic.formula->source().text.empty()) return statistic.formula->source().text;
  return statistic.kind == verify::spectral::Statistic::Kind::squared_norm ? "norm2" : "φ";
}

/// From 0.6 of the limit, where the bias stands clear of the noise, to 0.2, where its leading term rules.
Vector default_step_sizes(const Survey& survey, const Scheme& scheme) {
  constexpr std::array<double, default_rows> fractions{0.6, 0.46, 0.35, 0.26, 0.2};
  double limit = survey.stability_limit(scheme);
  if (scheme.is_langevin()) limit = std::min(limit / 2, 1.5 * largest_langevin_step(survey.model));
  Vector sizes;
  for (const double fraction : fractions) sizes.push_back(rounded(fraction * limit, 2));
  return sizes;
}

BiasCurve plan_curve(const BiasContext& context, const Scheme& scheme) {
  const BiasSettings& settings = context.study.settings;
  Vector sizes = settings.step_sizes;
  if (sizes.empty())
    sizes = begun_step_sizes(context.executor, job_subject(scheme, {settings.observable}, context.survey.kind));
  if (sizes.empty()) sizes = default_step_sizes(context.survey, scheme);
  if (settings.richardson) {
    for (const double h : Vector(sizes)) sizes.push_back(h / 2);
  }
  BiasCurve curve{scheme, scheme.name(), scheme.order(), context.survey.stability_limit(scheme)};
  for (const double h : sizes) {
    validate(context.survey.model, scheme, h);
    if (std::ranges::count(curve.rows, h, &BiasRow::h) == 0) curve.rows.push_back({.h = h});
  }
  return curve;
}

/// Roughly. Formulas and ripples run on the vector path, and a potential in C++ does not. In a frame, the observable
/// maps each state back.
double step_work(const Survey& survey, const BiasSettings& settings) {
  constexpr double operation_work = 0.06;
  const Mixture& mixture = survey.model.mixture;
  const auto d = static_cast<double>(mixture.dimension());
  const auto m = static_cast<double>(mixture.regimes());
  const double gaussian = std::max(1.0, (m * d * (d + 8) + 30 * d) / 200);
  double step = gaussian + operation_work * survey.atlas->operations;
  if (resolve_path(survey.model, "auto") == "scalar") step *= 10;
  const std::optional<Formula>& formula = settings.observable.statistic.formula;
  const bool every_step = settings.method != BiasMethod::ensemble;
  const double observing = formula && every_step ? 1 + static_cast<double>(formula->nodes().size()) / 4 : 0;
  return step + observing + (survey.frame.placements().empty() ? 0 : 0.5 + d * (d + 4) / 30);
}

/// Of taking one trajectory of every row through a unit of time.
double work_per_time(const BiasContext& context) {
  double steps = 0;
  for (const BiasCurve& curve : context.study.curves) {
    for (const BiasRow& row : curve.rows) steps += 1 / row.h;
  }
  return steps * step_work(context.survey, context.study.settings);
}

/// Of the least study that forgets its start, for the slowest scheme at its default step sizes.
double min_work(const Survey& survey, const BiasSettings& settings) {
  double max_steps = 0;
  for (const Scheme& scheme : settings.schemes) {
    double steps = 0;
    for (const double h : default_step_sizes(survey, scheme)) steps += 1 / h;
    max_steps = std::max(max_steps, steps);
  }
  return min_sample * settling_time(survey, settings) * max_steps * step_work(survey, settings);
}

/// The time that a default run leaves unobserved. Where no practical run would forget the start, it is a short one.
double default_wait(const BiasContext& context) {
  const Survey& survey = context.survey;
  const BiasSettings& settings = context.study.settings;
  const double affordable = work_budget / (min_sample * work_per_time(context));
  // Given step sizes keep the time of the paper's rule, 200 on its example, wherever that is long enough.
  const double within = rounded(30 * oscillator_relaxation_time(survey.model.refreshment, survey.scales.widest), 1);
  const bool enough =
      !settings.step_sizes.empty() && std::isfinite(within) && within >= 4 * mixing_time(survey, settings);
  const double wanted = enough ? within : settling_time(survey, settings);
  if (wanted <= max_budget_factor * affordable) return wanted;
  double longest_step = 0;
  for (const BiasCurve& curve : context.study.curves) {
    longest_step = std::max(longest_step, std::ranges::max(curve.rows, {}, &BiasRow::h).h);
  }
  return rounded(std::max(std::min(within, affordable), 10 * longest_step), 1);
}

void choose_ensemble(BiasContext& context) {
  BiasSettings& settings = context.study.settings;
  if (!settings.time) settings.time = default_wait(context);
  const double affordable = work_budget / (*settings.time * work_per_time(context));
  const auto count = static_cast<std::uint64_t>(rounded(std::clamp(affordable, 2e3, 1e5), 1));
  settings.trajectories = settings.trajectories.value_or(count);
}

void choose_time_average(BiasContext& context) {
  BiasSettings& settings = context.study.settings;
  const double wait = default_wait(context);
  const double waits_per_block = work_budget / (wait * work_per_time(context) * Block::capacity);
  const std::uint64_t blocks = waits_per_block >= 40 ? 4 : 2;
  const double window = rounded(wait * std::clamp(waits_per_block / static_cast<double>(blocks), 4.0, 100.0), 1);
  const double time = settings.time.value_or(window + settings.burn_in.value_or(0));
  settings.time = time;
  settings.burn_in = settings.burn_in.value_or(std::clamp(wait, time / 10, time / 2));
  settings.trajectories = settings.trajectories.value_or(blocks * Block::capacity);
  if (*settings.burn_in >= time) {
    throw InputError(fmt::format("the burn-in, {}, must be shorter than the time, {}", *settings.burn_in, time));
  }
}

void choose_run_lengths(BiasContext& context) {
  BiasSettings& settings = context.study.settings;
  adopt_run_settings(context.executor, settings);
  switch (*settings.method) {
    case BiasMethod::spectral: return;
    case BiasMethod::ensemble: choose_ensemble(context); break;
    case BiasMethod::time_average: choose_time_average(context); break;
  }
  settings.path = resolve_path(context.survey.model, settings.path);
  for (BiasCurve& curve : context.study.curves) {
    const auto own = settings.scheme_trajectories.find(curve.name);
    curve.trajectories = own == settings.scheme_trajectories.end() ? *settings.trajectories : own->second;
  }
}

/// It has the figures and remedies of the slow exchange in the original frame, if that is the reason.
Finding change_of_frame(const NamedModel& named, const Survey& original, const Survey& chosen,
                        const BiasSettings& settings) {
  Finding finding = exchange_warning(named, original).value_or(Finding{});
  finding.kind = FindingKind::frame_changed;
  finding.figures.insert({{"chosen_frame", std::string(name(chosen.kind))},
                          {"width", original.scales.narrowest},
                          {"mixing_time", mixing_time(original, settings)}});
  return finding;
}

/// A step size or a time has the units of a frame, so giving one fixes the frame.
Survey choose_frame(const NamedModel& named, const BiasSettings& settings, const Handler& handler,
                    const Executor& executor) {
  Survey asked = survey(named.model, settings.frame.value_or(FrameKind::original), summarise_mixture(named));
  if (settings.frame || !settings.step_sizes.empty() || settings.time || settings.burn_in) return asked;
  const std::optional<FrameKind> begun = begun_frame(executor, settings);
  if (begun == FrameKind::original) return asked;
  std::optional<Survey> other = begun ? survey(named.model, *begun, asked.atlas) : better_frame(named, asked, settings);
  if (!other) return asked;
  tell(handler, change_of_frame(named, asked, *other, settings));
  return std::move(*other);
}

}  // namespace

Remedies in_chosen_frame(const BiasStudy& study, Remedies remedies) {
  if (!study.frame_chosen) return remedies;
  remedies.insert(remedies.begin(), {{"frame", std::string(name(*study.settings.frame))},
                                     {"method", std::string(name(*study.settings.method))}});
  return remedies;
}

double mixing_time(const Survey& survey, const BiasSettings& settings) {
  double slowest = 0;
  for (const Scheme& scheme : settings.schemes) slowest = std::max(slowest, survey.mixing_time(scheme));
  return slowest;
}

// The prediction can fall short, and the start must be forgotten by half this time, where it is tested.
double settling_time(const Survey& survey, const BiasSettings& settings) {
  return rounded(20 * mixing_time(survey, settings), 1);
}

bool can_settle(const Survey& survey, const BiasSettings& settings) {
  return min_work(survey, settings) <= max_budget_factor * work_budget;
}

std::optional<Survey> better_frame(const NamedModel& named, const Survey& survey, const BiasSettings& settings) {
  const double own = min_work(survey, settings);
  if (own <= work_budget || named.model.rates.custom) return std::nullopt;
  std::optional<Survey> best;
  double to_beat = own / 10;
  for (const FrameKind kind : {FrameKind::aligned, FrameKind::shared}) {
    if (kind == survey.kind) continue;
    Survey other = study::survey(named.model, kind, survey.atlas);
    const double work = min_work(other, settings);
    if (!(work < to_beat) || !can_settle(other, settings)) continue;
    to_beat = work / 2;
    best = std::move(other);
  }
  return best;
}

BiasContext plan_bias(const NamedModel& named, BiasSettings settings, const Handler& handler,
                      const Executor& executor) {
  validate_numbers(settings);
  if (settings.schemes.empty()) settings.schemes.emplace_back("SEBES");
  Quantity& observable = settings.observable;
  require(observable.statistic.frame.placements().empty(),
          "an observable is of the user's coordinates, and has no frame");
  if (observable.name.empty()) observable.name = default_name(observable.statistic);

  Survey surveyed = choose_frame(named, settings, handler, executor);
  const bool frame_chosen = !settings.frame && surveyed.kind != FrameKind::original;
  settings.frame = surveyed.kind;
  // A time average wastes less of a run, and the state at one time is of no interest in a frame that nobody asked for.
  const bool stationary = settings.tolerance || (frame_chosen && !settings.trajectories);
  settings.method = settings.method.value_or(stationary ? BiasMethod::time_average : BiasMethod::ensemble);
  validate_method(settings);

  BiasContext context{{named, settings, frame_chosen}, std::move(surveyed), handler, executor};
  const Mixture& mixture = named.model.mixture;
  const std::optional<verify::Target>& target = context.survey.target;
  context.study.target = target ? verify::exact_mean(mixture, observable.statistic, *target)
                                : verify::exact_mean(mixture, observable.statistic);
  check_observable_moments(context);
  for (const Scheme& scheme : settings.schemes) {
    if (std::ranges::count(context.study.curves, scheme.name(), &BiasCurve::name) > 0) continue;
    context.study.curves.push_back(plan_curve(context, scheme));
  }
  choose_run_lengths(context);
  return context;
}

}  // namespace shmc::study
