#include <algorithm>
#include <cmath>

#include "experiments/study/bias/advice.hpp"
#include "experiments/study/bias/cheapest.hpp"
#include "experiments/study/bias/memory.hpp"
#include "experiments/study/bias/plan.hpp"
#include "experiments/study/bias/power_fit.hpp"
#include "experiments/study/bias/simulate.hpp"
#include "experiments/study/bias/spectral.hpp"
#include "experiments/study/sample/shape.hpp"
#include "experiments/study/survey/blame.hpp"
#include "experiments/study/survey/warnings.hpp"
#include "shmc/study/bias.hpp"

namespace shmc::study {
namespace {

/// All that can be said before the run.
void forecast(Inquiry& inquiry) {
  const BiasStudy& study = inquiry.study;
  if (!study.target) inquiry.warn(Finding{FindingKind::no_exact_target});
  for (const BiasCurve& curve : study.curves) {
    for (const BiasRow& row : curve.rows) inquiry.warn(stability_warning(inquiry.survey, curve.scheme, row.h));
  }
  if (!std::ranges::all_of(study.settings.schemes, &Scheme::is_langevin)) {
    inquiry.warn(refreshment_warning(inquiry.survey));
  }
  inquiry.warn(exchange_warning(study.named, inquiry.survey));
  inquiry.warn(neck_warning(study.named, *inquiry.survey.atlas));
  if (const auto outlying = outlying_warning(study.named, *inquiry.survey.atlas)) {
    inquiry.warn(outlying);
    inquiry.study.remembers_start = true;
  }
  if (study.settings.advise) check_run_against_mixing_time(inquiry);
}

void measure(Inquiry& inquiry) {
  switch (*inquiry.study.settings.method) {
    case BiasMethod::spectral: solve(inquiry); break;
    case BiasMethod::ensemble:
    case BiasMethod::time_average:
      simulate(inquiry);
      if (inquiry.study.settings.advise) check_ensembles_stopped_early(inquiry);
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
  Inquiry inquiry = plan_bias(named, settings, handler, executor);
  BiasStudy& study = inquiry.study;
  forecast(inquiry);
  measure(inquiry);
  if (settings.advise) check_bias_falls(inquiry);
  if (settings.richardson) {
    for (const BiasCurve& curve : std::vector(study.curves)) {
      if (curve.scheme.is_adjusted()) continue;  // it has no term to cancel
      study.curves.push_back(extrapolate(curve, study.settings.method != BiasMethod::spectral));
    }
  }
  for (BiasCurve& curve : study.curves) {
    curve.order = fitted_order(study, curve);
    if (settings.advise) advise(inquiry, curve);
  }
  if (settings.advise && settings.tolerance && !study.remembers_start && !inquiry.lacks_variance) {
    study.cheapest = cheapest_run(inquiry, settings.schemes);
  }
  return std::move(study);
} catch (const UndefinedEnergy& error) {
  throw with_component(error, named);
}

}  // namespace shmc::study
