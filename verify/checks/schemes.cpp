#include <algorithm>
#include <cmath>

#include <fmt/format.h>

#include "verify/checks/literal.hpp"
#include "verify/numerics/dense.hpp"
#include "verify/oracle/simulator.hpp"
#include "verify/stats/wording.hpp"

namespace shmc::verify {
namespace {

/// Large, so that the order of the substeps shows, but with a bounded number of refreshments.
double large_step(const ReferenceModel& reference) {
  return 1 / std::max(std::sqrt(reference.curvature()) / 0.9, reference.model().refreshment.rate / 8);
}

/// The exact endings, told apart by one projection of (x, v). Endings within rounding of each other share a cell.
class EndingCells {
 public:
  EndingCells(const ReferenceModel& reference, std::vector<Ending> endings)
      : along_x_(generic_direction(reference.dimension(), 2)),
        along_v_(generic_direction(reference.dimension(), 5)),
        frequency_(std::sqrt(reference.curvature() / 3)) {
    std::vector<std::pair<double, std::size_t>> keys;
    for (const auto& [x, v, probabilities] : endings) {
      keys.emplace_back(key(x, v), keys.size());
      tolerance_ = std::max(tolerance_, 100 * reference.rounding() * (1 + std::sqrt(dot(v, v))));
    }
    std::ranges::sort(keys);
    for (const auto& [value, index] : keys) {
      if (cells_.empty() || value - tolerance_ > cells_.back().high) {
        cells_.push_back(
            {value - tolerance_, 0, Vector(reference.regimes()), std::vector<std::uint64_t>(reference.regimes())});
      }
      cells_.back().high = value + tolerance_;
      add_scaled(cells_.back().probabilities, 1, endings[index].probabilities);
    }
  }

  void add(const State& end) {
    ++trials_;
    const double value = key(end.position, end.velocity);
    const auto cell = std::ranges::lower_bound(cells_, value, {}, &EndingCell::high);
    if (cell != cells_.end() && value >= cell->low) {
      ++cell->counts.at(end.regime);
    } else {
      ++strays_;
    }
  }

  /// Endings expected fewer than five times are pooled.
  void compare(Comparisons& comparisons) const {
    comparisons.blurred_by(tolerance_, 0.01);
    comparisons.close("trajectories that ended where none can", strays_, 0, 0);
    std::uint64_t rare_count = 0;
    double rare_probability = 0;
    for (std::size_t c = 0; c < cells_.size(); ++c) {
      for (std::size_t i = 0; i < cells_[c].counts.size(); ++i) {
        const double p = cells_[c].probabilities[i];
        if (p * static_cast<double>(trials_) < 5) {
          rare_count += cells_[c].counts[i];
          rare_probability += p;
        } else {
          comparisons.count(fmt::format("P(ending {} of {}, in regime {})", c + 1, cells_.size(), i + 1),
                            cells_[c].counts[i], trials_, p, tolerance_);
        }
      }
    }
    comparisons.count("P(a rare ending)", rare_count, trials_, rare_probability, tolerance_);
  }

 private:
  struct EndingCell {
    double low;
    double high;
    Vector probabilities;
    std::vector<std::uint64_t> counts;
  };

  [[nodiscard]] double key(const Vector& x, const Vector& v) const {
    return frequency_ * dot(along_x_, x) + dot(along_v_, v);
  }

