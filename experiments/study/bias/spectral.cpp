#include "experiments/study/bias/spectral.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <mutex>

#include "experiments/command/console.hpp"
#include "lib/ensemble/threads.hpp"
#include "shmc/verify/solver.hpp"

namespace shmc::study {
namespace {

namespace spectral = verify::spectral;

/// In the observable's own units. A stationary bias falls with h, and keeps three digits or so as it does.
double default_accuracy(const Study& study, const Curve& curve, double h) {
  const double unit = std::pow(study.scales.widest, study.quantity.degree());
  const double fall = study.settings.time ? 1 : std::pow(5 * h / curve.stability_limit, curve.theoretical_order);
  return 5e-6 * unit * std::clamp(fall, 1e-5, 1.0);
}

/// Gives a warning if the accuracy was not met.
std::optional<std::string> solve_row(const Study& study, const Curve& curve, Row& row, std::optional<double> accuracy) {
  const spectral::Problem problem{study.file.model, curve.scheme, row.h};
  const spectral::Settings settings{accuracy.value_or(default_accuracy(study, curve, row.h)), 0,
                                    accuracy ? 4e10 : 1e10};
  const std::vector<spectral::Statistic> statistics{study.quantity};
  if (study.settings.time) row.steps = step_count(*study.settings.time, row.h);
  try {
    const spectral::Solution solution = row.steps ? means_after(problem, *row.steps, statistics, settings)
                                                  : stationary_means(problem, statistics, settings);
    row.estimate = solution.estimates[0].value;
    row.error = solution.estimates[0].error;
    if (solution.converged) return std::nullopt;
    return fmt::format("{}, h = {:g}: the solver aimed at an error of {:.1e} and reached {:.1e} ({})", curve.name,
                       row.h, settings.tolerance, row.error, solution.method);
  } catch (const spectral::Unsolvable& refusal) {
    throw InputError(fmt::format("{}, h = {:g}: {}. Use --method ensemble or --method time-average, which sample",
                                 curve.name, row.h, refusal.what()));
  }
}

}  // namespace

void run_tasks(std::string_view label, const std::vector<std::function<void()>>& tasks, unsigned threads) {
  Progress progress;
  std::mutex mutex;
  double done = 0;
  detail::parallel_for(tasks.size(), threads, [&](std::uint64_t n) {
    tasks[n]();
    const std::scoped_lock lock(mutex);
    progress.update(label, ++done / static_cast<double>(tasks.size()));
  });
}

void solve(Study& study, std::optional<double> accuracy, unsigned threads) {
  if (study.settings.burn_in || study.settings.trajectories) {
    throw InputError("--method spectral samples nothing, so it takes neither --burn-in nor --trajectories");
  }
  std::vector<std::function<void()>> tasks;
  std::vector<std::optional<std::string>> warnings;
  for (Curve& curve : study.curves) {
    for (Row& row : curve.rows) {
      tasks.emplace_back([&, n = tasks.size()] { warnings[n] = solve_row(study, curve, row, accuracy); });
    }
  }
  warnings.resize(tasks.size());
  run_tasks("solving", tasks, threads);
  for (const auto& warning : warnings) study.add_warning(warning);
}

}  // namespace shmc::study
