#pragma once

#include <functional>
#include <span>

#include "shmc/model/model.hpp"
#include "shmc/model/word.hpp"
#include "shmc/random.hpp"

namespace shmc {

/// "+MH": a step of a palindrome is a proposal, accepted with probability min(1, exp(-W)).
///
/// The work W is the change of U over every A and E, and of |v|²/2 over every B. R, O and S are reversible for the
/// target, and add nothing. A rejection restores the position and the regime, and reverses the old velocity.
class MetropolisTest {
 public:
  /// Runs a substep, for a time, on the state under test.
  using Runner = std::function<void(Substep, double t)>;

  /// One step, and whether it was accepted. Throws `InputError` if it meets custom rates that are not reversible.
  bool step(const Model& model, State& state, std::span<const Stage> stages, double h, const Runner& run,
            Random& random);
  /// That of the last step.
  [[nodiscard]] double work() const { return work_; }

 private:
  State start_;
  double work_ = 0;
};

}  // namespace shmc
