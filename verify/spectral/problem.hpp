#pragma once

#include <string>
#include <vector>

#include "shmc/verify/solver.hpp"

namespace shmc::verify::spectral {

/// A `Problem` as the solver reads it. Tests plant faults with stages that no `Scheme` has.
struct StagedProblem {
  Model model;
  std::string name;           ///< of the scheme, for messages
  std::vector<Stage> stages;  ///< empty for switching Langevin
  double h = 0;

  [[nodiscard]] bool is_langevin() const { return stages.empty(); }
  /// As `Scheme::share_of`.
  [[nodiscard]] double share_of(Substep substep) const;
};

inline StagedProblem staged(const Problem& problem) {
  if (problem.scheme.is_adjusted()) {
    throw Unsolvable("a Metropolis test does not split into substeps. " + problem.scheme.name() +
                     " has no stationary bias; sample it to see the rest");
  }
  return {problem.model, problem.scheme.name(), problem.scheme.stages(), problem.h};
}

/// Above that of rest at the regime's centre.
double starting_energy(const Model& model);

/// Throws unless the problem is well formed and has few enough dimensions.
void require_valid(const StagedProblem& problem, const std::vector<Statistic>& statistics);
/// Also throws unless the chain has a stationary law with second moments.
void require_stationary_law(const StagedProblem& problem, const std::vector<Statistic>& statistics = {});

}  // namespace shmc::verify::spectral
