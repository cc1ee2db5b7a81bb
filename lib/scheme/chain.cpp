#include "shmc/scheme/chain.hpp"

#include <cmath>
#include <numeric>

#include "lib/substep/limits.hpp"
#include "lib/substep/trial.hpp"
#include "shmc/model/cancellation.hpp"
#include "shmc/substep/flight.hpp"
#include "shmc/substep/switching.hpp"

namespace shmc {
namespace {

Model validated(Model model) {
  validate(model);
  return model;
}

}  // namespace

Chain::Chain(Model model, Stream stream)
    : model_(validated(std::move(model))),
      random_(stream),
      state_(starting_state(model_)),
      gradient_(model_.mixture),
      generator_(Matrix(1, 1)) {}

void Chain::flight(double t) { flight_cholesky(state_, t, model_.refreshment, random_); }

void Chain::kick(double t) { shmc::kick(state_, t, gradient_); }

void Chain::switch_regime(double t) {
  enter(shmc::switch_regime(generator(), state_.regime, t, random_, model_.switch_method));
}

void Chain::drift_for(double t) { shmc::drift_for(state_, t); }

void Chain::refresh_for(double t) { shmc::refresh_for(state_, t, model_.refreshment, random_); }

void Chain::thermalise_for(double t) { shmc::thermalise_for(state_, t, model_.refreshment, random_); }

// The force and the rates are both those of the old state.
void Chain::langevin(double h) {
  detail::require_duration(h);
  const std::span<const double> slope = gradient_.at(state_);
  enter(detail::euler_switch(generator(), state_.regime, h, random_));
  for (std::size_t k = 0; k < slope.size(); ++k)
    state_.position[k] += -h / 2 * slope[k] + std::sqrt(h) * random_.normal();
}

void Chain::advance(const Scheme& scheme, double h, std::uint64_t steps) {
  for (std::uint64_t n = 0; n < steps; ++n) {
    if (n % 16 == 15) cancellation_point();
    if (scheme.is_langevin()) {
      langevin(h);
    } else if (scheme.is_adjusted()) {
      adjusted_step(scheme, h);
    } else {
      step(*this, scheme.stages(), h);
    }
  }
}

void Chain::adjusted_step(const Scheme& scheme, double h) {
  const std::uint64_t switches_before = switches_;
  const auto run = [this](Substep substep, double t) { apply(*this, substep, t); };
  if (test_.step(model_, state_, scheme.stages(), h, run, random_)) return;
  ++rejections_;
  if (detail::is_unstable(test_.work())) ++unstable_proposals_;
  switches_ = switches_before;
}

void Chain::set_state(const State& state) {
  detail::require_fits(state, model_.mixture);
  state_ = state;
}

const Generator& Chain::generator() {
  if (generator_position_ != state_.position) {
    generator_position_.clear();  // so that rates that throw leave nothing stale
    generator_.assign(model_.mixture, model_.rates, state_.position);
    generator_position_ = state_.position;
  }
  return generator_;
}

void Chain::enter(std::size_t regime) {
  if (regime != state_.regime) ++switches_;
  state_.regime = regime;
}

DivergenceTest::DivergenceTest(const Model& model) : mixture_(validated(model).mixture) {
  const State start = starting_state(model);
  for (const Component& component : mixture_.components()) {
    const double at_centre = component.potential->energy(component.potential->centre());
    levels_.push_back(std::isfinite(at_centre) ? at_centre : component.potential->energy(start.position));
  }
  ceiling_ = energy(start) + 1000 * (static_cast<double>(mixture_.dimension()) + std::abs(energy(start)));
}

bool DivergenceTest::operator()(const State& state) const {
  const double reached = energy(state);
  return !std::isfinite(reached) || reached > ceiling_;
}

double DivergenceTest::energy(const State& state) const {
  detail::require_fits(state, mixture_);
  const Vector& v = state.velocity;
  const double kinetic = std::inner_product(v.begin(), v.end(), v.begin(), 0.0) / 2;
  return mixture_.potential(state.regime).energy(state.position) - levels_[state.regime] + kinetic;
}

}  // namespace shmc
