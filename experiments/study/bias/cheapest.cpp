// A mean over the time T errs by √((b + c/T)² + σ²/T), for the bias b, the start's transient c and the asymptotic
// variance σ². That leaves out the scatter of the transient, so a warm-up always takes nearly all of c. The solver
// gives the three where it reaches. Elsewhere σ² is the scatter of sampled time averages, after the warm-up that they
// tested.

#include "experiments/study/bias/cheapest.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <cmath>

#include "experiments/study/bias/advice.hpp"
#include "experiments/study/bias/observable.hpp"
#include "experiments/study/bias/plan.hpp"
#include "experiments/study/bias/power_fit.hpp"
#include "experiments/study/bias/spectral.hpp"
#include "experiments/study/rounding.hpp"
#include "experiments/study/sample/step.hpp"
#include "experiments/study/survey/mixture_summary.hpp"
#include "shmc/ensemble/threads.hpp"

namespace shmc::study {
namespace {

/// The paper's word, and those that lead the search of `shmc paper`.
constexpr std::array best_known{"SEBES", "SBAOABS", "SBARABS", "SE(0.183)BEBE(0.183)S", "SBAOABS+MH"};

/// Upper bounds on the parts of the error, for one scheme at one step size.
struct ErrorBounds {
  double h = 0;
  double bias = 0;
  double variance = 0;
  double transient = 0;
  double warmup = 0;    ///< a time
  double min_time = 0;  ///< to average over, below which these do not hold
  bool solved = false;
};

double upper_bound(const verify::spectral::Estimate& estimate) { return std::abs(estimate.value) + estimate.error; }

/// The cost σ² / (h (tolerance² - b²)) is least at this bias, if b grows as hᵖ.
double best_bias(const Scheme& scheme, double tolerance) { return tolerance / std::sqrt(2 * scheme.order() + 1); }

/// Above that of rest at the regime's centre, or at the lowest point that the survey met.
double energy_of_start(const BiasContext& context) {
  const Model& model = context.study.named.model;
  const State start = starting_state(model);
  const Potential& potential = model.mixture.potential(start.regime);
  double least = potential.energy(potential.centre());
  for (const Vector& x : context.survey.atlas->components[start.regime].points)
    least = std::min(least, potential.energy(x));
  double energy = std::max(0.0, potential.energy(start.position) - least);
  for (const double v : start.velocity) energy += v * v / 2;
  return energy;
}

ErrorBounds solved_at(const BiasContext& context, const verify::spectral::Problem& problem,
                      const verify::spectral::Statistic& statistic, const verify::spectral::Settings& settings,
                      double bias) {
  const double variance = upper_bound(efficiency(problem, statistic, settings).variance);
  // Over the run's time, which is at least σ² / tolerance², an error of this size in c counts for little.
  const verify::spectral::Settings roughly{std::max(variance / *context.study.settings.tolerance, 1e-12), 0.1,
                                           settings.work};
  const double start = upper_bound(transient(problem, statistic, roughly));
  const verify::spectral::Estimate decay = decay_rate(problem, {1e-12, 0.1, settings.work});
  if (!(decay.error < decay.value / 2)) throw verify::spectral::Unsolvable("the decay rate is uncertain");
  // The scatter of what a start leaves is of second order in its energy.
  const double e_folds = 5 + 2 * std::log1p(energy_of_start(context));
  const double relaxation = 1 / (decay.value - decay.error);
  return {problem.h, bias, variance, start * std::exp(-e_folds), e_folds * relaxation, 20 * relaxation, true};
}

/// From 0.6 of the stability limit, down by the law of h² until the bias is near its best.
std::optional<ErrorBounds> solved_bounds(const BiasContext& context, const Scheme& scheme) {
  const double tolerance = *context.study.settings.tolerance;
  const double aim = best_bias(scheme, tolerance);
  const SolverInput input = visited_part(context);
  const verify::spectral::Settings settings{.tolerance = tolerance / 20, .relative = 0.03, .work = 1e9};
  double h = rounded(0.6 * context.survey.stability_limit(scheme), 2);
  for (int attempt = 0; attempt < 4; ++attempt) {
    const verify::spectral::Problem problem{input.model, scheme, h};
    double shrinkage = 0.7;
    try {
      const double bias = upper_bound(stationary_biases(problem, {input.statistic}, settings).estimates[0]);
      if (bias <= 1.2 * aim) return solved_at(context, problem, input.statistic, settings, bias);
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

/// The time over which the study averages, if it is long enough for the scatter to give σ².
std::optional<double> usable_window(const BiasContext& context) {
  const BiasSettings& settings = context.study.settings;
  if (settings.method != BiasMethod::time_average) return std::nullopt;
  const double window = *settings.time - *settings.burn_in;
  return window >= settling_time(context.survey, settings) ? std::optional(window) : std::nullopt;
}

/// From the rows of a time average: the fit's bias, and the variance of the nearest row.
std::optional<ErrorBounds> measured_bounds(const BiasContext& context, const BiasCurve& curve) {
  const BiasSettings& settings = context.study.settings;
  const std::optional<double> window = usable_window(context);
  if (!window || !curve.recommendation) return std::nullopt;
  const std::optional<Recommendation> step =
      curve.scheme.is_adjusted() ? curve.recommendation
                                 : recommend(context, curve, best_bias(curve.scheme, *settings.tolerance));
  if (!step) return std::nullopt;
  const auto distance = [&](const BiasRow& row) { return std::abs(std::log(row.h / step->h)); };
  const BiasRow nearest = std::ranges::min(measured_rows(curve), {}, distance);
  return ErrorBounds{step->h, step->bias_bound,  variance_bound(nearest.error, curve.trajectories, *window),
                     0,       *settings.burn_in, settling_time(context.survey, settings)};
}

/// For a word that the study did not run: one block of its time averages, at a long step and if need be a shorter one.
/// Nothing is extrapolated, so the bias must be seen to be small at the step itself.
std::optional<ErrorBounds> piloted_bounds(const BiasContext& context, const Scheme& scheme) {
  const BiasSettings& settings = context.study.settings;
  const Survey& survey = context.survey;
  const std::optional<double> window = usable_window(context);
  if (!window || !context.study.target || (scheme.is_adjusted() && survey.model.rates.custom)) return std::nullopt;
  const double limit = survey.stability_limit(scheme);
  const Observable observable = to_observable(settings.observable.statistic, context);
  for (const double h : scheme.is_adjusted() ? Vector{tuned_step(survey, scheme)}
                                             : Vector{rounded(0.6 * limit, 2), rounded(0.35 * limit, 2)}) {
    const EnsembleSettings block{.h = h,
                                 .steps = step_count(*settings.burn_in, h),
                                 .averaged_steps = step_count(*window, h) + 1,
                                 .trajectories = Block::capacity,
                                 .seed = derive_seed(settings.seed, fmt::format("{}{:f}", scheme.name(), h)),
                                 .path = settings.path};
    const Tally tally = Ensemble(survey.model, scheme, block, {observable}).run(1);
    const double miss = std::abs(tally.moments[0].mean - *context.study.target);
    const double error = tally.moments[0].standard_error();
    const double bias = scheme.is_adjusted() && miss <= 4 * error ? 0 : miss + 2 * error;
    if (tally.diverged > 0 || !(error > 0) || !(bias <= 0.8 * *settings.tolerance)) continue;
    return ErrorBounds{h,
                       bias,
                       variance_bound(error, Block::capacity, *window),
                       0,
                       *settings.burn_in,
                       settling_time(survey, settings)};
  }
  return std::nullopt;
}

std::optional<ErrorBounds> bounds_for(const BiasContext& context, const Scheme& scheme) {
  if (!scheme.is_adjusted() && !scheme.is_langevin()) {
    if (const auto solved = solved_bounds(context, scheme)) return solved;
  }
  const auto curve = std::ranges::find(context.study.curves, scheme.name(), &BiasCurve::name);
  return curve != context.study.curves.end() ? measured_bounds(context, *curve) : piloted_bounds(context, scheme);
}

/// The error is the tolerance where c²u² + (2bc + σ²)u = tolerance² - b², with u = 1/T.
double time_needed(const ErrorBounds& bounds, double tolerance) {
  const double room = tolerance * tolerance - bounds.bias * bounds.bias;
  const double linear = 2 * bounds.bias * bounds.transient + bounds.variance;
  return (linear + std::hypot(linear, 2 * bounds.transient * std::sqrt(room))) / (2 * room);
}

std::optional<CheapestRun> run_of(const BiasContext& context, const Scheme& scheme) {
  const BiasSettings& settings = context.study.settings;
  const std::optional<ErrorBounds> bounds = bounds_for(context, scheme);
  if (!bounds) return std::nullopt;
  const double h = bounds->h;
  const double time = std::max(time_needed(*bounds, *settings.tolerance), bounds->min_time);
  const double steps = std::ceil(rounded(1.005 * time / h, 3));
  const double warmup = std::ceil(rounded(bounds->warmup / h, 2));
  if (!(steps + warmup < 1e18)) return std::nullopt;
  const double gradients = (steps + warmup) * gradients_per_step(context.survey.model, scheme, h, settings.seed, 2000);
  return CheapestRun{
      scheme,        h, static_cast<std::uint64_t>(warmup), static_cast<std::uint64_t>(steps), gradients, bounds->bias,
      bounds->solved};
}

}  // namespace

std::optional<CheapestRun> cheapest_run(const BiasContext& context, const std::vector<Scheme>& asked) {
  const std::vector<Scheme> schemes = asked.empty() ? std::vector<Scheme>(best_known.begin(), best_known.end()) : asked;
  std::vector<std::optional<CheapestRun>> runs(schemes.size());
  context.handler.progress("comparing words", 0);
  parallel_for(schemes.size(), context.executor.threads,
               [&](std::uint64_t n) { runs[n] = run_of(context, schemes[n]); });
  context.handler.progress("comparing words", 1);
  std::erase(runs, std::nullopt);
  if (runs.empty()) return std::nullopt;
  CheapestRun best = **std::ranges::min_element(runs, {}, [](const auto& run) { return run->gradients; });
  for (const auto& run : runs) best.compared.push_back(run->scheme.name());
  return best;
}

}  // namespace shmc::study
