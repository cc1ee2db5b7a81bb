#include "verify/spectral/problem.hpp"

#include <algorithm>
#include <cmath>

#include <fmt/format.h>

#include "verify/numerics/dense.hpp"
#include "verify/oracle/statistic.hpp"
#include "verify/spectral/stability.hpp"

namespace shmc::verify::spectral {

double StagedProblem::share_of(Substep substep) const {
  double sum = 0;
  for (const Stage& stage : stages) sum += stage.substep == substep ? stage.fraction : 0;
  return sum;
}

double starting_energy(const Model& model) {
  const State start = starting_state(model);
  const Potential& potential = model.mixture.potential(start.regime);
  const double height = potential.energy(start.position) - potential.energy(potential.centre());
  return std::max(0.0, height) + dot(start.velocity, start.velocity) / 2;
}

void require_valid(const StagedProblem& problem, const std::vector<Statistic>& statistics) {
  validate(problem.model);
  const Mixture& mixture = problem.model.mixture;
  const bool switches = problem.is_langevin() || problem.share_of(Substep::switching) > 0;
  if (!switches && mixture.regimes() > 1) {
    throw InputError(fmt::format("the scheme {} must hold, with several regimes, S", problem.name));
  }
  if (!(problem.h > 0) || std::isinf(problem.h)) throw InputError("h must be positive and finite");
  for (const Statistic& statistic : statistics) require_fits(statistic, mixture);
  if (mixture.dimension() > 3) {
    throw Unsolvable(fmt::format("it handles at most 3 dimensions, and the model has {}", mixture.dimension()));
  }
}

void require_stationary_law(const StagedProblem& problem, const std::vector<Statistic>& statistics) {
  require_valid(problem, statistics);
  if (!problem.is_langevin() && problem.model.refreshment.rate == 0) {
    throw Unsolvable("without refreshment the chain need not have one stationary law");
  }
  for (const double curvature : gaussian_curvatures(problem.model.mixture)) {
    const Oscillator oscillator{problem.stages, problem.model.refreshment, curvature};
    if (oscillator.is_unstable(problem.h)) {
      throw Unsolvable(fmt::format("h = {:g} is past the stability limit of {}, which is {:.4g}", problem.h,
                                   problem.name, oscillator.stability_limit()));
    }
  }
}

}  // namespace shmc::verify::spectral
