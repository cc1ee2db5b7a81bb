#pragma once

#include <fstream>
#include <optional>
#include <string>
#include <vector>

#include "experiments/command/command_line.hpp"
#include "experiments/command/runner/rounds.hpp"
#include "shmc/io/checkpoint.hpp"
#include "shmc/study/bias.hpp"

namespace shmc::app {

/// How ensembles are run. None of it changes their digits.
struct RunnerOptions {
  unsigned threads = 0;
  std::string checkpoint{};
  std::string timing{};
};

/// The flags that set them.
Options runner_options(RunnerOptions& options);

/// Every ensemble of the command goes through here, to be shared among threads and MPI ranks, and checkpointed.
class EnsembleRunner {
 public:
  explicit EnsembleRunner(const RunnerOptions& options);

  /// One tally for each job on that model, the same on every rank. Progress and the time left cover them all.
  std::vector<Tally> run(const std::string& fingerprint, const std::vector<study::Job>& jobs);
  /// Lends this runner to a study of that model. Every rank must call it.
  study::Executor executor(const Model& model);

 private:
  void finish(const std::vector<study::Job>& jobs, io::Batch& batch);
  void record_timing(const TimeSpent& spent, double seconds);

  unsigned threads_;
  std::optional<io::Checkpoint> checkpoint_;  // on the first rank only
  std::ofstream timing_;                      // likewise
};

}  // namespace shmc::app
