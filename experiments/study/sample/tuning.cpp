#include "experiments/study/sample/tuning.hpp"

#include <algorithm>
#include <cmath>
#include <numbers>
#include <utility>

#include "experiments/study/rounding.hpp"
#include "experiments/study/sample/chains.hpp"
#include "experiments/study/sample/step.hpp"
#include "experiments/study/survey/mixture_summary.hpp"
#include "experiments/study/survey/warnings.hpp"
#include "verify/numerics/dense.hpp"
#include "verify/numerics/log_sum_exp.hpp"

namespace shmc::study {
namespace {

/// An aligned Gaussian mixture takes 5 to 11 steps to mix. Up to this many, a run is as good as it can be made.
constexpr double efficient_steps = 40;

/// log Σ_i of the mean of ρ_i over its own component, were each a Gaussian: the size of density rates.
double log_mean_density(const Survey& survey) {
  Vector logs;
  for (std::size_t i = 0; const ComponentSummary& component : survey.atlas->components) {
    logs.push_back(component.log_integral + log_determinant(whitening_in_frame(survey, i++)));
  }
  return log_sum_exp(logs) - real(survey.model.mixture.dimension()) * std::log(4 * std::numbers::pi) / 2;
}

/// About one chance to switch in the time that it takes to cross the narrowest direction.
double suited_rate_scale(const Survey& survey, const Scheme& scheme) {
  const Model& model = survey.model;
  if (model.rates.custom) return model.rates.scale;
  const double crossing = scheme.time_scale(survey.scales.typical);
  const double log_size = model.rates.family == RateFamily::density ? log_mean_density(survey) : 0;
  return rounded(std::exp(std::clamp(-log_size, -500.0, 500.0)) / crossing, 2);
}

SamplePlan tune_in(FrameKind frame, NamedModel named, const SampleRequest& request,
                   const std::shared_ptr<const MixtureSummary>& mixture_summary) {
  Survey found = survey(named.model, frame, mixture_summary);
  // Tuning chooses among words, which all have the same dynamics.
  const Scheme dynamics = request.scheme.value_or(Scheme("SEBES"));
  if (!named.given.refresh_rate && dynamics.has_velocity()) {
    found.model.refreshment.rate = named.model.refreshment.rate = suited_refresh_rate(found);
  }
  if (!named.given.rate_scale && named.model.mixture.regimes() > 1) {
    const double scale = suited_rate_scale(found, dynamics);
    if (std::exchange(named.model.rates.scale, scale) != scale) found = survey(named.model, frame, mixture_summary);
  }
  const Scheme scheme = request.scheme ? *request.scheme : tuned_scheme(found);
  const double h = tuned_step(found, scheme);
  const Starts starts = request.starts.value_or(named.given.start ? Starts::model : Starts::dispersed);
  return {std::move(named), std::move(found), request, scheme, h, starts};
}

double steps_to_mix(const SamplePlan& plan) { return plan.survey.mixing_time(plan.scheme) / plan.h; }

double seconds_per_step(const SamplePlan& plan) {
  const Model& model = plan.survey.model;
  const double regimes = real(model.mixture.regimes());
  const double densities = density_cost(plan.named.model.mixture);
  // SBAOABS, of seven letters, costs what SEBES does.
  const double letters = std::max(1.0, real(plan.scheme.stages().size()) / 7);
  const double own_regime = plan.scheme.is_adjusted() ? 4 : 2;  // evaluations of its force or energy
  const double variates = 60 * real(model.mixture.dimension()) + 40 * model.refreshment.rate * plan.h;
  // Chains that share a vector share its cost.
  const double sharing = std::min({real(group_size(plan)), real(plan.request.chains), 3.0});
  return 1e-9 * letters * (200 + variates + densities * (1 + own_regime / regimes)) / sharing;
}

}  // namespace

SamplePlan choose_dynamics(const NamedModel& named, const SampleRequest& request,
                           const std::shared_ptr<const MixtureSummary>& mixture_summary) {
  if (request.frame || named.model.rates.custom) {
    return tune_in(request.frame.value_or(FrameKind::original), named, request, mixture_summary);
  }
  // Rates that the user gave may suit other units than the aligned frame's.
  SamplePlan best = tune_in(FrameKind::aligned, named, request, mixture_summary);
  for (const FrameKind frame : {FrameKind::shared, FrameKind::original}) {
    if (steps_to_mix(best) <= efficient_steps) break;
    SamplePlan other = tune_in(frame, named, request, mixture_summary);
    if (steps_to_mix(other) < 0.7 * steps_to_mix(best)) best = std::move(other);
  }
  return best;
}

// The relative error of a standard deviation from n draws is √((κ - 1) / 4n), for the kurtosis κ.
double draws_needed(const MixtureSummary& mixture_summary, double kurtosis) {
  kurtosis = std::max(kurtosis, 3.0);
  for (std::size_t k = 0; k < mixture_summary.mean.size(); ++k) {
    double fourth_moment = 0;
    for (const ComponentSummary& component : mixture_summary.components) {
      const double offset =
          std::pow(component.placement.centre[k] - mixture_summary.mean[k], 2) / mixture_summary.variances[k];
      const double variance = std::pow(component.deviation(k), 2) / mixture_summary.variances[k];
      const double own = component.kurtosis * variance * variance;
      if (component.matters) fourth_moment += component.mass * (offset * offset + 6 * offset * variance + own);
    }
    kurtosis = std::max(kurtosis, fourth_moment);
  }
  return (kurtosis - 1) / (4 * 0.01 * 0.01);
}

void choose_lengths(SamplePlan& plan, double mixing_time) {
  constexpr double time_budget = 25;   // processor seconds
  constexpr double max_numbers = 6e6;  // to write and diagnose
  const SampleRequest& request = plan.request;
  const double chains = real(request.chains);
  const double apart = std::clamp(mixing_time / plan.h, 1.0, max_steps);
  const double thin = request.thin ? real(*request.thin) : apart;
  const double usual = std::max(1e4, 4e4 / chains);
  // A run that cannot be healthy in any tolerable time is only run long enough to show it.
  const bool impractical =
      usual * chains * apart * seconds_per_step(plan) > 1000 * time_budget && apart > efficient_steps;
  const double steps = (impractical ? time_budget / 25 : time_budget) / seconds_per_step(plan) / chains;

  const double for_spreads =
      std::min(1.5 * draws_needed(*plan.survey.atlas), max_numbers / real(plan.variables())) / chains;
  const double affordable_draws = std::clamp(steps / thin, usual / 4, std::max(usual, for_spreads));
  plan.draws = request.draws.value_or(round_count(affordable_draws));
  plan.thin = request.thin.value_or(round_count(std::min(apart, std::max(efficient_steps, steps / real(plan.draws)))));
  plan.warmup = request.warmup.value_or(round_count(std::min(30 * apart, std::max(30 * efficient_steps, steps / 4))));
}

double processor_seconds(const SamplePlan& plan) {
  return real(plan.request.chains) * (real(plan.warmup) + real(plan.draws) * real(plan.thin)) * seconds_per_step(plan);
}

std::uint64_t round_count(double count) {
  count = std::clamp(count, 1.0, max_steps);
  const double unit = std::pow(10, std::max(0.0, std::floor(std::log10(count)) - 1));
  return static_cast<std::uint64_t>(std::ceil(count / unit - 1e-9) * unit);
}

}  // namespace shmc::study
