#pragma once

#include <optional>
#include <stdexcept>
#include <vector>

#include "shmc/verify/budget.hpp"
#include "shmc/verify/sampler.hpp"
#include "verify/oracle/draws.hpp"
#include "verify/oracle/identities.hpp"
#include "verify/tester/step_series.hpp"

// Runs a sampler of which nothing is known but its step. What h means to it, and its decorrelation time, are found by
// pilot runs. Those have streams of their own, so the choices that they make cost no false alarms.

namespace shmc::verify {

/// A step threw, or left a state that is not finite or not the model's.
struct Diverged : std::runtime_error {
  explicit Diverged(Conclusion found) : std::runtime_error(found.text), cause(std::move(found)) {}

  Conclusion cause;
};

/// New trajectories, one from each start. Its members throw `Diverged`.
class Chains {
 public:
  Chains(const Sampler& sampler, const Model& model, Scheme scheme, std::span<const State> starts,
         const Budget& budget);

  /// The states after that many more steps.
  const std::vector<State>& advance(double h, std::uint64_t steps);

 private:
  Scheme scheme_;
  std::size_t regimes_;
  std::vector<std::unique_ptr<Block>> blocks_;
  std::vector<State> states_;
};

/// A sampler on one model. It refers to the sampler.
class ChainRunner {
 public:
  ChainRunner(const Sampler& sampler, const Model& model, Scheme scheme, const Budget& budget);

  [[nodiscard]] const ReferenceModel& reference() const { return reference_; }
  [[nodiscard]] const Identities& identities() const { return identities_; }
  /// Draws of the target.
  [[nodiscard]] std::span<const State> pilot() const { return pilot_; }
  /// If not, the starts are only in the bulk, and get a longer burn-in.
  [[nodiscard]] bool starts_exactly() const { return exact_; }
  [[nodiscard]] Chains chains(std::span<const State> starts, const Budget& budget) const;

  /// A step at which faults show and the chain still works: the largest found, up to about three times the model's
  /// shortest length, at which the bias is moderate at least half as many steps move as at a tiny one, and the
  /// sampler's output still depends on h. Throws `Diverged` if every step does.
  double largest_step();
  /// The steps after which the coordinates, the energy and the regime all stay correlated with their starts by less
  /// than 1/4. Empty if that is more than `limit`.
  [[nodiscard]] std::optional<std::uint64_t> decorrelation_steps(double h, std::uint64_t limit) const;
  /// Time averages over about `budget.samples` such decorrelation times in all, and at most 40 steps for each of those.
  std::vector<BiasEstimate> biases(double h, std::uint64_t lag, const Budget& budget);

 private:
  /// A few steps of one block, from the same starts and variates whatever h is.
  struct PilotMove {
    double moved = 0;     ///< the steps that changed x
    double end = absent;  ///< a digest of where they led
  };
  struct Schedule {
    std::uint64_t burn_in;
    std::uint64_t stride;
    std::uint64_t observations;
  };

  PilotMove try_step(double h);
  /// The largest of any identity in a short run; infinite if that diverges.
  double rough_bias(double h);
  void observe(std::span<const State> starts, double h, Schedule schedule, const Budget& budget,
               std::vector<Sample>& averages);

  const Sampler& sampler_;
  Scheme scheme_;
  Budget budget_;
  ReferenceModel reference_;
  TargetDraws draws_;
  bool exact_;
  std::vector<State> pilot_;
  Identities identities_;
  RobustScales scales_;
  Conclusion last_divergence_;
};

}  // namespace shmc::verify
