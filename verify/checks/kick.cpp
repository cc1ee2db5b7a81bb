#include <algorithm>
#include <cmath>
#include <cstddef>
#include <utility>

#include <fmt/format.h>

#include "verify/checks/experiment.hpp"
#include "verify/numerics/dense.hpp"
#include "verify/oracle/draws.hpp"
#include "verify/oracle/ode.hpp"
#include "verify/oracle/simulator.hpp"

namespace shmc::verify {
namespace {

void compare_potential(Comparisons& comparisons, const ReferenceModel& reference, std::size_t regime, const Vector& x,
                       const std::string& where) {
  const Mixture& mixture = reference.model().mixture;
  const Potential& potential = mixture.potential(regime);
  const double energy = reference.energy(x, regime);
  const double size = 1 + std::abs(energy) + reference.shapes()[regime].ripple_depth();
  comparisons.close("energy" + where, potential.energy(x), energy, reference.rounding() * size);
  comparisons.close("log density" + where, mixture.log_density(x, regime), reference.log_weight(regime) - energy,
                    reference.rounding() * size + 1e-15 * std::abs(reference.log_weight(regime)));
  Vector gradient(x.size());
  potential.gradient(x, gradient);
  for (std::size_t k = 0; k < x.size(); ++k) {
    const auto along_axis = [&](double step) {
      Vector y = x;
      y[k] += step;
      return potential.energy(y);
    };
    const auto [slope, error] = differentiate(along_axis, reference.length() / 100, reference.noise() * size);
    comparisons.close("gradient" + where, gradient[k], slope, error + 1e-9 / reference.length());
  }
}

/// One derivative at each of many draws from a regime, since a gradient may be wrong in one patch alone. Differences
/// across a kink are wrong, so a point fails only if ever shorter ones disagree with its gradient too.
void compare_in_bulk(Comparisons& comparisons, const ReferenceModel& reference, std::size_t regime) {
  constexpr std::size_t points = 8192;
  const Component& component = reference.model().mixture.components()[regime];
  const ReferenceModel alone({.mixture = {component}});
  const std::string label =
      fmt::format("a derivative at one of {} points in the bulk of regime {}", points, regime + 1);
  Vector gradient(reference.dimension());
  for (const State& draw : TargetDraws(alone).best(points, regime)) {
    const Vector& direction = draw.velocity;
    const auto along = [&](double step) {
      Vector y = draw.position;
      add_scaled(y, step, direction);
      return component.potential->energy(y);
    };
    component.potential->gradient(draw.position, gradient);
    const double claimed = dot(gradient, direction);
    const double speed = std::sqrt(dot(direction, direction));
    const double noise = reference.noise() * (1 + std::abs(along(0)));
    Derivative found{};
    for (const double shrink : {1e-2, 3e-4, 1e-5}) {
      found = differentiate(along, shrink * alone.length() / speed, noise);
      found.error += 1e-9 * speed / alone.length();
      if (std::abs(claimed - found.value) <= found.error) break;
    }
    comparisons.close(label, claimed, found.value, found.error);
  }
}

std::vector<State> read_all(Block& block) {
  const States& states = block.states();
  std::vector<State> all(states.size);
  for (std::size_t n = 0; n < all.size(); ++n) states.read(n, all[n]);
  return all;
}

class KickAudit {
 public:
  explicit KickAudit(const ReferenceModel& reference) : reference_(reference) {
    comparisons.blurred_by(reference.rounding());
  }

  void kick(Block& block, double t, const std::string& when) {
    std::vector<State> expected = read_all(block);
    for (State& state : expected) {
      const auto field = [&](const Vector&, Vector& slope) {
        reference_.gradient(state.position, state.regime, slope);
        for (double& entry : slope) entry = -entry;
      };
      // A sampler that has already blown up fails the comparison instead.
      if (std::isfinite(dot(state.position, state.velocity))) solve_ode(field, state.velocity, t);
    }
    block.kick(t);
    compare(block, expected, t, "after a kick " + when);
  }

  void kick_there_and_back(Block& block, double t) {
    const std::vector<State> before = read_all(block);
    for (int leg = 0; leg < 2; ++leg) {
      block.kick(t);
      std::size_t n = 0;
      for (State& state : read_all(block)) {
        for (double& v : state.velocity) v = -v;
        block.set_state(n++, state);
      }
    }
    compare(block, before, t, "after a kick and its reversal");
  }

  Comparisons comparisons;

 private:
  void compare(Block& block, const std::vector<State>& expected, double t, const std::string& when) {
    const std::vector<State> found = read_all(block);
    Vector force(reference_.dimension());
    double others = 0;
    for (std::size_t n = 0; n < found.size(); ++n) {
      const auto& [x, v, regime] = expected[n];
      reference_.gradient(x, regime, force);
      const double widths_out = std::sqrt(2 * reference_.shapes()[regime].quadratic_energy(x));
      const double size = 1 + std::sqrt(dot(v, v)) + t * std::sqrt(dot(force, force)) + widths_out;
      for (std::size_t k = 0; k < v.size(); ++k) {
        comparisons.close("velocity " + when, found[n].velocity[k], v[k], reference_.rounding() * size);
      }
      if (found[n].position != x || found[n].regime != regime) ++others;
    }
    comparisons.close("positions or regimes changed " + when, others, 0, 0);
  }

