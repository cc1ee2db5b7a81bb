#pragma once

#include <functional>
#include <span>
#include <string>
#include <vector>

#include "verify/checks/experiment.hpp"
#include "verify/oracle/simulator.hpp"

namespace shmc::verify {

/// Holds a sampler to the literal simulation of some calls. Sample n of either sets out from
/// `starts[n % starts.size()]`. It refers to the model, the simulator and the starts.
class LiteralComparison {
 public:
  using PairObserver = std::function<void(const State& start, const State& end, const State& literal)>;

  LiteralComparison(const ReferenceModel& reference, Simulator& simulator, std::span<const State> starts,
                    std::vector<SubstepCall> calls);

  [[nodiscard]] const State& start(std::size_t sample) const { return starts_[sample % starts_.size()]; }
  /// A new simulation from that sample's start. The next one overwrites it.
  const State& simulate(std::size_t sample);
  /// Simulates that many samples now and stores them, so that several samplers share the work.
  void store(std::size_t samples);

  /// Runs `action`, which should have the law of the calls, and compares the moments of the two ends. A state that is
  /// not finite or not the model's fails. `observe` sees every other pair, and a `setting` begins each label.
  void compare(Comparisons& comparisons, const Sampler& sampler, const Action& action, const Budget& budget,
               const PairObserver& observe = {}, const std::string& setting = "");

 private:
  const ReferenceModel& reference_;
  Simulator& simulator_;
  std::span<const State> starts_;
  std::vector<SubstepCall> calls_;
  std::vector<State> stored_;
  State last_;
};

}  // namespace shmc::verify
