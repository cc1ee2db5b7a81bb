#pragma once

#include <cstdint>
#include <functional>
#include <string>
#include <vector>

#include "shmc/ensemble/moments.hpp"
#include "shmc/ensemble/observable.hpp"

namespace shmc {

/// Each trajectory takes `steps` steps from the model's start, then yields φ there or, if `averaged_steps` is positive,
/// the mean of φ after each of that many further steps. Trajectories are independent, so the standard error across
/// them allows for all autocorrelation within them.
struct EnsembleSettings {
  double h = 0;
  std::uint64_t steps = 0;
  std::uint64_t averaged_steps = 0;
  std::uint64_t trajectories = 0;
  std::uint64_t seed = 1;
  std::string path = "auto";  ///< see `available_paths`
};

struct Tally {
  std::vector<Moments> moments;  ///< one an observable, over the trajectories that did not diverge
  std::uint64_t diverged = 0;    ///< unless this is 0, the moments do not estimate the chain's

  void merge(const Tally& other);
};

/// Block b draws from stream (seed, b), and tallies merge in the order of b. So the digits do not depend on how
/// blocks are shared among threads or machines.
class Ensemble {
 public:
  Ensemble(Model model, Scheme scheme, EnsembleSettings settings, std::vector<Observable> observables);

  /// Runs every block, in memory independent of their number. `threads` = 0 uses every core. `progress` is called on
  /// this thread with the fraction done, and may throw to stop the run.
  [[nodiscard]] Tally run(unsigned threads = 0, const std::function<void(double)>& progress = {}) const;

  [[nodiscard]] std::uint64_t blocks() const;
  /// One tally a block, for callers that share out or checkpoint the work themselves.
  [[nodiscard]] std::vector<Tally> run_blocks(std::uint64_t first, std::uint64_t count, unsigned threads = 0) const;

  /// With the path resolved.
  [[nodiscard]] const EnsembleSettings& settings() const { return settings_; }

 private:
  [[nodiscard]] Tally run_block(std::uint64_t index) const;

  Model model_;
  Scheme scheme_;
  EnsembleSettings settings_;
  std::vector<Observable> observables_;
};

}  // namespace shmc
