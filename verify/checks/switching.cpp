#include <algorithm>
#include <cmath>

#include <fmt/format.h>

#include "verify/checks/experiment.hpp"
#include "verify/numerics/dense.hpp"
#include "verify/numerics/distributions.hpp"
#include "verify/stats/wording.hpp"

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
    comparisons.blurred_by(reference.rounding(), 0.01);
    for (std::size_t to = 0; to < probabilities.size(); ++to) {
      comparisons.count(fmt::format("P({} → {}){}", from.regime + 1, to + 1, how), counts_[start][to], trials_[start],
                        probabilities[to], size * reference.rounding());
    }
  }

 private:
  std::vector<std::vector<std::uint64_t>> counts_;
  std::vector<std::uint64_t> trials_;
};

/// Langevin's noise should be N(0, I) whatever the start and whichever regime comes next.
class NoiseAudit {
 public:
  NoiseAudit(std::span<const State> starts, std::size_t d)
      : starts_(starts),
        d_(d),
        means_(starts.size() * d),
        trials_(starts.size() * groups),
        positive_(trials_.size() * d),
        small_(d),
        agreeing_(d) {}

  void add(std::size_t start, std::size_t regime, const Vector& noise) {
    const std::size_t group = start * groups + regime % groups;
    ++total_;
    ++trials_[group];
    for (std::size_t k = 0; k < d_; ++k) {
      means_[start * d_ + k].add(noise[k]);
      squares_.add(noise[k] * noise[k]);
      if (noise[k] > 0) ++positive_[group * d_ + k];
      if (std::abs(noise[k]) < median_normal_size) ++small_[k];
      if (noise[k] * noise[(k + 1) % d_] > 0) ++agreeing_[k];
    }
  }

  void compare(Comparisons& comparisons, double slack) const {
    comparisons.mean("variance of the noise", squares_, 1, slack, 2);
    for (std::size_t k = 0; k < d_; ++k) {
      const std::string noise = fmt::format("noise {}", k + 1);
      comparisons.count("P(" + noise + " is below its median size)", small_[k], total_, 0.5, slack);
      if (d_ > 1) comparisons.count("P(" + noise + " has the next one's sign)", agreeing_[k], total_, 0.5, slack);
      for (std::size_t s = 0; s < starts_.size(); ++s) {
        comparisons.mean(fmt::format("mean of {} in regime {}", noise, starts_[s].regime + 1), means_[s * d_ + k], 0,
                         slack, 1);
      }
      for (std::size_t g = 0; g < trials_.size(); ++g) {
        if (trials_[g] == 0) continue;
        comparisons.count(
            fmt::format("P({} > 0, given regime {} → {} mod 4)", noise, starts_[g / groups].regime + 1, g % groups + 1),
            positive_[g * d_ + k], trials_[g], 0.5, slack);
      }
    }
  }

 private:
  static constexpr std::size_t groups = 4;

  std::span<const State> starts_;
  std::size_t d_;
  std::vector<Sample> means_;
  Sample squares_;
  std::uint64_t total_ = 0;
  std::vector<std::uint64_t> trials_;
  std::vector<std::uint64_t> positive_;
  std::vector<std::uint64_t> small_;
  std::vector<std::uint64_t> agreeing_;
};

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

  NoiseAudit audit(starts, d);
  Transitions transitions(starts.size(), reference.regimes());
  Vector noise(d);
  const auto observe = [&](std::size_t n, const State& end) {
    const std::size_t s = n % starts.size();
    for (std::size_t k = 0; k < d; ++k) noise[k] = (end.position[k] - means[s][k]) / std::sqrt(h);
    transitions.add(s, end.regime);
    audit.add(s, end.regime, noise);
  };
  const Heading heading{"langevin-step", sampler.name, "Equation 3.21"};
  const double slack = reference.rounding() / std::sqrt(h * reference.curvature());
  if (slack > 1e-4) return heading.verdict(reason::step_below_rounding());
  run_experiment(
      sampler, model, starts, budget, [&](Block& block) { block.langevin(h); }, observe);

  Comparisons comparisons;
  audit.compare(comparisons, slack);
  for (std::size_t s = 0; s < starts.size(); ++s) {
    Vector probabilities(reference.regimes());
    probabilities[starts[s].regime] = 1;
    add_scaled(probabilities, h, reference.generator(starts[s].position).row(starts[s].regime));
    transitions.compare(comparisons, s, starts[s], probabilities, reference, "");
  }
  return comparisons.verdict(heading, budget);
}

}  // namespace shmc::verify
