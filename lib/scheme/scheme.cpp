#include "shmc/scheme/scheme.hpp"

#include <cmath>
#include <limits>

#include "lib/scheme/reversible.hpp"
#include "lib/substep/limits.hpp"

namespace shmc {
namespace {

using detail::require;

void require_step(double h) {
  require(h > 0 && std::isfinite(h), "the step size must be positive and finite, not ", h);
}

}  // namespace

std::uint64_t step_count(double time, double h) {
  require_step(h);
  require(time >= 0 && std::isfinite(time), "the time must be finite and at least 0, not ", time);
  // The time, the step and their quotient are each rounded once.
  const double steps = std::floor(time / h * (1 + 4 * std::numeric_limits<double>::epsilon()));
  require(steps <= 1e14, "time ", time, " at step size ", h, " is more than 1e14 steps");
  return static_cast<std::uint64_t>(steps);
}

void validate(const Model& model, const Scheme& scheme, double h) {
  validate(model);
  require_step(h);
  require(scheme.switches() || model.mixture.regimes() == 1, "the scheme ", scheme.name(),
          " has no S, so it would never leave the first of this model's ", model.mixture.regimes(),
          " regimes: use a word such as SEBES");
  if (scheme.is_langevin()) {
    detail::require_langevin_probability(1 / largest_langevin_step(model), h);
  } else {
    detail::require_refreshments(model.refreshment.rate, h);
  }
  if (scheme.is_adjusted()) {
    for (const Component& component : model.mixture.components()) {
      detail::require_reversible(model, component.potential->centre());
    }
  }
}

}  // namespace shmc
