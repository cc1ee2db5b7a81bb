#include <algorithm>
#include <cmath>

#include <fmt/format.h>

#include "experiments/study/rounding.hpp"
#include "experiments/study/sample/chains.hpp"
#include "experiments/study/sample/diagnostics.hpp"
#include "experiments/study/sample/memory.hpp"
#include "experiments/study/sample/remedies.hpp"
#include "experiments/study/sample/step.hpp"
#include "experiments/study/sample/tuning.hpp"
#include "experiments/study/survey/annotate.hpp"
#include "experiments/study/survey/mixture_summary.hpp"
#include "experiments/study/survey/warnings.hpp"
#include "shmc/ensemble/threads.hpp"
#include "verify/numerics/dense.hpp"

namespace shmc::study {
namespace {

/// The width of the widest quadratic part. A run with a given step keeps its digits from release to release, so its
/// warm-up rests on this and not on what a survey estimates.
double quadratic_width(const Survey& survey) {
  double width = 0;
  for (std::size_t i = 0; i < survey.model.mixture.regimes(); ++i) {
    const auto* perturbed = dynamic_cast<const PerturbedGaussian*>(&survey.model.mixture.potential(i));
    const Gaussian* gaussian = perturbed != nullptr ? &perturbed->base() : survey.model.mixture.gaussian(i);
    width = std::max(
        width, gaussian != nullptr ? std::sqrt(eigenvalues(gaussian->covariance()).back()) : survey.scales.widest);
  }
  return width;
}

SamplePlan plan_as_asked(NamedModel named, const SampleRequest& request, double h) {
  Survey found = survey(named.model, request.frame.value_or(FrameKind::original), summarise_mixture(named));
  const double relaxation = oscillator_relaxation_time(found.model.refreshment, quadratic_width(found));
  const auto warmup = static_cast<std::uint64_t>(rounded(std::clamp(30 * relaxation / h, 1e3, 1e5), 1));
  return {.named = std::move(named),
          .survey = std::move(found),
          .request = request,
          .scheme = request.scheme.value_or(Scheme("SEBES")),
          .h = h,
          .starts = request.starts.value_or(Starts::model),
          .draws = request.draws.value_or(10'000),
          .warmup = request.warmup.value_or(warmup),
          .thin = request.thin.value_or(1)};
}

/// What a short run showed.
struct Pilot {
  double efficiency = 0;  ///< the least effective size, as a share of the draws
  double rejected = 0;    ///< the share of the steps, in the chain with most
};

/// Empty if a chain diverges, or if a proposal does and no exact value could show the harm.
std::optional<Pilot> run_pilot(SamplePlan pilot, const Handler& handler) {
  pilot.request.chains = 4;
  pilot.request.seed = derive_seed(0, "pilot");
  pilot.request.log_density = false;
  pilot.draws = 400;
  DrawsInMemory draws(pilot);
  double rejected = 0;
  for (const ChainReport& chain : run_chains(pilot, draws, "tuning", handler)) {
    if (chain.diverged_by_step || (chain.unstable_proposals > 0 && !pilot.survey.atlas->can_judge_all()))
      return std::nullopt;
    rejected = std::max(rejected, 1 - chain.acceptance);
  }
  const Diagnoser diagnose(pilot.request.chains, pilot.draws);
  const auto total = static_cast<double>(pilot.request.chains * pilot.draws);
  double least = total;
  for (std::size_t k = 0; k < pilot.variables(); ++k) {
    const Diagnostics found = diagnose(draws.read(k));
    least = std::min({least, found.ess_bulk.value_or(total), found.ess_tail.value_or(total)});
  }
  return Pilot{least / total, rejected};
}

/// The survey's mixing time is a lower bound, and its stability limit and rejections estimates. Pilot runs correct
/// them.
SamplePlan plan_by_tuning(const NamedModel& named, const SampleRequest& request, const Handler& handler) {
  constexpr int max_pilots = 8;
  constexpr double enough = 0.35;  // draws a mixing time apart have an efficiency of tanh(1/2) = 0.46 or more
  SamplePlan plan = choose_dynamics(named, request, summarise_mixture(named));
  // Pilots take the lengths that would be chosen if the request fixed none.
  plan.request = {.scheme = request.scheme, .threads = request.threads};
  double mixing_time = plan.survey.mixing_time(plan.scheme);
  for (int round = 0; round < max_pilots; ++round) {
    choose_lengths(plan, mixing_time);
    validate(plan.survey.model, plan.scheme, plan.h);
    const std::optional<Pilot> pilot = run_pilot(plan, handler);
    const double apart = static_cast<double>(plan.thin) * plan.h;
    const double tolerable = tolerable_rejections(plan.survey, plan.h);
    if (!pilot) {
      plan.h = rounded(plan.h / 2, 2);
    } else if (pilot->rejected > 2 * tolerable + 0.01) {
      plan.h = rounded(plan.h * std::max(std::sqrt(tolerable / pilot->rejected), 0.3), 2);
    } else if (pilot->efficiency >= enough || apart < 0.99 * mixing_time) {
      break;
    } else {
      mixing_time = apart * 0.6 / pilot->efficiency;
    }
  }
  plan.request = request;
  choose_lengths(plan, mixing_time);
  return plan;
}

std::vector<Finding> predicted_warnings(const SamplePlan& plan) {
  std::vector<Finding> warnings;
  if (auto warning = stability_warning(plan.survey, plan.scheme, plan.h)) warnings.push_back(*warning);
  if (auto warning = refreshment_warning(plan.survey); warning && plan.scheme.has_velocity()) {
    warnings.push_back(*warning);
  }
  if (auto forecast = slow_exchange(plan.named, plan.survey)) warnings.push_back(with_remedies(*forecast, plan, {}));
  return warnings;
}

}  // namespace

std::string_view name(Starts starts) {
  switch (starts) {
    case Starts::model: return "model";
    case Starts::dispersed: return "dispersed";
  }
  throw InputError("unknown kind of starts");
}

std::size_t SamplePlan::variables() const {
  return 1 + named.model.mixture.dimension() + (request.log_density ? 1 : 0);
}

std::string SamplePlan::variable_name(std::size_t variable) const {
  if (variable == 0) return "regime";
  return variable <= named.model.mixture.dimension() ? fmt::format("x[{}]", variable) : "lp__";
}

SamplePlan plan_sample(NamedModel named, const SampleRequest& request, const Handler& handler) try {
  if (request.chains == 0 || request.draws == 0U || request.thin == 0U) {
    throw InputError("the chains, the draws and the thinning must each be at least 1");
  }
  SamplePlan plan = request.h ? plan_as_asked(named, request, *request.h) : plan_by_tuning(named, request, handler);
  validate(plan.survey.model, plan.scheme, plan.h);
  diagnosing_threads(plan);
  if (plan.tuned()) tell(handler, {FindingKind::tuned, {}, plan.options()});
  for (const Finding& warning : predicted_warnings(plan)) {
    tell(handler, warning);
    keep_warning(plan, warning);
  }
  const std::uint64_t groups = (request.chains - 1) / group_size(plan) + 1;
  const double cores = std::min<double>(thread_count(request.threads), static_cast<double>(groups));
  if (const double seconds = processor_seconds(plan) / cores; seconds > 30) {
    tell(handler, {FindingKind::long_run, {{"seconds", seconds}}});
  }
  return plan;
} catch (const UndefinedEnergy& error) {
  throw annotate_component(error, named);
}

}  // namespace shmc::study
