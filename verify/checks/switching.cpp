#include <algorithm>
#include <cmath>

#include <fmt/core.h>

#include "verify/checks/experiment.hpp"
#include "verify/oracle/algebra.hpp"

namespace shmc::verify {
namespace {

std::vector<State> contested_states(const ReferenceModel& reference) {
  std::vector<State> starts;
  for (const std::size_t regime : some_regimes(reference, 5)) starts.push_back(contested_state(reference, regime));
  return starts;
}

/// How often each start ended in each regime.
class Transitions {
 public:
  Transitions(std::size_t starts, std::size_t regimes)
      : counts_(starts, std::vector<std::uint64_t>(regimes)), trials_(starts) {}

  void add(std::size_t start, std::size_t regime) {
    ++trials_[start];
    ++counts_[start].at(regime);
  }

  void compare(Comparisons& comparisons, std::size_t start, const State& from, std::span<const double> probabilities,
               const ReferenceModel& reference, std::string_view how) const {
    // An error in the log densities is a relative error in the rates.
    double size = 1;
    for (const double log : reference.log_densities(from.position)) size = std::max(size, std::min(std::abs(log), 1e3));
    for (std::size_t to = 0; to < probabilities.size(); ++to) {
      comparisons.count(fmt::format("P({} → {}){}", from.regime + 1, to + 1, how), counts_[start][to], trials_[start],
                        probabilities[to], size * reference.rounding());
    }
  }

 private:
  std::vector<std::vector<std::uint64_t>> counts_;
  std::vector<std::uint64_t> trials_;
};

std::string switching_claim(SwitchMethod method) {
  switch (method) {
    case SwitchMethod::uniformization: return "Equation 3.10";
    case SwitchMethod::gillespie: return "Equation 3.16";
    case SwitchMethod::closed_form: return "Equation 3.19";
    case SwitchMethod::automatic: break;
  }
  return "Equation 3.9";
}

}  // namespace

Verdict check_switching(const Sampler& sampler, const Model& model, const Budget& budget, double events) {
  const ReferenceModel reference(model);
  const std::vector<State> starts = contested_states(reference);
  double fastest = 0;
  for (const State& start : starts) fastest = std::max(fastest, reference.largest_exit_rate(start.position));
  const double t = fastest > 1e-200 ? events / fastest : events;

  Comparisons comparisons;
  for (const Vector& pieces : {Vector{1}, Vector{0.15, 0.15, 0, 0.2}}) {
    const std::string how = pieces.size() == 1 ? "" : " over several calls";
    Transitions transitions(starts.size(), reference.regimes());
    double moved = 0;
    const auto act = [&](Block& block) {
      for (const double piece : pieces) block.switch_regime(piece * t);
    };
    run_experiment(sampler, model, starts, budget.share(1, how), act, [&](std::size_t n, const State& end) {
      const State& start = starts[n % starts.size()];
      transitions.add(n % starts.size(), end.regime);
      if (end.position != start.position || end.velocity != start.velocity) ++moved;
    });
    comparisons.close("switches that changed x or v", moved, 0, 0);
    const double elapsed = t * dot(pieces, Vector(pieces.size(), 1));
    for (std::size_t s = 0; s < starts.size(); ++s) {
      const Matrix p = transition_probabilities(reference.generator(starts[s].position), elapsed);
      transitions.compare(comparisons, s, starts[s], p.row(starts[s].regime), reference, how);
    }
  }
  Verdict verdict = comparisons.verdict({"switching", fmt::format("{}, {}", name(model.switch_method), sampler.name),
                                         switching_claim(model.switch_method)},
                                        budget);
  verdict.plot = comparisons.errors_by_value("transition probability", budget);
  return verdict;
}

Verdict check_langevin_step(const Sampler& sampler, const Model& model, const Budget& budget) {
  const ReferenceModel reference(model);
  const std::size_t d = reference.dimension();
  const double h = langevin_step(reference);
  const std::vector<State> starts = contested_states(reference);
  std::vector<Vector> means(starts.size(), Vector(d));
  for (std::size_t s = 0; s < starts.size(); ++s) {
    reference.gradient(starts[s].position, starts[s].regime, means[s]);
    for (std::size_t k = 0; k < d; ++k) means[s][k] = starts[s].position[k] - h / 2 * means[s][k];
  }

  // The noise should be N(0, I) whichever regime comes next: each of these events then has probability 1/2.
  constexpr double median_size = 0.6744897501960817;
  const std::vector<const char*> events = {"is positive", "is below its median size", "has the next one's sign"};
  std::vector<std::uint64_t> counts(2 * d * events.size());
  std::vector<std::uint64_t> trials(2);
  std::vector<Sample> first(starts.size() * d);
  Sample second;
  Transitions transitions(starts.size(), reference.regimes());
  Vector noise(d);
  const auto observe = [&](std::size_t n, const State& end) {
    const std::size_t s = n % starts.size();
    const std::size_t switched = end.regime != starts[s].regime ? 1 : 0;
    transitions.add(s, end.regime);
    ++trials[switched];
    for (std::size_t k = 0; k < d; ++k) noise[k] = (end.position[k] - means[s][k]) / std::sqrt(h);
    for (std::size_t k = 0; k < d; ++k) {
      first[s * d + k].add(noise[k]);
      second.add(noise[k] * noise[k]);
      std::size_t cell = (switched * d + k) * events.size();
      for (const bool happened : {noise[k] > 0, std::abs(noise[k]) < median_size, noise[k] * noise[(k + 1) % d] > 0}) {
        counts[cell++] += happened ? 1 : 0;
      }
    }
  };
  const Heading heading{"langevin-step", sampler.name, "Equation 3.21"};
  const double slack = reference.rounding() / std::sqrt(h * reference.curvature());
  if (slack > 1e-4) return heading.verdict(Outcome::not_applicable, "the rates allow no step that outlasts rounding");
  run_experiment(
      sampler, model, starts, budget, [&](Block& block) { block.langevin(h); }, observe);

  Comparisons comparisons;
  comparisons.mean("variance of the noise", second, 1, slack, 2);
  for (std::size_t i = 0; i < first.size(); ++i) {
    comparisons.mean(fmt::format("mean of noise {} in regime {}", i % d + 1, starts[i / d].regime + 1), first[i], 0,
                     slack, 1);
  }
  for (std::size_t cell = 0; cell < counts.size(); ++cell) {
    const std::size_t switched = cell / (d * events.size());
    if (trials[switched] == 0 || (d == 1 && cell % events.size() == 2)) continue;
    comparisons.count(fmt::format("P(noise {} {}, given {} switch)", cell / events.size() % d + 1,
                                  events[cell % events.size()], switched == 1 ? "a" : "no"),
                      counts[cell], trials[switched], 0.5, slack);
  }
  for (std::size_t s = 0; s < starts.size(); ++s) {
    Vector probabilities(reference.regimes());
    probabilities[starts[s].regime] = 1;
    add_scaled(probabilities, h, reference.generator(starts[s].position).row(starts[s].regime));
    transitions.compare(comparisons, s, starts[s], probabilities, reference, "");
  }
  return comparisons.verdict(heading, budget);
}

}  // namespace shmc::verify
