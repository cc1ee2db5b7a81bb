#include "experiments/study/bias/simulate.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <ctime>

#include "experiments/study/bias/observable.hpp"
#include "experiments/study/bias/plan.hpp"
#include "experiments/study/bias/resume.hpp"
#include "experiments/study/rounding.hpp"
#include "shmc/ensemble/threads.hpp"

namespace shmc::study {
namespace {

double steps_of(const Job& job) {
  const EnsembleSettings& settings = job.ensemble.settings();
  return static_cast<double>(settings.trajectories) * static_cast<double>(1 + settings.steps + settings.averaged_steps);
}

double steps_of(const std::vector<Job>& jobs) {
  double steps = 0;
  for (const Job& job : jobs) steps += steps_of(job);
  return steps;
}

Job row_job(const BiasContext& context, const BiasCurve& curve, const BiasRow& row) {
  const BiasSettings& settings = context.study.settings;
  const std::uint64_t steps = step_count(*settings.time, row.h);
  const std::uint64_t unobserved = settings.burn_in ? step_count(*settings.burn_in, row.h) : steps;
  if (steps == 0 || (settings.burn_in && unobserved == steps)) {
    throw InputError(fmt::format("the time {} leaves no step of size {} to measure", *settings.time, row.h));
  }
  return make_job(
      context, curve, fmt::format("{}, h = {}", curve.name, row.h),
      {.h = row.h, .steps = unobserved, .averaged_steps = steps - unobserved, .trajectories = curve.trajectories},
      {settings.observable});
}

/// Timed on a short run that is thrown away. It informs a note, and no result. The time is the processor's, since on a
/// busy machine one pause would be taken for the cost of a few steps.
double seconds_for(const BiasContext& context, const BiasCurve& curve, const Job& job) {
  constexpr double long_enough = 0.01;
  const EnsembleSettings& full = job.ensemble.settings();
  const std::uint64_t length = full.steps + full.averaged_steps;
  EnsembleSettings pilot{.h = full.h, .trajectories = std::min<std::uint64_t>(full.trajectories, Block::capacity)};
  for (std::uint64_t steps = 4;; steps *= 2) {
    (full.averaged_steps > 0 ? pilot.averaged_steps : pilot.steps) = steps;
    const Job trial = make_job(context, curve, "pilot", pilot, {context.study.settings.observable});
    const std::clock_t began = std::clock();
    static_cast<void>(trial.ensemble.run(1));
    const double seconds = static_cast<double>(std::clock() - began) / CLOCKS_PER_SEC;
    if (seconds < long_enough && steps < length / 16) continue;
    const auto blocks = static_cast<double>(job.ensemble.blocks());
    const double rounds = std::ceil(blocks / thread_count(context.executor.threads));
    return seconds * static_cast<double>(length) / static_cast<double>(steps) * rounds;
  }
}

void announce_duration(const BiasContext& context, const std::vector<Job>& jobs) {
  constexpr double few_steps = 1e5;
  constexpr double worth_saying = 20;
  if (steps_of(jobs) < few_steps) return;
  double seconds = 0;
  for (std::size_t n = 0; const BiasCurve& curve : context.study.curves) {
    for (const std::size_t end = n + curve.rows.size(); n < end; ++n) seconds += seconds_for(context, curve, jobs[n]);
  }
  if (seconds < worth_saying) return;
  const BiasSettings& settings = context.study.settings;
  tell(context.handler,
       {FindingKind::long_study,
        {{"seconds", seconds}, {"time", *settings.time}, {"mixing_time", mixing_time(context.survey, settings)}}});
}

/// A rejected step is one that leaves the position as it was.
double acceptance_of(const BiasContext& context, const Scheme& scheme, const EnsembleSettings& row) {
  constexpr std::uint64_t counted_steps = 400;
  const std::size_t size = std::min<std::uint64_t>(row.trajectories, Block::capacity);
  const auto block = make_block(context.survey.model, {derive_seed(row.seed, "acceptance")}, size, row.path);
  block->advance(scheme, row.h, std::min<std::uint64_t>(row.steps, 2000));
  double accepted = 0;
  State before;
  State after;
  for (std::uint64_t step = 0; step < counted_steps; ++step) {
    const States earlier = block->states();
    block->advance(scheme, row.h, 1);
    const States& later = block->states();
    for (std::size_t n = 0; n < size; ++n) {
      earlier.read(n, before);
      later.read(n, after);
      if (after.position != before.position) ++accepted;
    }
  }
  return accepted / static_cast<double>(counted_steps * size);
}

void fill_row(BiasContext& context, const BiasCurve& curve, BiasRow& row, const Job& job, const Tally& tally) {
  const EnsembleSettings& settings = job.ensemble.settings();
  row = {.h = row.h, .steps = settings.steps + settings.averaged_steps, .diverged = tally.diverged};
  if (curve.scheme.is_adjusted()) row.acceptance = acceptance_of(context, curve.scheme, settings);
  const Moments& moments = tally.moments.at(0);
  if (tally.diverged > 0) {
    context.warn(
        Finding{FindingKind::trajectories_diverged,
                {{"scheme", curve.name},
                 {"h", row.h},
                 {"diverged", real(tally.diverged)},
                 {"trajectories", real(settings.trajectories)}},
                in_chosen_frame(context.study, {{"h", rounded(std::min(row.h, curve.stability_limit) / 2, 2)}})});
  } else if (!std::isfinite(moments.mean + moments.standard_error())) {
    context.warn(Finding{FindingKind::observable_overflow, {{"scheme", curve.name}, {"h", row.h}}});
  } else {
    row.estimate = moments.mean;
    row.error = moments.standard_error();
  }
}

}  // namespace

Job make_job(const BiasContext& context, const BiasCurve& curve, std::string label, EnsembleSettings settings,
             const std::vector<Quantity>& quantities) {
  const Survey& survey = context.survey;
  settings.seed = derive_seed(context.study.settings.seed, label);
  settings.path = context.study.settings.path;
  std::vector<Observable> observables;
  observables.reserve(quantities.size());
  for (const Quantity& quantity : quantities) observables.push_back(to_observable(quantity.statistic, context));
  return {std::move(label), job_subject(curve.scheme, quantities, survey.kind),
          Ensemble(survey.model, curve.scheme, std::move(settings), std::move(observables))};
}

std::vector<Tally> run_jobs(const BiasContext& context, const std::vector<Job>& jobs) {
  if (jobs.empty()) return {};
  if (context.executor.run) return context.executor.run(jobs);
  const double total = steps_of(jobs);
  double done = 0;
  std::vector<Tally> tallies;
  context.handler.progress(jobs.front().label, 0);
  for (const Job& job : jobs) {
    const auto report = [&](double share) {
      context.handler.progress(job.label, (done + share * steps_of(job)) / total);
    };
    tallies.push_back(job.ensemble.run(context.executor.threads, report));
    done += steps_of(job);
  }
  return tallies;
}

void simulate(BiasContext& context) {
  std::vector<Job> jobs;
  for (const BiasCurve& curve : context.study.curves) {
    for (const BiasRow& row : curve.rows) jobs.push_back(row_job(context, curve, row));
  }
  if (*context.study.settings.trajectories < few_trajectories) {
    context.warn(Finding{FindingKind::few_trajectories,
                         {{"min_trajectories", real(few_trajectories)}},
                         {{"trajectories", real(few_trajectories)}}});
  }
  announce_duration(context, jobs);

  const std::vector<Tally> tallies = run_jobs(context, jobs);
  for (std::size_t n = 0; BiasCurve & curve : context.study.curves) {
    for (BiasRow& row : curve.rows) {
      fill_row(context, curve, row, jobs[n], tallies.at(n));
      ++n;
    }
  }
}

}  // namespace shmc::study
