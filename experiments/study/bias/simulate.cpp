#include "experiments/study/bias/simulate.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <numeric>

namespace shmc::study {
namespace {

/// A settled chain is warned about once in a thousand runs.
constexpr double warning_z = 3.3;

/// Roughly the time of a step, where the paper's example takes 1.
double relative_cost(const Mixture& mixture) {
  const auto d = static_cast<double>(mixture.dimension());
  const auto m = static_cast<double>(mixture.regimes());
  return std::max(1.0, (m * d * (d + 8) + 30 * d) / 200) * (mixture.is_gaussian() ? 1 : 10);
}

/// The defaults depend on the model alone, and aim at a few seconds' work.
void fill_defaults(Study& study) {
  BiasSettings& settings = study.settings;
  const Model& model = study.file.model;
  const double relaxation = std::min(relaxation_time(model.refreshment, study.scales), 1e3 * study.scales.widest);
  const double settling = round_to_digits(30 * relaxation, 1);
  const double cost = relative_cost(model.mixture);
  settings.path = resolve_path(model, settings.path);

  if (settings.method == Method::ensemble) {
    if (settings.burn_in) throw InputError("--burn-in applies only to --method time-average");
    settings.time = settings.time.value_or(settling);
    const auto affordable = static_cast<std::uint64_t>(round_to_digits(std::max(1e3, 1e5 / cost), 1));
    settings.trajectories = settings.trajectories.value_or(affordable);
    return;
  }
  const double window = round_to_digits(settling * std::max(10.0, 100 / cost), 1);
  const double time = settings.time.value_or(window + settings.burn_in.value_or(0));
  settings.time = time;
  settings.burn_in = settings.burn_in.value_or(std::clamp(settling, time / 10, time / 2));
  settings.trajectories = settings.trajectories.value_or(cost > 10 ? Block::capacity : 4 * Block::capacity);
  if (*settings.burn_in >= time) {
    throw InputError(fmt::format("the burn-in, {}, must be shorter than the time, {}", *settings.burn_in, time));
  }
}

Job make_job(const Study& study, const Curve& curve, std::string label, EnsembleSettings settings,
             const std::vector<Quantity>& quantities) {
  settings.seed = derive_seed(study.settings.seed, label);
  settings.path = study.settings.path;
  std::string subject = fingerprint(study.file.model) + " " + curve.scheme.name();
  std::vector<Observable> observables;
  for (const Quantity& quantity : quantities) {
    subject += " " + quantity.name;
    observables.push_back(to_observable(quantity));
  }
  return {std::move(label), subject, Ensemble(study.file.model, curve.scheme, std::move(settings), observables)};
}

Job row_job(const Study& study, const Curve& curve, const Row& row) {
  const BiasSettings& settings = study.settings;
  const std::uint64_t steps = step_count(*settings.time, row.h);
  const std::uint64_t unobserved = settings.burn_in ? step_count(*settings.burn_in, row.h) : steps;
  if (steps == 0 || (settings.burn_in && unobserved == steps)) {
    throw InputError(fmt::format("the time {} leaves no step of size {} to measure", *settings.time, row.h));
  }
  return make_job(
      study, curve, fmt::format("{}, h = {}", curve.name, row.h),
      {.h = row.h, .steps = unobserved, .averaged_steps = steps - unobserved, .trajectories = curve.trajectories},
      {study.quantity});
}

void fill_row(Study& study, Row& row, const Job& job, const Tally& tally) {
  const EnsembleSettings& settings = job.ensemble.settings();
  row = {.h = row.h, .steps = settings.steps + settings.averaged_steps, .diverged = tally.diverged};
  const Moments& moments = tally.moments.at(0);
  if (tally.diverged > 0) {
    study.add_warning(fmt::format("{}: {} of {} trajectories diverged, so there is no estimate; take a smaller h",
                                  job.label, tally.diverged, settings.trajectories));
  } else if (!std::isfinite(moments.mean + moments.standard_error())) {
    study.add_warning(fmt::format("{}: the observable overflows, so there is no estimate", job.label));
  } else {
    row.estimate = moments.mean;
    row.error = moments.standard_error();
  }
}

/// The start's regime, then the heaviest few.
std::vector<std::size_t> watched_regimes(const Study& study) {
  constexpr std::size_t most = 32;
  std::vector<std::size_t> regimes(study.masses.size());
  std::iota(regimes.begin(), regimes.end(), std::size_t{0});
  std::ranges::stable_sort(regimes, std::greater{}, [&](std::size_t i) { return study.masses[i]; });
  regimes.resize(std::min(most, regimes.size()));
  regimes.insert(regimes.begin(), study.file.model.start.regime);
  return regimes;
}

double early_time(const BiasSettings& settings) { return settings.burn_in.value_or(*settings.time / 2); }

Job early_job(const Study& study, const Curve& curve, const Row& row) {
  const std::uint64_t steps = step_count(early_time(study.settings), row.h);
  const auto trajectories = static_cast<double>(curve.trajectories);
  const double affordable = trajectories * static_cast<double>(*row.steps) / 16 / static_cast<double>(steps + 1);
  const double count = std::clamp(affordable, std::min(trajectories, 256.0), std::max(trajectories, 1e6));
  std::vector<Quantity> quantities{study.quantity};
  for (const std::size_t regime : watched_regimes(study)) quantities.push_back(regime_indicator(regime));
  return make_job(study, curve, fmt::format("{}, h = {}, stopped early", curve.name, row.h),
                  {.h = row.h, .steps = steps, .trajectories = static_cast<std::uint64_t>(count)}, quantities);
}

/// The step size biases the shares too, so only a gross error counts.
std::optional<std::string> unsettled_regime(const Study& study, const Tally& early) {
  if (study.masses.empty()) {
    if (study.file.model.mixture.regimes() == 1 || early.moments.at(1).mean < 1) return std::nullopt;
    return "every trajectory is still in the regime where it began";
  }
  const std::vector<std::size_t> regimes = watched_regimes(study);
  for (std::size_t n = 0; n < regimes.size(); ++n) {
    const Moments& share = early.moments.at(n + 1);
    const double mass = study.masses[regimes[n]];
    const double noise = std::sqrt(mass * (1 - mass) / static_cast<double>(share.count));
    if (std::abs(share.mean - mass) <= std::min(0.1, mass / 2) + 4 * noise + 4 / double(share.count)) continue;
    return fmt::format(
        "regime {} holds {:.3f} of the trajectories against a mass of {:.3f}, so the modes mix slowly "
        "or not at all",
        regimes[n] + 1, share.mean, mass);
  }
  return std::nullopt;
}

std::optional<std::string> unsettled_estimate(const Row& row, const Moments& early) {
  const double difference = early.mean - *row.estimate;
  const double error = std::hypot(early.standard_error(), row.error);
  if (early.count < 30 || std::abs(difference) <= warning_z * error) return std::nullopt;
  return fmt::format("the mean still differs from the estimate by {:.2g} ± {:.2g}", difference, error);
}

}  // namespace

void simulate(Study& study, Runner& runner) {
  fill_defaults(study);
  std::vector<Job> jobs;
  for (Curve& curve : study.curves) {
    if (curve.trajectories == 0) curve.trajectories = *study.settings.trajectories;
    for (const Row& row : curve.rows) jobs.push_back(row_job(study, curve, row));
  }
  if (*study.settings.trajectories < 30) {
    study.add_warning("with fewer than 30 trajectories the standard errors are themselves uncertain");
  }

  const std::vector<Tally> tallies = runner.run(jobs);
  std::size_t n = 0;
  for (Curve& curve : study.curves) {
    for (Row& row : curve.rows) {
      fill_row(study, row, jobs[n], tallies[n]);
      ++n;
    }
  }
}

void check_start_is_forgotten(Study& study, Runner& runner) {
  std::vector<Job> jobs;
  std::vector<std::pair<std::string, Row>> compared;
  for (const Curve& curve : study.curves) {
    const Row finest = std::ranges::min(curve.rows, {}, &Row::h);
    if (!finest.estimate) continue;
    jobs.push_back(early_job(study, curve, finest));
    compared.emplace_back(curve.name, finest);
  }

  const std::vector<Tally> tallies = runner.run(jobs);
  for (std::size_t n = 0; n < jobs.size(); ++n) {
    if (tallies[n].diverged > 0) continue;
    std::optional<std::string> sign = unsettled_regime(study, tallies[n]);
    if (!sign) sign = unsettled_estimate(compared[n].second, tallies[n].moments[0]);
    if (!sign) continue;
    study.remembers_start = true;
    const bool averaged = study.settings.burn_in.has_value();
    study.add_warning(fmt::format("{}: {} may be too short to forget the start: at time {:g}, {}. Raise {}",
                                  compared[n].first,
                                  averaged ? "the burn-in" : fmt::format("T = {:g}", *study.settings.time),
                                  early_time(study.settings), *sign, averaged ? "--burn-in and --time" : "--time"));
  }
}

}  // namespace shmc::study
