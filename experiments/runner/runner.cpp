#include "experiments/runner/runner.hpp"

#include "experiments/cli/shared_options.hpp"
#include "experiments/output/console.hpp"

namespace shmc::app {
namespace {

double work(const Job& job) {
  const EnsembleSettings& settings = job.ensemble.settings();
  return static_cast<double>(settings.trajectories) * static_cast<double>(1 + settings.steps + settings.averaged_steps);
}

}  // namespace

Options runner_options(RunnerOptions& options) { return {threads_option(options.threads)}; }

std::vector<Tally> Runner::run(const std::vector<Job>& jobs) {
  double total = 0;
  for (const Job& job : jobs) total += work(job);

  Progress progress;
  std::vector<Tally> tallies;
  double done = 0;
  for (const Job& job : jobs) {
    const auto report = [&](double fraction) { progress.update(job.label, (done + fraction * work(job)) / total); };
    tallies.push_back(job.ensemble.run(options_.threads, report));
    done += work(job);
  }
  return tallies;
}

}  // namespace shmc::app
