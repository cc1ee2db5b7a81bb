#include "experiments/study/sample/remedies.hpp"

#include <algorithm>
#include <cmath>

#include "experiments/study/rounding.hpp"
#include "experiments/study/sample/shape.hpp"
#include "experiments/study/sample/step.hpp"
#include "experiments/study/sample/tuning.hpp"
#include "experiments/study/survey/warnings.hpp"

namespace shmc::study {
namespace {

constexpr double ample_ess = 4000;  // ten times the least that is healthy, which also keeps R-hat well within its limit
constexpr double short_run = 10;    // processor seconds
constexpr double long_run = 60;
constexpr double endless_run = 1e6;

Remedies tunable_options(const SamplePlan& plan) {
  const Model& model = plan.named.model;
  return {{"scheme", plan.scheme.name()},
          {"frame", std::string(name(plan.survey.kind))},
          {"h", plan.h},
          {"refresh_rate", model.refreshment.rate},
          {"rate_scale", model.rates.scale},
          {"starts", std::string(name(plan.starts))},
          {"warmup", real(plan.warmup)},
          {"thin", real(plan.thin)},
          {"draws", real(plan.draws)}};
}

/// Lengthens the run to an ample ESS, for an integrated autocorrelation time `autocorrelation_time`.
void lengthen(SamplePlan& plan, double autocorrelation_time, double min_draws) {
  const double chains = real(plan.request.chains);
  const double draws = std::max(min_draws, 2 * ample_ess) / chains;
  if (real(plan.draws) < draws) plan.draws = round_count(draws);
  const double ess = std::max(ample_ess, min_draws / 2);
  plan.thin = std::max(plan.thin, round_count(ess * autocorrelation_time / plan.h / chains / real(plan.draws)));
  if (const double warmup = 10 * autocorrelation_time / plan.h; real(plan.warmup) < warmup)
    plan.warmup = round_count(warmup);
}

/// The same frame and rates, with a better step if that may be at fault.
SamplePlan retuned(SamplePlan plan, const ObservedFaults& observed, double min_draws) {
  const Scheme& scheme = plan.scheme;
  double autocorrelation_time = 2 * plan.survey.mixing_time(scheme);
  const double time = real(plan.request.chains) * real(plan.draws) * real(plan.thin) * plan.h;
  // Draws that are nearly independent tell nothing of the autocorrelation time.
  if (observed.min_ess && *observed.min_ess < real(plan.request.chains * plan.draws) / 4) {
    autocorrelation_time = std::max(autocorrelation_time, time / *observed.min_ess);
  }
  const double suited = tuned_step(plan.survey, scheme);
  const bool converged = observed.min_ess.value_or(0) > ample_ess / 4 && time > 100 * autocorrelation_time;
  if (observed.diverged || observed.rejects || (observed.disagrees && converged)) {
    plan.h = std::min(suited, rounded(plan.h / 2, 2));
  } else if (plan.h > 1.5 * suited || plan.h < suited / 10) {
    plan.h = suited;
  }
  lengthen(plan, autocorrelation_time, min_draws);
  return plan;
}

/// Tuned with nothing kept but the scheme and the rate family.
SamplePlan tuned_afresh(const SamplePlan& plan, double min_draws) {
  NamedModel named = plan.named;
  named.given = {};
  SamplePlan fresh = choose_dynamics(named, {.scheme = plan.scheme, .chains = plan.request.chains}, plan.survey.atlas);
  fresh.draws = plan.draws;
  const double mixing_time = fresh.survey.mixing_time(plan.scheme);
  fresh.thin = round_count(std::min(mixing_time / fresh.h, 40.0));
  lengthen(fresh, 2 * mixing_time, min_draws);
  return fresh;
}

}  // namespace

Remedies SamplePlan::options() const {
  Remedies all = tunable_options(*this);
  if (request.path != "auto") all.push_back({"path", request.path});
  return all;
}

std::string SamplePlan::flags() const { return spell(options()); }

Finding with_remedies(Finding finding, const SamplePlan& plan, const ObservedFaults& observed) {
  const double min_draws = draws_needed(*plan.survey.atlas);
  SamplePlan better = retuned(plan, observed, min_draws);
  if (processor_seconds(better) > short_run) {
    SamplePlan fresh = tuned_afresh(plan, min_draws);
    if (processor_seconds(fresh) < processor_seconds(better) / 4) better = std::move(fresh);
  }

  const Remedies present = tunable_options(plan);
  if (tunable_options(better) == present) better.thin = round_count(4 * real(plan.thin));
  finding.remedies = tunable_options(better);
  // A step among the options turns tuning off, so a tuned run needs them all.
  const auto unchanged = [&](const Remedy& remedy) { return std::ranges::find(present, remedy) != present.end(); };
  if (!plan.tuned()) std::erase_if(finding.remedies, unchanged);

  const double seconds = processor_seconds(better);
  const double delay = better.survey.scales.barrier_delay;
  finding.figures["remedy_seconds"] = seconds;
  if (seconds > long_run && delay > severe_barrier_delay && !has_neck(*plan.survey.atlas)) {
    finding.figures["remedy_barrier_delay"] = delay;
    if (seconds > endless_run) finding.remedies.clear();
  }
  return finding;
}

}  // namespace shmc::study
