#include "verify/oracle/simulator.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>

#include "shmc/error.hpp"
#include "shmc/model/cancellation.hpp"
#include "verify/numerics/dense.hpp"
#include "verify/oracle/draws.hpp"
#include "verify/oracle/noise.hpp"
#include "verify/oracle/ode.hpp"

namespace shmc::verify {
namespace {

double sum(std::span<const double> values) { return std::accumulate(values.begin(), values.end(), 0.0); }

std::vector<Ending> split_by_kick(const ReferenceModel& reference, const std::vector<Ending>& endings, double t) {
  std::vector<Ending> split;
  Vector force(reference.dimension());
  for (const Ending& ending : endings) {
    for (std::size_t i = 0; i < reference.regimes(); ++i) {
      if (ending.probabilities[i] <= 0) continue;
      split.push_back({ending.position, ending.velocity, Vector(reference.regimes())});
      split.back().probabilities[i] = ending.probabilities[i];
      reference.gradient(ending.position, i, force);
      add_scaled(split.back().velocity, -t, force);
    }
  }
  return split;
}

void mix_regimes(const ReferenceModel& reference, Ending& ending, double t) {
  const Matrix p = transition_probabilities(reference.generator(ending.position), t);
  Vector after(p.rows());
  for (std::size_t i = 0; i < p.rows(); ++i) add_scaled(after, ending.probabilities[i], p.row(i));
  ending.probabilities = after;
}

}  // namespace

std::vector<SubstepCall> spell_out(const Scheme& scheme, double h, std::size_t steps) {
  std::vector<SubstepCall> calls;
  for (std::size_t n = 0; n < steps; ++n) {
    if (scheme.is_langevin()) calls.push_back({std::nullopt, h});
    for (const auto [substep, fraction] : scheme.stages()) calls.push_back({substep, fraction * h});
    if (!scheme.is_adjusted()) continue;
    calls[calls.size() - scheme.stages().size()].opens = true;
    calls.back().closes = true;
  }
  return calls;
}

Simulator::Simulator(const ReferenceModel& reference, std::uint64_t seed)
    : reference_(reference), noise_(std::make_unique<Noise>(seed)), force_(reference.dimension()) {}

Simulator::~Simulator() = default;

void Simulator::apply(State& state, SubstepCall call) {
  if (call.opens) {
    proposed_from_ = state;
    work_ = 0;
  }
  if (!proposed_from_) return run(state, call);
  work_ -= working_energy(state, *call.substep);
  run(state, call);
  work_ += working_energy(state, *call.substep);
  if (!call.closes) return;
  if (!(noise_->uniform() < std::exp(-work_))) {
    state = *proposed_from_;
    add_scaled(state.velocity, -2, proposed_from_->velocity);
  }
  proposed_from_.reset();
}

double Simulator::working_energy(const State& state, Substep substep) const {
  switch (substep) {
    case Substep::flight:
    case Substep::drift: return reference_.energy(state.position, state.regime);
    case Substep::kick: return dot(state.velocity, state.velocity) / 2;
    case Substep::switching:
    case Substep::refreshment:
    case Substep::thermostat: break;
  }
  return 0;
}

void Simulator::run(State& state, SubstepCall call) {
  if (!call.substep) return langevin(state, call.t);
  switch (*call.substep) {
    case Substep::flight: return fly(state, call.t);
    case Substep::kick: return kick(state, call.t);
    case Substep::switching: return switch_regime(state, call.t);
    case Substep::drift: return add_scaled(state.position, call.t, state.velocity);
    case Substep::refreshment: return refresh_in_place(state, call.t);
    case Substep::thermostat: return diffuse_velocity(state, call.t);
  }
}

void Simulator::refresh_in_place(State& state, double t) {
  while ((t -= noise_->wait(reference_.model().refreshment.rate)) > 0) refresh(state);
}

// Doob's form: v(t) = exp(-γt) (v + W(exp(2γt) - 1)) for a Brownian motion W. After γt = 40, nothing is left of v.
void Simulator::diffuse_velocity(State& state, double t) {
  const auto [rate, angle] = reference_.model().refreshment;
  const double damping = std::min(rate * std::sin(angle) * std::tan(angle / 2) * t, 40.0);
  const double spread = std::sqrt(std::expm1(2 * damping));
  for (double& v : state.velocity) v = (v + spread * noise_->normal()) / std::exp(damping);
}

void Simulator::kick(State& state, double t) {
  reference_.gradient(state.position, state.regime, force_);
  add_scaled(state.velocity, -t, force_);
}

void Simulator::refresh(State& state) {
  const double keep = std::cos(reference_.model().refreshment.angle);
  const double fresh = std::sin(reference_.model().refreshment.angle);
  for (double& v : state.velocity) v = keep * v + fresh * noise_->normal();
}

void Simulator::fly(State& state, double t) {
  while (true) {
    const double wait = noise_->wait(reference_.model().refreshment.rate);
    add_scaled(state.position, std::min(wait, t), state.velocity);
    if ((t -= wait) <= 0) return;
    refresh(state);
  }
}

void Simulator::switch_regime(State& state, double t) {
  const Vector logs = reference_.log_densities(state.position);
  for (int jumps = 0; jumps < 30; ++jumps) {
    const Vector rates = reference_.rates(state.position, logs, state.regime);
    if ((t -= noise_->wait(sum(rates))) <= 0) return;
    state.regime = noise_->choose(rates);
  }
  state.regime = noise_->choose(transition_probabilities(reference_.generator(state.position), t).row(state.regime));
}

bool Simulator::try_switch(State& state, double clock) {
  const Vector rates = reference_.rates(state.position, reference_.log_densities(state.position), state.regime);
  if (noise_->uniform() * clock < sum(rates)) state.regime = noise_->choose(rates);
  return sum(rates) <= clock * (1 + 1e-9);
}

void Simulator::langevin(State& state, double h) {
  reference_.gradient(state.position, state.regime, force_);
  try_switch(state, 1 / h);
  add_scaled(state.position, -h / 2, force_);
  for (double& x : state.position) x += std::sqrt(h) * noise_->normal();
}

void Simulator::follow_hamilton(State& state, double t) const {
  const std::size_t d = reference_.dimension();
  const double unit = reference_.length();  // of distance, so that one tolerance fits x and v
  Vector y(2 * d);
  Vector x(d);
  std::ranges::copy(state.velocity, &y[d]);
  const auto field = [&](const Vector& at, Vector& slope) {
    for (std::size_t k = 0; k < d; ++k) x[k] = state.position[k] + unit * at[k];
    reference_.gradient(x, state.regime, std::span(slope).last(d));
    for (std::size_t k = 0; k < d; ++k) {
      slope[k] = at[d + k] / unit;
      slope[d + k] = -slope[d + k];
    }
  };
  solve_ode(field, y, t, 1e-6);
  add_scaled(state.position, unit, y);
  std::copy_n(&y[d], d, state.velocity.begin());
}

bool Simulator::evolve(State& state, double t) {
  cancellation_point();
  const double refreshing = reference_.model().refreshment.rate;
  const double switching = reference_.rate_bound();
  while (true) {
    const double wait = noise_->wait(refreshing + switching);
    follow_hamilton(state, std::min(wait, t));
    if ((t -= wait) <= 0) return true;
    if (noise_->uniform() * (refreshing + switching) < refreshing) {
      refresh(state);
    } else if (!try_switch(state, switching)) {
      return false;
    }
  }
}

std::vector<State> Simulator::draw_from_target(std::size_t count) {
  return TargetDraws(reference_).exact(count, *noise_);
}

std::vector<Ending> enumerate_endings(const ReferenceModel& reference, const State& start,
                                      const std::vector<SubstepCall>& calls) {
  std::vector<Ending> endings = {{start.position, start.velocity, Vector(reference.regimes())}};
  endings.front().probabilities[start.regime] = 1;
  for (const auto& [substep, t, opens, closes] : calls) {
    if (!substep || opens) throw InputError("the endings of Langevin and of an adjusted word are not listed");
    switch (*substep) {
      case Substep::refreshment:
      case Substep::thermostat: break;
      case Substep::flight:
      case Substep::drift:
        for (Ending& ending : endings) add_scaled(ending.position, t, ending.velocity);
        break;
      case Substep::kick: endings = split_by_kick(reference, endings, t); break;
      case Substep::switching:
        for (Ending& ending : endings) mix_regimes(reference, ending, t);
        break;
    }
  }
  return endings;
}

}  // namespace shmc::verify
