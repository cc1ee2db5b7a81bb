#pragma once

#include <string>
#include <vector>

#include "experiments/cli/command_line.hpp"
#include "shmc/ensemble/ensemble.hpp"

namespace shmc::app {

/// How ensembles are run. None of it changes their digits.
struct RunnerOptions {
  unsigned threads = 0;
};

/// The flags that set them.
Options runner_options(RunnerOptions& options);

struct Job {
  std::string label;    ///< for people, such as "SEBES, h = 0.9"
  std::string subject;  ///< the model's fingerprint, the scheme and the observables: all that `settings()` leaves out
  Ensemble ensemble;
};

/// Every ensemble of the command goes through here.
class Runner {
 public:
  explicit Runner(RunnerOptions options) : options_(options) {}

  /// One tally a job. Progress and the time left cover them all.
  std::vector<Tally> run(const std::vector<Job>& jobs);

 private:
  RunnerOptions options_;
};

}  // namespace shmc::app
