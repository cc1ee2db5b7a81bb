#include <algorithm>
#include <cmath>

#include <fmt/format.h>

#include "verify/checks/experiment.hpp"
#include "verify/numerics/dense.hpp"
#include "verify/oracle/lyapunov.hpp"
#include "verify/stats/wording.hpp"

namespace shmc::verify {
namespace {

/// Near and far, in several regimes: at rest, moving outward, moving inward, and fast at the centre.
std::vector<State> drift_starts(const ReferenceModel& reference) {
  std::vector<State> starts;
  for (const std::size_t regime : some_regimes(reference, 2)) {
    starts.push_back(contested_state(reference, regime));
    for (const double outward : {0.0, 1.0, -1.0}) {
      State far{reference.probe(regime, 1e6, starts.size()), Vector(reference.dimension()), regime};
      add_scaled(far.velocity, outward * std::sqrt(reference.curvature()), far.position);
      starts.push_back(far);
    }
    starts.push_back({reference.shapes()[regime].mean, Vector(reference.dimension(), 1e3), regime});
  }
  return starts;
}

/// One step of SEBES is EBE in the regime that the first S draws. Returns E W, and the largest E W over those regimes.
std::pair<double, double> expected_after_sebes(const ReferenceModel& reference, const Lyapunov& w, State state,
                                               double h) {
  const Matrix p = transition_probabilities(reference.generator(state.position), h / 2);
  const std::size_t from = state.regime;
  double mean = 0;
  double largest = 0;
  for (state.regime = 0; state.regime < reference.regimes(); ++state.regime) {
    const double value = expected_after_step(reference, w, state, h);
    mean += p(from, state.regime) * value;
    if (p(from, state.regime) > 0) largest = std::max(largest, value);
  }
  return {mean, largest};
}

Comparisons sample_drift(const Sampler& sampler, const ReferenceModel& reference, const Drift& drift,
                         const Budget& budget) {
  const std::vector<State> starts = drift_starts(reference);
  const double h = drift.h0;
  const Scheme scheme("SEBES");
  // The last S changes the energy but not x or v, so the exact expectation is of a W without it.
  const Lyapunov plain{drift.w.a + (drift.w.with_energy ? reference.curvature() : 0), drift.w.c};
  std::vector<Sample> values(starts.size());
  std::vector<Sample> plain_values(starts.size());
  run_experiment(
      sampler, reference.model(), starts, budget, [&](Block& block) { block.advance(scheme, h, 1); },
      [&](std::size_t n, const State& end) {
        values[n % starts.size()].add(drift.w(reference, end));
        plain_values[n % starts.size()].add(plain(reference, end));
      });

  Comparisons comparisons;
  comparisons.blurred_by(reference.rounding(), 0.01);
  for (std::size_t s = 0; s < starts.size(); ++s) {
    // Bernstein's term: an event too rare to show in the sample's variance can move its mean by this share of W.
    const double unseen = std::log(4 * static_cast<double>(starts.size()) / budget.false_alarm) / values[s].count();
    const double before = drift.w(reference, starts[s]);
    const std::string from = fmt::format(" from start {}, in regime {}", s + 1, starts[s].regime + 1);
    comparisons.mean_at_most("E W against the drift bound" + from, values[s],
                             (1 - drift.c1 * h) * before + drift.c2 * h, unseen * before);
    if (!reference.model().mixture.is_gaussian()) continue;
    const auto [mean, largest] = expected_after_sebes(reference, plain, starts[s], h);
    comparisons.mean("the mean of a quadratic after a step" + from, plain_values[s], mean,
                     (unseen + reference.rounding()) * largest);
  }
  return comparisons;
}

Plot drift_plot(const Drift& drift) {
  Series best{"exact, in the worst direction and regime"};
  Series claimed{"c₁", {}, true};
  for (const auto& [h, rate] : drift.contraction) {
    best.points.push_back({h, rate});
    claimed.points.push_back({h, drift.c1});
  }
  return {"h", "contraction of W far out, per unit time", {best, claimed}, true, false};
}

}  // namespace

Verdict check_drift(const Sampler& sampler, const Model& model, const Budget& budget) {
  const Heading heading{"drift", sampler.name, "Lemma 4.3"};
  const ReferenceModel reference(model);
  const std::optional<Constants> constants = find_constants(reference);
  if (!constants) return heading.verdict(reason::no_constants());
  if (std::isinf(constants->lipschitz) || model.refreshment.rate == 0) {
    return heading.verdict(reason::drift_assumptions());
  }

  const bool covered = model.refreshment.rate > constants->least_rate;
  const Lyapunov w = covered ? lyapunov_by_recipe(model.refreshment, *constants) : search_lyapunov(reference, false);
  std::optional<Drift> drift = find_drift(reference, w);
  if (!drift && covered) {
    const double limit = limiting_contraction(reference, w);
    if (!(limit > 0)) return heading.verdict(reason::no_contraction());
    return heading.verdict(reason::contraction_below_rounding(limit));
  }
  if (!drift && !model.rates.custom) drift = find_drift(reference, search_lyapunov(reference, true));
  if (!drift) {
    return heading.verdict(reason::no_lyapunov_function());
  }

  Verdict verdict = sample_drift(sampler, reference, *drift, budget).verdict(heading, budget);
  const auto& lyapunov = drift->w.with_energy ? prefix::energy_lyapunov : prefix::quadratic_lyapunov;
  qualify(verdict, lyapunov(drift->w.a, drift->w.c, drift->c1, drift->c2, drift->h0));
  qualify(verdict, covered ? prefix::lyapunov_of_proof() : prefix::lyapunov_of_search());
  verdict.finding.figures["source"] = covered ? "proof" : "search";
  verdict.plot = drift_plot(*drift);
  return verdict;
}

}  // namespace shmc::verify
