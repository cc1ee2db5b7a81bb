#include "lib/substep/refreshment.hpp"

#include "lib/substep/limits.hpp"
#include "shmc/substep/flight.hpp"

namespace shmc {
namespace {

void damp(State& state, detail::Damping damping, Random& random) {
  for (double& v : state.velocity) v = damping.keep * v + damping.noise * random.normal();
}

}  // namespace

void refresh_for(State& state, double t, const Refreshment& refreshment, Random& random) {
  detail::require_refreshments(refreshment.rate, t);
  const auto count = static_cast<double>(random.poisson(refreshment.rate * t));
  if (count == 0) return;
  const double tangent = std::tan(refreshment.angle);  // cos²φ = 1 / (1 + tan²φ) keeps its digits at 0 and at π/2
  damp(state, detail::damping(-count * std::log1p(tangent * tangent)), random);
}

void thermalise_for(State& state, double t, const Refreshment& refreshment, Random& random) {
  detail::require_duration(t);
  detail::require(refreshment.rate >= 0, "the refreshment rate must be at least 0, not ", refreshment.rate);
  damp(state, detail::thermostat_damping(refreshment, t), random);
}

}  // namespace shmc
