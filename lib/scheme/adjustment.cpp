#include "shmc/scheme/adjustment.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>
#include <utility>

#include "lib/model/preconditions.hpp"
#include "lib/scheme/reversible.hpp"

namespace shmc {
namespace {

double kinetic_energy(const State& state) {
  return std::inner_product(state.velocity.begin(), state.velocity.end(), state.velocity.begin(), 0.0) / 2;
}

/// Runs the stages and gives their work, or stops at one that is not finite. While the regime stays, the changes of U
/// telescope, so U is evaluated only at the two ends of each such stretch.
double work_of(const Model& model, const State& state, std::span<const Stage> stages, double h,
               const MetropolisTest::Runner& run) {
  const auto energy = [&] { return model.mixture.potential(state.regime).energy(state.position); };
  double work = 0;
  bool moving = false;
  for (const auto [substep, fraction] : stages) {
    switch (substep) {
      case Substep::flight:
      case Substep::drift:
        if (!std::exchange(moving, true)) work -= energy();
        break;
      case Substep::kick: work -= kinetic_energy(state); break;
      case Substep::switching:
        if (std::exchange(moving, false)) work += energy();
        if (!std::isfinite(work)) return work;
        detail::require_reversible(model, state.position);
        break;
      case Substep::refreshment:
      case Substep::thermostat: break;
    }
    run(substep, fraction * h);
    if (substep == Substep::kick) work += kinetic_energy(state);
  }
  return moving ? work + energy() : work;
}

}  // namespace

bool MetropolisTest::step(const Model& model, State& state, std::span<const Stage> stages, double h, const Runner& run,
                          Random& random) {
  detail::require(!stages.empty(), "a Metropolis test needs the stages of a word; switching Langevin has none");
  detail::require_fits(state, model.mixture);
  start_ = state;
  work_ = work_of(model, state, stages, h, run);
  if (std::isfinite(work_) && (work_ <= 0 || work_ < random.exponential())) return true;
  state = start_;
  for (double& v : state.velocity) v = -v;
  return false;
}

void detail::require_reversible(const Model& model, std::span<const double> x) {
  if (!model.rates.custom) return;
  const Generator q(model.mixture, model.rates, x);
  Vector logs;
  for (std::size_t i = 0; i < q.regimes(); ++i) logs.push_back(model.mixture.log_density(x, i));
  for (std::size_t i = 0; i < q.regimes(); ++i) {
    for (std::size_t j = 0; j < i; ++j) {
      const double top = std::max(logs[i], logs[j]);
      if (!std::isfinite(top)) continue;
      const double forward = std::exp(logs[i] - top) * q.rate(i, j);
      const double backward = std::exp(logs[j] - top) * q.rate(j, i);
      // For the rounding of the logarithms, for a rate written as a difference, and for underflow.
      const double allowed =
          (1e-9 + 1e-14 * std::abs(top)) * std::max(forward, backward) + 1e-13 * (q.rate(i, j) + q.rate(j, i)) + 1e-290;
      require(std::abs(forward - backward) <= allowed,
              "+MH needs reversible rates, ρ_i q_ij = ρ_j q_ji, but between regimes ", j + 1, " and ", i + 1,
              " the two sides stand as ", backward, " to ", forward, " where x₁ = ", x.front());
    }
  }
}

}  // namespace shmc
