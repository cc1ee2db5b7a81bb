// The letters A, R and O.

#include <array>
#include <cmath>
#include <limits>
#include <utility>

#include <fmt/format.h>

#include "verify/checks/experiment.hpp"
#include "verify/numerics/dense.hpp"
#include "verify/oracle/velocity_law.hpp"
#include "verify/stats/wording.hpp"

namespace shmc::verify {
namespace {

using VelocityLaw = Vector (*)(const Refreshment&, double t, double velocity, std::size_t order);

/// Sample moments of the velocity along one line.
struct VelocityLine {
  static constexpr std::size_t order = 4;

  std::string name;
  Vector direction;
  std::array<Sample, order + 1> powers{};

  void add(const Vector& velocity) {
    const double along = dot(direction, velocity);
    double power = 1;
    for (Sample& sample : powers) sample.add(std::exchange(power, power * along));
  }

  void compare(Comparisons& comparisons, const Vector& exact, const std::string& when) const {
    constexpr double ode_error = 1e-9;
    for (std::size_t k = 1; k <= order; ++k) {
      comparisons.mean(fmt::format("E[v^{}] along {} {}", k, name, when), powers.at(k), exact[k],
                       ode_error * (1 + std::abs(exact[k])), std::max(exact[2 * k] - exact[k] * exact[k], 0.0));
    }
  }
};

/// The diagonal sees noise that coordinates share, and an axis sees one that is left out.
std::vector<VelocityLine> velocity_lines(std::size_t d) {
  std::vector<VelocityLine> lines = {{"the diagonal", Vector(d, 1 / std::sqrt(d))}};
  if (d == 1) return lines;
  for (const std::size_t k : {std::size_t{0}, d - 1}) {
    lines.push_back({fmt::format("axis {}", k + 1), Vector(d)});
    lines.back().direction[k] = 1;
  }
  return lines;
}

/// In one call, and in two unequal ones of a longer time.
Verdict check_velocity_letter(const Heading& heading, Substep letter, VelocityLaw law, const Sampler& sampler,
                              const Model& model, const Budget& budget) {
  if (model.refreshment.rate == 0) return heading.verdict(reason::no_refreshment());
  State start = contested_state(ReferenceModel(model));
  for (double& v : start.velocity) v *= 2;
  Comparisons comparisons;
  for (const auto& [events, first_piece] : {std::pair{0.7, 1.0}, {3.0, 0.3}}) {
    const double t = time_for(events, model.refreshment);
    const std::string when = fmt::format("at λt = {}", events);
    std::vector<VelocityLine> lines = velocity_lines(start.velocity.size());
    double moved = 0;
    std::uint64_t untouched = 0;
    const auto act = [&, piece = first_piece](Block& block) {
      apply(block, letter, piece * t);
      if (piece < 1) apply(block, letter, (1 - piece) * t);
    };
    run_experiment(sampler, model, {&start, 1}, budget.share(1, when), act, [&](std::size_t, const State& end) {
      for (VelocityLine& line : lines) line.add(end.velocity);
      if (end.position != start.position || end.regime != start.regime) ++moved;
      if (end.velocity == start.velocity) ++untouched;
    });
    comparisons.close("positions or regimes changed " + when, moved, 0, 0);
    for (const VelocityLine& line : lines) {
      line.compare(comparisons, law(model.refreshment, t, dot(line.direction, start.velocity), 2 * VelocityLine::order),
                   when);
    }
    // A refreshment through a tiny angle may round to no change.
    const double unseen = 1e-14 / std::sin(model.refreshment.angle);
    comparisons.blurred_by(unseen, 0.01);
    comparisons.count("P(v is unchanged) " + when, untouched, budget.samples,
                      letter == Substep::refreshment ? std::exp(-events) : 0, unseen);
  }
  return comparisons.verdict(heading, budget);
}

}  // namespace

Verdict check_letter_a(const Sampler& sampler, const Model& model, const Budget& budget) {
  const ReferenceModel reference(model);
  std::vector<State> starts;
  for (std::size_t n = 0; n < 37; ++n) {
    const std::size_t regime = n % reference.regimes();
    starts.push_back({reference.probe(regime, 2, n), generic_direction(reference.dimension(), n), regime});
  }
  Comparisons comparisons;
  for (const double t : {1e-3 * reference.length(), reference.length(), time_for(5, model.refreshment)}) {
    double others = 0;
    const auto observe = [&](std::size_t n, const State& end) {
      const State& start = starts[n % starts.size()];
      for (std::size_t k = 0; k < start.position.size(); ++k) {
        const double travel = t * start.velocity[k];
        const double rounding =
            4 * std::numeric_limits<double>::epsilon() * (std::abs(start.position[k]) + std::abs(travel));
        comparisons.close("the distance moved", end.position[k] - start.position[k], travel, rounding);
      }
      if (end.velocity != start.velocity || end.regime != start.regime) ++others;
    };
    run_experiment(
        sampler, model, starts, budget.with_samples(2 * Block::capacity), [&](Block& block) { block.drift_for(t); },
        observe);
    comparisons.close("velocities or regimes changed", others, 0, 0);
  }
  Verdict verdict = comparisons.verdict({"letter-a", sampler.name, beyond_the_paper});
  verdict.seed = budget.seed;
  return verdict;
}

Verdict check_letter_r(const Sampler& sampler, const Model& model, const Budget& budget) {
  return check_velocity_letter({"letter-r", sampler.name, beyond_the_paper}, Substep::refreshment, refreshed_moments,
                               sampler, model, budget);
}

Verdict check_letter_o(const Sampler& sampler, const Model& model, const Budget& budget) {
  return check_velocity_letter({"letter-o", sampler.name, beyond_the_paper}, Substep::thermostat, thermalised_moments,
                               sampler, model, budget);
}

}  // namespace shmc::verify
