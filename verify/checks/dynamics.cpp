#include <algorithm>
#include <cmath>

#include "verify/checks/experiment.hpp"
#include "verify/oracle/simulator.hpp"
#include "verify/stats/wording.hpp"

namespace shmc::verify {
namespace {

/// The fastest of the oscillations, the refreshments and the switches.
double fastest_rate(const ReferenceModel& reference) {
  return std::max({1 / reference.length(), reference.model().refreshment.rate / 2, reference.rate_bound() / 4});
}

/// Where switching matters, unless that is far outside the bulk of a potential of the user's own. Its curvature is
/// known only in the bulk, and the error allowed rests on it.
State convergence_start(const ReferenceModel& reference) {
  State start = contested_state(reference);
  const Shape& shape = reference.shapes()[start.regime];
  const double bulk = static_cast<double>(reference.dimension()) / 2;
  const double height = reference.energy(start.position, start.regime) - reference.energy(shape.mean, start.regime);
  if (has_own_potential(reference.model()) && !(height < bulk + 5))
    start.position = reference.probe(start.regime, bulk);
  return start;
}

Verdict converge(const Sampler& sampler, const ReferenceModel& reference, const Scheme& scheme, const State& start,
                 double t, const std::vector<State>& exact, const Budget& budget) {
  constexpr std::uint64_t finest = 32;
  Comparisons comparisons;
  Series errors{scheme.name()};
  for (const std::uint64_t steps : {std::uint64_t{1}, std::uint64_t{2}, std::uint64_t{4}, finest}) {
    const double h = t / static_cast<double>(steps);
    PairedLaws laws(reference);
    run_experiment(
        sampler, reference.model(), {&start, 1}, budget.share(1, std::to_string(steps)),
        [&](Block& block) { block.advance(scheme, h, steps); },
        [&](std::size_t n, const State& end) { laws.add(end, exact[n]); });
    errors.points.push_back(laws.largest_difference(h));
    // The splitting error is of order (ωh)², times the size of a feature.
    if (steps == finest) laws.compare(comparisons, 4 * std::pow(fastest_rate(reference) * h, 2));
  }
  Verdict verdict =
      comparisons.verdict({"convergence", scheme.name() + ", " + sampler.name, scheme_claim(scheme)}, budget);
  qualify(verdict, prefix::at_time(t, finest));
  verdict.plot = {"h", "largest error of a moment, in standard deviations", {errors}, true, false};
  return verdict;
}

}  // namespace

Verdict check_dynamics_invariance(const Model& model, const Budget& budget) {
  const Heading heading{"dynamics-invariance", "model", "Equation 2.8"};
  const ReferenceModel reference(model);
  Simulator simulator(reference, budget.stream().seed);
  const std::vector<State> draws = simulator.draw_from_target(budget.samples);
  if (draws.empty()) return heading.verdict(reason::no_exact_draws());
  const double t = 2 / fastest_rate(reference);
  PairedLaws laws(reference);
  for (const State& draw : draws) {
    State state = draw;
    if (!simulator.evolve(state, t)) return heading.verdict(reason::thinning_bound_exceeded());
    laws.add(state, draw);
  }
  Comparisons comparisons;
  laws.compare(comparisons, 1e-4);  // for the ODE solver
  Verdict verdict = comparisons.verdict(heading, budget);
  qualify(verdict, prefix::after_time(t));
  return verdict;
}

std::vector<Verdict> check_convergence(const Sampler& sampler, const Model& model, std::span<const Scheme> schemes,
                                       const Budget& budget) {
  const ReferenceModel reference(model);
  const State start = convergence_start(reference);
  const double t = 2 / fastest_rate(reference);
  Simulator simulator(reference, budget.share(1, "oracle").stream().seed);
  std::vector<State> exact(budget.samples, start);
  const bool bounded = std::ranges::all_of(exact, [&](State& state) { return simulator.evolve(state, t); });

  std::vector<Verdict> verdicts;
  for (const Scheme& scheme : schemes) {
    const Heading heading{"convergence", scheme.name() + ", " + sampler.name, scheme_claim(scheme)};
    if (scheme.is_langevin() || (!scheme.switches() && reference.regimes() > 1)) {
      verdicts.push_back(heading.verdict(reason::other_dynamics()));
    } else if (!bounded) {
      verdicts.push_back(heading.verdict(reason::thinning_bound_exceeded()));
    } else {
      verdicts.push_back(
          converge(sampler, reference, scheme, start, t, exact, budget.share(schemes.size(), scheme.name())));
    }
  }
  return verdicts;
}

}  // namespace shmc::verify
