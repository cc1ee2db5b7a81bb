#include <algorithm>
#include <cmath>
#include <numeric>

#include "shmc/model/cancellation.hpp"
#include "verify/checks/experiment.hpp"
#include "verify/numerics/dense.hpp"
#include "verify/oracle/barrier.hpp"
#include "verify/oracle/simulator.hpp"
#include "verify/stats/wording.hpp"

namespace shmc::verify {
namespace {

/// The fastest of the oscillations, the refreshments and the switches.
double fastest_rate(const ReferenceModel& reference) {
  return std::max({1 / reference.length(), reference.model().refreshment.rate / 2, reference.rate_bound() / 4});
}

/// Far from the bulk, the square of a force may overflow.
double euclidean_norm(const Vector& x) {
  return std::accumulate(x.begin(), x.end(), 0.0, [](double sum, double entry) { return std::hypot(sum, entry); });
}

/// Whether the force F at x is at most about twice the local frequency ω, so that in one period it leaves speeds of
/// order 1. Over the distance 1/F, in which U changes by 1, the force changes by about ω²/F.
bool force_is_moderate(const Potential& potential, const Vector& x, const Vector& gradient) {
  const double force = euclidean_norm(gradient);
  Vector nearby = x;
  add_scaled(nearby, 1 / force, generic_direction(x.size(), 0));
  if (!std::isfinite(searched_energy(potential, nearby))) return true;
  Vector change(x.size());
  potential.gradient(nearby, change);
  add_scaled(change, -1, gradient);
  return force <= 4 * euclidean_norm(change);
}

/// Steepest descent from the centre, with a step that doubles after a success. It ends as soon as the force is
/// moderate, since the mode itself may lie in the neck of a funnel.
Vector descend_to_bulk(const Potential& potential) {
  constexpr int max_steps = 10'000;         // about a thousand doublings cross the range of a double
  constexpr double negligible_drop = 0.01;  // in U; this ends the descent at a kink
  Vector x = potential.centre();
  Vector gradient(x.size());
  double step = 0;  // a distance
  for (int n = 0; n < max_steps; ++n) {
    cancellation_point();
    potential.gradient(x, gradient);
    const double force = euclidean_norm(gradient);
    if (!std::isnormal(force) || force_is_moderate(potential, x, gradient)) break;
    const double energy = potential.energy(x);
    for (step = std::max({2 * step, 1 / force, 1e-12 * euclidean_norm(x)});; step /= 2) {
      if (step * force < negligible_drop) return x;
      Vector trial = x;
      for (std::size_t k = 0; k < x.size(); ++k) trial[k] -= step * (gradient[k] / force);
      // Armijo's condition, which keeps a step from leaping across the well. Rounding may hide a small drop.
      if (!(searched_energy(potential, trial) <= energy - step * force / 4 + 1e-14 * std::abs(energy))) continue;
      x = std::move(trial);
      break;
    }
  }
  return x;
}

/// The same function, with another centre.
class RecentredPotential final : public Potential {
 public:
  RecentredPotential(std::shared_ptr<const Potential> inner, Vector centre)
      : inner_(std::move(inner)), centre_(std::move(centre)) {}

  [[nodiscard]] std::size_t dimension() const override { return centre_.size(); }
  [[nodiscard]] Vector centre() const override { return centre_; }
  [[nodiscard]] double energy(std::span<const double> x) const override { return inner_->energy(x); }
  void gradient(std::span<const double> x, std::span<double> out) const override { inner_->gradient(x, out); }