  const ReferenceModel& reference_;
};

/// The kicks among `calls` that come first, or after x has moved, or with `switches` after S or a Metropolis test too.
double fresh_kicks(const std::vector<SubstepCall>& calls, bool switches) {
  double count = 0;
  bool stale = true;
  for (const SubstepCall& call : calls) {
    if (!call.substep) {  // Langevin uses the force, then moves
      ++count;
      continue;
    }
    switch (*call.substep) {
      case Substep::refreshment:
      case Substep::thermostat: break;
      case Substep::flight:
      case Substep::drift: stale = true; break;
      case Substep::kick: count += std::exchange(stale, false) ? 1 : 0; break;
      case Substep::switching: stale = stale || switches; break;
    }
    stale = stale || (switches && call.closes);
  }
  return count;
}

}  // namespace

Verdict check_potentials(const Model& model) {
  const ReferenceModel reference(model);
  Comparisons comparisons;
  comparisons.blurred_by(reference.rounding());
  for (std::size_t i = 0; i < reference.regimes(); ++i) {
    std::size_t index = 0;
    for (const double level : {0.3, 5.0, 2000.0}) {
      compare_potential(comparisons, reference, i, reference.probe(i, level, index++),
                        fmt::format(" of regime {}, {} above its centre", i + 1, level));
    }
    if (!reference.shapes()[i].exact) compare_in_bulk(comparisons, reference, i);
  }
  return comparisons.verdict({"potentials", "model", "Equation 2.4"});
}

Verdict check_kick(const Sampler& sampler, const Model& model, const Budget& budget) {
  constexpr std::size_t size = 43;
  const ReferenceModel reference(model);
  const double t = 0.6 / std::sqrt(reference.curvature());
  KickAudit audit(reference);
  Model fresh = model;
  for (const State& start :
       {State{Vector(reference.dimension())}, contested_state(reference, reference.regimes() - 1)}) {
    fresh.start = start;
    audit.kick(*sampler.make(fresh, budget.stream(), size), t, "from the start");
  }

  const std::unique_ptr<Block> block = sampler.make(model, budget.stream(1), size);
  const auto place = [&](std::size_t regime_shift, double level) {
    for (std::size_t n = 0; n < size; ++n) {
      const std::size_t i = n % reference.regimes();
      block->set_state(n, {level > 0 ? reference.probe(i, level, n) : reference.contested_point(i),
                           generic_direction(reference.dimension(), n), (i + regime_shift) % reference.regimes()});
    }
  };
  place(0, 1000);
  audit.kick(*block, t, "far out");
  place(0, 0);
  audit.kick(*block, t, "from a new position");
  audit.kick(*block, t / 3, "that follows a kick");
  place(1, 0);
  audit.kick(*block, t, "in a new regime");
  const double exit_rate = reference.largest_exit_rate(reference.contested_point());
  if (reference.rate_bound() < 1e3 * exit_rate) block->switch_regime(1 / exit_rate);
  audit.kick(*block, t, "that follows S");
  block->flight(std::min(t, time_for(2, model.refreshment)));
  audit.kick(*block, t, "that follows E");
  block->langevin(langevin_step(reference));
  audit.kick(*block, t, "that follows a Langevin step");
  audit.kick_there_and_back(*block, t);
  Verdict verdict = audit.comparisons.verdict({"kick", sampler.name, "Equation 3.3"});
  verdict.seed = budget.seed;
  return verdict;
}

Verdict check_gradient_count(const Sampler& sampler, const Model& model, const Scheme& scheme, const Budget& budget) {
  constexpr std::size_t steps = 100;
  const ReferenceModel reference(fit_to(scheme, model));
  double evaluations = 0;
  std::vector<Component> counted = reference.model().mixture.components();
  for (Component& component : counted) {
    const auto inner = component.potential;
    const auto gradient = [inner, &evaluations](std::span<const double> x, std::span<double> out) {
      ++evaluations;
      inner->gradient(x, out);
    };
    component.potential = make_potential(
        inner->dimension(), [inner](auto x) { return inner->energy(x); }, gradient);
  }
  Model watched = reference.model();
  watched.mixture = Mixture(counted);
  watched.start = contested_state(reference);
  const double h = step_for(scheme, reference, 0.3 / std::sqrt(reference.curvature()));
  const std::unique_ptr<Block> block = sampler.make(watched, budget.stream(), 1);
  evaluations = 0;
  block->advance(scheme, h, steps);

  const std::vector<SubstepCall> calls = spell_out(scheme, h, steps);
  const double least = fresh_kicks(calls, false);
  const double most = fresh_kicks(calls, true);
  Comparisons comparisons;
  comparisons.close(fmt::format("gradients in {} steps{}", steps,
                                least < most ? fmt::format(" ({} to {}, by the switches)", least, most) : ""),
                    evaluations, (least + most) / 2, (most - least + 1) / 2);
  Verdict verdict = comparisons.verdict({"gradient-count", scheme.name() + ", " + sampler.name, "Section 3.2"});
  verdict.seed = budget.seed;
  verdict.plot = {};
  return verdict;
}

}  // namespace shmc::verify
