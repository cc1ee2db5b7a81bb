#include "shmc/substep/kick.hpp"

#include "lib/model/preconditions.hpp"

namespace shmc {

std::span<const double> GradientCache::at(const State& state) {
  detail::require_fits(state, mixture_);
  if (state.regime != regime_ || state.position != position_) {
    position_.clear();  // so that a potential that throws leaves nothing stale
    mixture_.potential(state.regime).gradient(state.position, gradient_);
    position_ = state.position;
    regime_ = state.regime;
    ++evaluations_;
  }
  return gradient_;
}

void kick(State& state, double t, GradientCache& gradient) {
  const std::span<const double> slope = gradient.at(state);
  for (std::size_t k = 0; k < slope.size(); ++k) state.velocity[k] -= t * slope[k];
}

}  // namespace shmc
