#pragma once

#include <optional>
#include <string>
#include <vector>

#include "shmc/verify/checks.hpp"
#include "verify/oracle/simulator.hpp"

// Checks that hold a word's step to its law through the step alone, since a sampler may share no code between its step
// and its substeps. Each can be turned on one substep instead.

namespace shmc::verify {

/// A word's step, or one of its substeps.
struct Move {
  Scheme scheme;
  std::optional<Substep> substep;

  /// The word, or the letter.
  [[nodiscard]] std::string name() const;
  [[nodiscard]] bool is_adjusted() const { return !substep && scheme.is_adjusted(); }
  /// The part of h that it gives to a letter.
  [[nodiscard]] double share_of(Substep letter) const;
  [[nodiscard]] std::vector<SubstepCall> calls(double h, std::size_t steps) const;
  void run(Block& block, double h, std::size_t steps) const;
};

/// With no refreshment and no switch, the move is the right map to rounding, from many points of the bulk and far out.
Verdict check_move_map(const Sampler& sampler, const Model& model, const Move& move, const Budget& budget);
/// With no refreshment, it ends in each regime with the right probability.
Verdict check_move_switches(const Sampler& sampler, const Model& model, const Move& move, const Budget& budget);
/// After one move, a few and many, the joint law of x, v and the regime is that of a literal simulation.
Verdict check_move_law(const Sampler& sampler, const Model& model, const Move& move, const Budget& budget);
/// The normals and the waits that the move shows where there is no force have their laws, are independent, and do not
/// repeat.
Verdict check_move_variates(const Sampler& sampler, const Move& move, const Budget& budget);

}  // namespace shmc::verify
