#pragma once

#include <optional>
#include <string>
#include <vector>

#include "experiments/command/command_line.hpp"
#include "shmc/ensemble/ensemble.hpp"
#include "shmc/io/checkpoint.hpp"

namespace shmc::app {

/// How ensembles are run. None of it changes their digits.
struct RunnerOptions {
  unsigned threads = 0;
  std::string checkpoint{};
};

/// The flags that set them.
Options runner_options(RunnerOptions& options);

struct Job {
  std::string label;    ///< for people, such as "SEBES, h = 0.9"
  std::string subject;  ///< the model's fingerprint, the scheme and the observables: all that `settings()` leaves out
  Ensemble ensemble;
};

/// Every ensemble of the command goes through here, to be shared among threads and MPI ranks, and checkpointed.
class Runner {
 public:
  explicit Runner(const RunnerOptions& options);

  /// One tally a job, the same on every rank. Progress and the time left cover them all.
  std::vector<Tally> run(const std::vector<Job>& jobs);

 private:
  void finish(const std::vector<Job>& jobs, Batch& batch);

  unsigned threads_;
  std::optional<Checkpoint> checkpoint_;  // on the first rank only
};

}  // namespace shmc::app
