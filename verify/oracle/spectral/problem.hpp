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
};

inline StagedProblem staged(const Problem& problem) {
  return {problem.model, problem.scheme.name(), problem.scheme.stages(), problem.h};
}

/// Throws unless the problem is well formed and has few enough dimensions.
void require_valid(const StagedProblem& problem, const std::vector<Statistic>& statistics);
/// Also throws unless the chain has a stationary law with second moments.
void require_stationary_law(const StagedProblem& problem, const std::vector<Statistic>& statistics = {});

}  // namespace shmc::verify::spectral
