#include <algorithm>
#include <cmath>

#include "experiments/study/bias/advice.hpp"
#include "experiments/study/bias/cheapest.hpp"
#include "experiments/study/bias/plan.hpp"
#include "experiments/study/bias/power_fit.hpp"
#include "experiments/study/bias/simulate.hpp"
#include "experiments/study/bias/spectral.hpp"
#include "experiments/study/bias/transient.hpp"
#include "experiments/study/sample/shape.hpp"
#include "experiments/study/survey/annotate.hpp"
#include "experiments/study/survey/warnings.hpp"
#include "shmc/study/bias.hpp"

namespace shmc::study {
namespace {

/// All that can be said before the run.
void forecast(BiasContext& context) {
  const BiasStudy& study = context.study;
  if (!study.target) context.warn(Finding{FindingKind::no_exact_target});
  for (const BiasCurve& curve : study.curves) {
    for (const BiasRow& row : curve.rows) context.warn(stability_warning(context.survey, curve.scheme, row.h));
  }
  if (std::ranges::any_of(study.settings.schemes, &Scheme::has_velocity)) {
    context.warn(refreshment_warning(context.survey));
  }
  context.warn(exchange_warning(study.named, context.survey));
  context.warn(neck_warning(study.named, *context.survey.atlas));
  if (const auto outlying = outlying_warning(study.named, *context.survey.atlas)) {
    context.warn(outlying);
    context.study.remembers_start = true;
  }
  if (study.settings.advise) check_run_against_mixing_time(context);
}

void measure(BiasContext& context) {
  switch (*context.study.settings.method) {
    case BiasMethod::spectral: solve(context); break;
    case BiasMethod::ensemble:
    case BiasMethod::time_average:
      simulate(context);
      if (context.study.settings.advise) check_ensembles_stopped_early(context);
      break;
  }
}

}  // namespace

std::string_view name(BiasMethod method) {
  switch (method) {
    case BiasMethod::ensemble: return "ensemble";
    case BiasMethod::time_average: return "time-average";
    case BiasMethod::spectral: return "spectral";
  }
  throw InputError("unknown method");
}

std::optional<double> BiasStudy::bias(const BiasRow& row) const {
  if (!row.estimate || !target) return std::nullopt;
  return *row.estimate - *target;
}

bool BiasStudy::resolves_bias(const BiasCurve& curve) const {
  const auto resolved = [&](const BiasRow& row) { return std::abs(bias(row).value_or(0)) > 3 * row.error; };
  return std::ranges::any_of(measured_rows(curve), resolved);
}

bool BiasStudy::diverged() const {
  return std::ranges::any_of(curves, [](const BiasCurve& curve) {
    return std::ranges::any_of(curve.rows, [](const BiasRow& row) { return !row.estimate; });
  });
}

BiasStudy study_bias(const NamedModel& named, const BiasSettings& settings, const Handler& handler,
                     const Executor& executor) try {
  BiasContext context = plan_bias(named, settings, handler, executor);
  BiasStudy& study = context.study;
  forecast(context);
  measure(context);
  if (settings.advise) check_bias_falls(context);
  if (settings.richardson) {
    for (const BiasCurve& curve : std::vector(study.curves)) {
      if (curve.scheme.is_adjusted()) continue;  // it has no term to cancel
      study.curves.push_back(extrapolate(curve, study.settings.method != BiasMethod::spectral));
    }
  }
  for (BiasCurve& curve : study.curves) {
    curve.order = fitted_order(study, curve);
    if (settings.advise) advise(context, curve);
  }
  if (settings.advise && settings.tolerance && !study.remembers_start && !context.lacks_variance) {
    study.cheapest = cheapest_run(context, settings.schemes);
  }
  return std::move(study);
} catch (const UndefinedEnergy& error) {
  throw annotate_component(error, named);
}

}  // namespace shmc::study