  Vector along_x_;
  Vector along_v_;
  double frequency_;
  double tolerance_ = 0;
  std::vector<EndingCell> cells_;
  std::uint64_t trials_ = 0;
  double strays_ = 0;
};

/// Holds each sampler's `action` to a literal simulation of `calls`.
Verdict judge_each_sampler(const Heading& heading, std::span<const Sampler> samplers, const ReferenceModel& reference,
                           const std::vector<SubstepCall>& calls, const Action& action, const Budget& budget) {
  const State start = contested_state(reference);
  Simulator simulator(reference, budget.share(1, "oracle").stream().seed);
  LiteralComparison literal(reference, simulator, {&start, 1}, calls);
  if (samplers.size() > 1) literal.store(budget.samples);
  std::vector<Verdict> verdicts;
  std::string names;
  for (const Sampler& sampler : samplers) {
    const Budget share = budget.share(samplers.size(), sampler.name);
    Comparisons comparisons;
    literal.compare(comparisons, sampler, action, share);
    verdicts.push_back(comparisons.verdict({heading.name, heading.subject + sampler.name, heading.claim}, share));
    names += (names.empty() ? "" : ", ") + sampler.name;
  }
  if (verdicts.empty()) return heading.verdict(reason::no_sampler());
  return combine(verdicts, heading.subject + names);
}

}  // namespace

Verdict check_scheme_endings(const Sampler& sampler, const Model& model, const Scheme& scheme, const Budget& budget) {
  const Heading heading{"scheme-endings", scheme.name() + ", " + sampler.name, scheme_claim(scheme)};
  if (scheme.is_langevin()) return heading.verdict(reason::langevin_has_no_endings());
  if (scheme.is_adjusted()) return heading.verdict(reason::adjusted_has_no_endings());
  Model quiet = fit_to(scheme, model);
  quiet.refreshment.rate = 0;
  const ReferenceModel reference(quiet);
  const double branching =
      std::pow(reference.regimes(), std::ranges::count(scheme.stages(), Substep::kick, &Stage::substep));
  if (branching > 3000) return heading.verdict(reason::too_many_endings());
  std::size_t steps = 3;
  while (steps > 1 && std::pow(branching, steps) > 300) --steps;

  const double h = large_step(reference);
  const State start = contested_state(reference);
  EndingCells cells(reference, enumerate_endings(reference, start, spell_out(scheme, h, steps)));
  run_experiment(
      sampler, quiet, {&start, 1}, budget, [&](Block& block) { block.advance(scheme, h, steps); },
      [&](std::size_t, const State& end) { cells.add(end); });
  Comparisons comparisons;
  cells.compare(comparisons);
  Verdict verdict = comparisons.verdict(heading, budget);
  verdict.plot = comparisons.errors_by_value("probability of an ending", budget);
  return verdict;
}

Verdict check_scheme_law(std::span<const Sampler> samplers, const Model& model, const Scheme& scheme,
                         const Budget& budget) {
  constexpr std::size_t steps = 3;
  const ReferenceModel reference(fit_to(scheme, model));
  const double h = step_for(scheme, reference, large_step(reference));
  return judge_each_sampler(
      {"scheme-law", scheme.name() + ", ", scheme_claim(scheme)}, samplers, reference, spell_out(scheme, h, steps),
      [&](Block& block) { block.advance(scheme, h, steps); }, budget);
}

Verdict check_mixed_calls(std::span<const Sampler> samplers, const Model& model, const Budget& budget) {
  const ReferenceModel reference(model);
  const double h = 0.6 * large_step(reference);
  const double small = langevin_step(reference);
  const Scheme first("BSESB");
  const Scheme second("SEBES");
  constexpr auto langevin = std::nullopt;
  std::vector<SubstepCall> calls = {
      {Substep::switching, h}, {langevin, small}, {Substep::switching, h / 2}, {Substep::kick, h / 3}};
  for (const auto& part :
       {spell_out(first, h, 1), {{langevin, small / 2}, {Substep::flight, h / 4}}, spell_out(second, 0.7 * h, 1)}) {
    calls.insert(calls.end(), part.begin(), part.end());
  }
  const auto act = [&](Block& block) {
    block.switch_regime(h);
    block.langevin(small);
    block.switch_regime(h / 2);
    block.kick(h / 3);
    block.advance(second, h, 0);
    block.advance(first, h, 1);
    block.states();
    block.langevin(small / 2);
    block.flight(h / 4);
    block.advance(second, 0.7 * h, 1);
  };
  return judge_each_sampler({"mixed-calls", "", "Section 3.2"}, samplers, reference, calls, act, budget);
}

}  // namespace shmc::verify
