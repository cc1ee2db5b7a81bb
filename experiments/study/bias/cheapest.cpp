// A mean over the time T errs by √((b + c/T)² + σ²/T), for the bias b, the start's transient c and the asymptotic
// variance σ². The solver gives all three where it reaches. Elsewhere σ² is the scatter of sampled time averages, and
// a warm-up removes c.

#include "experiments/study/bias/cheapest.hpp"

#include <algorithm>
#include <array>
#include <cmath>

#include "experiments/study/bias/advice.hpp"
#include "experiments/study/bias/observable.hpp"
#include "experiments/study/bias/plan.hpp"
#include "experiments/study/bias/power_fit.hpp"
#include "experiments/study/bias/spectral.hpp"
#include "experiments/study/sample/step.hpp"
#include "experiments/study/survey/warnings.hpp"
#include "shmc/ensemble/threads.hpp"

namespace shmc::study {
namespace {

/// The paper's word, and those that lead the search of `shmc paper`.
constexpr std::array best_known{"SEBES", "SBAOABS", "SBARABS", "SE(0.183)BEBE(0.183)S", "SBAOABS+MH"};

/// Upper bounds on the parts of the error, for one scheme at one step size.
struct Forecast {
  double h = 0;
  double bias = 0;
  double variance = 0;
  double transient = 0;
  double warmup = 0;  ///< a time
  bool solved = false;
};

double upper_bound(const verify::spectral::Estimate& estimate) { return std::abs(estimate.value) + estimate.error; }

/// The cost σ² / (h (tolerance² - b²)) is least at this bias, if b grows as hᵖ.
double best_bias(const Scheme& scheme, double tolerance) { return tolerance / std::sqrt(scheme.is_langevin() ? 3 : 5); }

/// From 0.6 of the stability limit, down by the law of h² until the bias is near its best.
std::optional<Forecast> solved_forecast(const Inquiry& inquiry, const Scheme& scheme) {
  const double tolerance = *inquiry.study.settings.tolerance;
  const double aim = best_bias(scheme, tolerance);
  const Subject subject = visited_part(inquiry);
  const verify::spectral::Settings settings{.tolerance = tolerance / 20, .relative = 0.03, .work = 1e9};
  double h = rounded(0.6 * inquiry.survey.stability_limit(scheme), 2);
  for (int attempt = 0; attempt < 4; ++attempt) {
    const verify::spectral::Problem problem{subject.model, scheme, h};
    double shrinkage = 0.7;
    try {
      const double bias = upper_bound(stationary_biases(problem, {subject.statistic}, settings).estimates[0]);
      if (bias <= 1.2 * aim) {
        const double variance = upper_bound(efficiency(problem, subject.statistic, settings).variance);
        // Over the run's time, which is at least σ² / tolerance², an error of this size in c counts for little.
        const verify::spectral::Settings roughly{std::max(variance / tolerance / 50, 1e-12), 0.1, settings.work};
        return Forecast{h, bias, variance, upper_bound(transient(problem, subject.statistic, roughly)), 0, true};
      }
      shrinkage = std::max(std::sqrt(aim / bias), 0.01);
    } catch (const verify::spectral::Unsolvable&) {
      if (attempt > 0) break;  // a long step is the one cause that another try could remove
    }
    h = rounded(h * shrinkage, 2);
  }
  return std::nullopt;
}

/// From the standard error of the mean of independent time averages, plus two standard errors of its own.
double variance_bound(double error, std::uint64_t trajectories, double window) {
  const auto count = static_cast<double>(trajectories);
  return error * error * count * window * (1 + 2 * std::sqrt(2 / count));
}

/// From the rows of a time average: the fit's bias, and the variance of the nearest row.
std::optional<Forecast> measured_forecast(const Inquiry& inquiry, const BiasCurve& curve) {
  const BiasSettings& settings = inquiry.study.settings;
  if (settings.method != BiasMethod::time_average || !curve.recommendation) return std::nullopt;
  const double window = *settings.time - *settings.burn_in;
  if (window < settling_time(inquiry.survey, settings)) return std::nullopt;  // its scatter would understate σ²
  const std::optional<Recommendation> step =
      curve.scheme.is_adjusted() ? curve.recommendation
                                 : recommend(inquiry, curve, best_bias(curve.scheme, *settings.tolerance));
  if (!step) return std::nullopt;
  const auto distance = [&](const BiasRow& row) { return std::abs(std::log(row.h / step->h)); };
  const BiasRow nearest = std::ranges::min(measured_rows(curve), {}, distance);
  return Forecast{step->h, step->bias_bound, variance_bound(nearest.error, curve.trajectories, window), 0,
                  std::min(*settings.burn_in, settling_time(inquiry.survey, settings))};
}

/// An adjusted word has no bias to resolve, so one short block of time averages tells all that is needed.
std::optional<Forecast> piloted_forecast(const Inquiry& inquiry, const Scheme& scheme) {
  const BiasStudy& study = inquiry.study;
  const Survey& survey = inquiry.survey;
  // Without an exact target, nothing would show a chain that the rejections hold back.
  if (survey.model.rates.custom || !study.target || !study.settings.time) return std::nullopt;
  const double h = tuned_step(survey, scheme);
  const double warmup = settling_time(survey, study.settings);
  const double window = 3 * warmup;
  const double finest = std::ranges::min(study.curves.front().rows, {}, &BiasRow::h).h;
  if ((warmup + window) / h > 4 * *study.settings.time / finest) return std::nullopt;  // dearer than the study itself
  const EnsembleSettings settings{.h = h,
                                  .steps = step_count(warmup, h),
                                  .averaged_steps = step_count(window, h) + 1,
                                  .trajectories = Block::capacity,
                                  .seed = derive_seed(study.settings.seed, "cheapest"),
                                  .path = study.settings.path};
  const Observable observable = to_observable(study.settings.observable.statistic, survey.frame);
  const Moments averages = Ensemble(survey.model, scheme, settings, {observable}).run(1).moments[0];
  if (!(std::abs(averages.mean - *study.target) <= 4 * averages.standard_error())) return std::nullopt;
  return Forecast{h, 0, variance_bound(averages.standard_error(), averages.count, window), 0, warmup};
}

std::optional<Forecast> forecast_for(const Inquiry& inquiry, const Scheme& scheme) {
  if (!scheme.is_adjusted() && !scheme.is_langevin()) {
    if (const auto solved = solved_forecast(inquiry, scheme)) return solved;
  }
  const auto curve = std::ranges::find(inquiry.study.curves, scheme.name(), &BiasCurve::name);
  if (curve != inquiry.study.curves.end()) {
    if (const auto measured = measured_forecast(inquiry, *curve)) return measured;
  }
  return scheme.is_adjusted() ? piloted_forecast(inquiry, scheme) : std::nullopt;
}

/// The error is the tolerance where c²u² + (2bc + σ²)u = tolerance² - b², with u = 1/T.
double time_needed(const Forecast& forecast, double tolerance) {
  const double room = tolerance * tolerance - forecast.bias * forecast.bias;
  const double linear = 2 * forecast.bias * forecast.transient + forecast.variance;
  return (linear + std::hypot(linear, 2 * forecast.transient * std::sqrt(room))) / (2 * room);
}

std::optional<CheapestRun> run_of(const Inquiry& inquiry, const Scheme& scheme) {
  const BiasSettings& settings = inquiry.study.settings;
  const std::optional<Forecast> forecast = forecast_for(inquiry, scheme);
  if (!forecast) return std::nullopt;
  const double h = forecast->h;
  // The formula holds only over many mixing times.
  const double time = std::max(time_needed(*forecast, *settings.tolerance), settling_time(inquiry.survey, settings));
  const double steps = std::ceil(rounded(1.005 * time / h, 3));
  const double warmup = std::ceil(rounded(forecast->warmup / h, 2));
  if (!(steps + warmup < 1e18)) return std::nullopt;
  const double gradients = (steps + warmup) * gradients_per_step(inquiry.survey.model, scheme, h, settings.seed, 2000);
  return CheapestRun{scheme,
                     h,
                     static_cast<std::uint64_t>(warmup),
                     static_cast<std::uint64_t>(steps),
                     gradients,
                     forecast->bias,
                     forecast->solved};
}

}  // namespace

std::optional<CheapestRun> cheapest_run(const Inquiry& inquiry, const std::vector<Scheme>& asked) {
  const std::vector<Scheme> schemes = asked.empty() ? std::vector<Scheme>(best_known.begin(), best_known.end()) : asked;
  std::vector<std::optional<CheapestRun>> runs(schemes.size());
  inquiry.handler.progress("comparing words", 0);
  parallel_for(schemes.size(), inquiry.executor.threads,
               [&](std::uint64_t n) { runs[n] = run_of(inquiry, schemes[n]); });
  inquiry.handler.progress("comparing words", 1);
  std::erase(runs, std::nullopt);
  if (runs.empty()) return std::nullopt;
  CheapestRun best = **std::ranges::min_element(runs, {}, [](const auto& run) { return run->gradients; });
  for (const auto& run : runs) best.compared.push_back(run->scheme.name());
  return best;
}

}  // namespace shmc::study
