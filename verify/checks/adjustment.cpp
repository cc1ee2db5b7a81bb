// The Metropolis test.

#include <algorithm>
#include <cmath>

#include "verify/checks/literal.hpp"
#include "verify/numerics/dense.hpp"
#include "verify/oracle/draws.hpp"
#include "verify/oracle/simulator.hpp"
#include "verify/stats/wording.hpp"

namespace shmc::verify {
namespace {

/// Of single steps. A rejected one ends where it began.
struct Rejections {
  std::uint64_t count = 0;
  std::uint64_t sampler_alone = 0;
  std::uint64_t oracle_alone = 0;
  double not_restored = 0;

  void add(const State& start, const State& end, const State& literal) {
    const bool rejected = end.position == start.position;
    if (rejected != (literal.position == start.position)) ++(rejected ? sampler_alone : oracle_alone);
    if (!rejected) return;
    ++count;
    const auto opposite = [](double a, double b) { return a == -b; };
    if (end.regime != start.regime || !std::ranges::equal(end.velocity, start.velocity, opposite)) ++not_restored;
  }

  void compare(Comparisons& comparisons) const {
    comparisons.close("rejections that did not give the old regime and the old velocity reversed", not_restored, 0, 0);
    if (sampler_alone + oracle_alone == 0) return;
    comparisons.count("of the pairs in which the sampler or the oracle alone rejects, the sampler's share",
                      sampler_alone, sampler_alone + oracle_alone, 0.5);
  }
};

}  // namespace

Verdict check_adjustment(const Sampler& sampler, const Model& model, const Scheme& scheme, const Budget& budget) {
  const Heading heading{"adjustment", scheme.name() + ", " + sampler.name, beyond_the_paper};
  if (!scheme.is_adjusted()) throw InputError("the scheme " + scheme.name() + " has no Metropolis test to check");
  const ReferenceModel reference(fit_to(scheme, model));
  // Near the stability limit of one kick a step, so that rejections are common.
  const double h = 1 / std::max(1 / (1.5 * reference.length()), model.refreshment.rate / 50);
  validate(reference.model(), scheme, h);
  const std::vector<State> starts = TargetDraws(reference).best(503, budget.stream().seed);
  Simulator simulator(reference, budget.share(1, "oracle").stream().seed);

  Comparisons comparisons;
  Rejections rejections;
  // Three steps show what a rejection has left in a cache.
  for (const std::size_t steps : {1U, 3U}) {
    LiteralComparison literal(reference, simulator, starts, spell_out(scheme, h, steps));
    const auto observe = [&](const State& start, const State& end, const State& simulated) {
      if (steps == 1) rejections.add(start, end, simulated);  // a longer path can retrace itself
    };
    const Budget share = budget.share(1, std::to_string(steps)).with_samples(budget.samples / steps);
    literal.compare(
        comparisons, sampler, [&](Block& block) { block.advance(scheme, h, steps); }, share, observe);
  }
  rejections.compare(comparisons);
  Verdict verdict = comparisons.verdict(heading, budget);
  const double accepted = 1 - static_cast<double>(rejections.count) / static_cast<double>(budget.samples);
  qualify(verdict, prefix::acceptance(100 * accepted, h));
  if (verdict.passed() && std::min(rejections.count, budget.samples - rejections.count) < 30) {
    qualify(verdict, prefix::too_few_rejections());
  }
  return verdict;
}

}  // namespace shmc::verify
