#include "experiments/study/sample/cure.hpp"

#include <algorithm>
#include <cmath>

#include <fmt/format.h>
#include <fmt/ranges.h>

#include "experiments/study/sample/shape.hpp"
#include "experiments/study/sample/step.hpp"
#include "experiments/study/sample/tuning.hpp"
#include "experiments/study/survey/warnings.hpp"

namespace shmc::study {
namespace {

constexpr double ample_ess = 4000;  // ten times the least that is healthy, which also keeps R-hat well within its limit
constexpr double short_run = 10;    // processor seconds
constexpr double endless_run = 1e6;

std::vector<std::string> flag_list(const SamplePlan& plan) {
  const Model& model = plan.named.model;
  return {scheme_flag(plan.scheme),
          fmt::format("--frame {}", name(plan.survey.kind)),
          fmt::format("--h {}", plan.h),
          fmt::format("--refresh-rate {}", model.refreshment.rate),
          fmt::format("--rate-scale {}", model.rates.scale),
          fmt::format("--starts {}", name(plan.starts)),
          fmt::format("--warmup {}", plan.warmup),
          fmt::format("--thin {}", plan.thin),
          fmt::format("--draws {}", plan.draws)};
}

/// Lengthens the run to an ample ESS, for an integrated autocorrelation time `memory`.
void lengthen(SamplePlan& plan, double memory, double min_draws) {
  const double chains = real(plan.request.chains);
  const double draws = std::max(min_draws, 2 * ample_ess) / chains;
  if (real(plan.draws) < draws) plan.draws = round_count(draws);
  const double ess = std::max(ample_ess, min_draws / 2);
  plan.thin = std::max(plan.thin, round_count(ess * memory / plan.h / chains / real(plan.draws)));
  if (const double warmup = 10 * memory / plan.h; real(plan.warmup) < warmup) plan.warmup = round_count(warmup);
}

/// The same frame and rates, with a better step if that may be at fault.
SamplePlan mended(SamplePlan plan, const Symptoms& symptoms, double min_draws) {
  const Scheme& scheme = plan.scheme;
  double memory = 2 * plan.survey.mixing_time(scheme);
  const double time = real(plan.request.chains) * real(plan.draws) * real(plan.thin) * plan.h;
  // Draws that are nearly independent tell nothing of the memory.
  if (symptoms.min_ess && *symptoms.min_ess < real(plan.request.chains * plan.draws) / 4) {
    memory = std::max(memory, time / *symptoms.min_ess);
  }
  const double suited = tuned_step(plan.survey, scheme);
  const bool converged = symptoms.min_ess.value_or(0) > ample_ess / 4 && time > 100 * memory;
  if (symptoms.diverged || symptoms.rejects || (symptoms.disagrees && converged)) {
    plan.h = std::min(suited, rounded(plan.h / 2, 2));
  } else if (plan.h > 1.5 * suited || plan.h < suited / 10) {
    plan.h = suited;
  }
  lengthen(plan, memory, min_draws);
  return plan;
}

/// Tuned with nothing kept but the scheme and the rate family.
SamplePlan afresh(const SamplePlan& plan, double min_draws) {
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

std::string SamplePlan::flags() const {
  return fmt::format("{}{}", fmt::join(flag_list(*this), " "), request.path == "auto" ? "" : " --path " + request.path);
}

std::string cure(const SamplePlan& plan, const Symptoms& symptoms) {
  const double min_draws = draws_needed(*plan.survey.atlas);
  SamplePlan better = mended(plan, symptoms, min_draws);
  if (processor_seconds(better) > short_run) {
    SamplePlan fresh = afresh(plan, min_draws);
    if (processor_seconds(fresh) < processor_seconds(better) / 4) better = std::move(fresh);
  }

  // A step among the flags turns tuning off, so a tuned run needs them all.
  std::vector<std::string> flags = flag_list(better);
  const std::vector<std::string> present = flag_list(plan);
  const auto unchanged = [&](const std::string& flag) { return std::ranges::find(present, flag) != present.end(); };
  if (std::ranges::all_of(flags, unchanged)) better.thin = round_count(4 * real(plan.thin));
  flags = flag_list(better);
  if (!plan.tuned()) std::erase_if(flags, unchanged);

  const double seconds = processor_seconds(better);
  const bool walled = seconds > 60 && better.survey.scales.barrier_delay > 100 && !has_neck(*plan.survey.atlas);
  constexpr std::string_view split =
      "each well a component of its own, or add hotter copies of the component, with U / 2, U / 4 and so on: only a "
      "switch jumps a barrier";
  if (walled && seconds > endless_run) return fmt::format("No practical run crosses the barriers. Give {}", split);
  std::string advice = fmt::format("Try {}", fmt::join(flags, " "));
  if (seconds > 60) advice += fmt::format(", which takes some {} of processor time", duration(seconds));
  if (walled) advice += fmt::format(". Better, give {}", split);
  return advice;
}

}  // namespace shmc::study
