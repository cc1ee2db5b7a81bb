#include "experiments/study/bias/resume.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <limits>

#include "experiments/study/bias/plan.hpp"
#include "experiments/study/rounding.hpp"

namespace shmc::study {
namespace {

/// The time of fewest digits that gives every job its number of steps.
std::optional<double> roundest_time(const Executor& executor, std::uint64_t (*steps_of)(const EnsembleSettings&)) {
  double low = 0;
  double high = std::numeric_limits<double>::max();
  for (const auto& [subject, job] : executor.begun) {
    low = std::max(low, static_cast<double>(steps_of(job)) * job.h);
    high = std::min(high, static_cast<double>(steps_of(job) + 1) * job.h);
  }
  for (int digits = 1; digits <= std::numeric_limits<double>::max_digits10; ++digits) {
    for (const double time : {rounded(low, digits), rounded((low + high) / 2, digits)}) {
      const auto agrees = [&](const Executor::Begun& job) {
        return step_count(time, job.settings.h) == steps_of(job.settings);
      };
      if (std::ranges::all_of(executor.begun, agrees)) return time;
    }
  }
  return std::nullopt;
}

}  // namespace

std::string job_subject(const Scheme& scheme, const std::vector<Quantity>& quantities, FrameKind frame) {
  std::string subject = scheme.name();
  for (const Quantity& quantity : quantities) subject += " " + quantity.name;
  return frame == FrameKind::original ? subject : fmt::format("{} in the {} frame", subject, name(frame));
}

std::optional<FrameKind> begun_frame(const Executor& executor, const BiasSettings& settings) {
  if (executor.begun.empty()) return std::nullopt;
  for (const FrameKind frame : {FrameKind::original, FrameKind::shared, FrameKind::aligned}) {
    if (executor.begun.front().subject == job_subject(settings.schemes.front(), {settings.observable}, frame))
      return frame;
  }
  return std::nullopt;
}

Vector begun_step_sizes(const Executor& executor, const std::string& subject) {
  Vector sizes;
  for (const Executor::Begun& job : executor.begun) {
    if (job.subject == subject) sizes.push_back(job.settings.h);
  }
  sizes.resize(sizes.size() < default_rows ? 0 : default_rows);  // any others are Richardson's half steps
  return sizes;
}

void adopt_run_settings(const Executor& executor, BiasSettings& settings) {
  if (executor.begun.empty()) return;
  const EnsembleSettings& first = executor.begun.front().settings;
  if (settings.path == "auto") settings.path = first.path;
  const bool averaged = first.averaged_steps > 0;
  if (settings.method != (averaged ? BiasMethod::time_average : BiasMethod::ensemble)) return;
  const auto all_steps = [](const EnsembleSettings& job) { return job.steps + job.averaged_steps; };
  const auto unobserved_steps = [](const EnsembleSettings& job) { return job.steps; };
  if (!settings.time) settings.time = roundest_time(executor, all_steps);
  if (averaged && !settings.burn_in) settings.burn_in = roundest_time(executor, unobserved_steps);
  if (!settings.trajectories) settings.trajectories = first.trajectories;
}

}  // namespace shmc::study