 private:
  std::shared_ptr<const Potential> inner_;
  Vector centre_;
};

/// The same model, in which each potential of the user's own has its centre in its bulk. The reference takes its
/// scales from the centres, and far from the bulk they say nothing of the dynamics.
ReferenceModel centred_in_bulk(const ReferenceModel& reference) {
  Model model = reference.model();
  std::vector<Component> components = model.mixture.components();
  for (std::size_t i = 0; i < components.size(); ++i) {
    if (reference.shapes()[i].exact) continue;
    std::shared_ptr<const Potential>& potential = components[i].potential;
    potential = std::make_shared<RecentredPotential>(potential, descend_to_bulk(*potential));
  }
  model.mixture = Mixture(std::move(components));
  return ReferenceModel(std::move(model));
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

/// Draws of the continuous dynamics after a time t from one start.
struct ExactEndpoints {
  State start;
  double t;
  std::vector<State> states;
};

Verdict judge_convergence(const Sampler& sampler, const Model& model, const ReferenceModel& reference,
                          const Scheme& scheme, const ExactEndpoints& exact, const Budget& budget) {
  constexpr std::uint64_t usual_steps = 32;
  constexpr std::uint64_t refinement = 4;
  const Heading heading{"convergence", scheme.name() + ", " + sampler.name, scheme_claim(scheme)};
  Series errors{scheme.name()};
  const auto run = [&](std::uint64_t steps) {
    const double h = exact.t / static_cast<double>(steps);
    PairedLaws laws(reference);
    run_experiment(
        sampler, model, {&exact.start, 1}, budget.share(1, std::to_string(steps)),
        [&](Block& block) { block.advance(scheme, h, steps); },
        [&](std::size_t n, const State& end) { laws.add(end, exact.states[n]); });
    errors.points.push_back(laws.largest_difference(h));
    return laws;
  };
  for (const std::uint64_t steps : {1U, 2U, 4U}) run(steps);

  // The splitting error is of order (ωh)², times the size of a feature. For a potential of the user's own, ω is only an
  // estimate, so a failure is tried again with smaller steps and the same allowance. That costs no false alarms.
  const double allowance = 4 * std::pow(fastest_rate(reference) * exact.t / usual_steps, 2);
  const bool estimated = !std::ranges::all_of(reference.shapes(), &Shape::exact);
  const std::uint64_t max_steps = estimated ? usual_steps * refinement * refinement : usual_steps;
  double coarser_error = absent;
  for (std::uint64_t steps = usual_steps;; steps *= refinement) {
    const PairedLaws laws = run(steps);
    Comparisons comparisons;
    laws.compare(comparisons, allowance);
    Verdict verdict = comparisons.verdict(heading, budget);
    const double error = laws.largest_error();
    if (verdict.failed() && steps < max_steps) {
      coarser_error = error;
      continue;
    }
    qualify(verdict, prefix::at_time(exact.t, steps));
    // Even a method of order 1 would divide its error by `refinement`.
    if (verdict.failed() && error < coarser_error / 2) qualify(verdict, prefix::still_converging());
    verdict.plot = {"h", "largest error of a moment, in standard deviations", {errors}, true, false};
    return verdict;
  }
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
  const ReferenceModel given(model);
  const ReferenceModel reference = centred_in_bulk(given);
  const State start = convergence_start(reference);
  ExactEndpoints exact{start, 2 / fastest_rate(reference), std::vector<State>(budget.samples, start)};
  Simulator simulator(reference, budget.share(1, "oracle").stream().seed);
  const bool bounded =
      std::ranges::all_of(exact.states, [&](State& state) { return simulator.evolve(state, exact.t); });

  std::vector<Verdict> verdicts;
  for (const Scheme& scheme : schemes) {
    const Heading heading{"convergence", scheme.name() + ", " + sampler.name, scheme_claim(scheme)};
    if (!scheme.has_velocity() || (!scheme.switches() && reference.regimes() > 1)) {
      verdicts.push_back(heading.verdict(reason::other_dynamics()));
    } else if (!bounded) {
      verdicts.push_back(heading.verdict(reason::thinning_bound_exceeded()));
    } else {
      verdicts.push_back(judge_convergence(sampler, given.model(), reference, scheme, exact,
                                           budget.share(schemes.size(), scheme.name())));
    }
  }
  return verdicts;
}

}  // namespace shmc::verify
