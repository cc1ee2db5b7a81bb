#include "verify/checks/literal.hpp"

#include <cmath>
#include <utility>

#include "verify/numerics/dense.hpp"

namespace shmc::verify {

LiteralComparison::LiteralComparison(const ReferenceModel& reference, Simulator& simulator,
                                     std::span<const State> starts, std::vector<SubstepCall> calls)
    : reference_(reference), simulator_(simulator), starts_(starts), calls_(std::move(calls)) {}

const State& LiteralComparison::simulate(std::size_t sample) {
  last_ = start(sample);
  for (const SubstepCall& call : calls_) simulator_.apply(last_, call);
  return last_;
}

void LiteralComparison::store(std::size_t samples) {
  while (stored_.size() < samples) stored_.push_back(simulate(stored_.size()));
}

void LiteralComparison::compare(Comparisons& comparisons, const Sampler& sampler, const Action& action,
                                const Budget& budget, const PairObserver& observe, const std::string& setting) {
  PairedLaws laws(reference_);
  double invalid = 0;
  run_experiment(sampler, reference_.model(), starts_, budget, action, [&](std::size_t n, const State& end) {
    if (end.regime >= reference_.regimes() || !std::isfinite(dot(end.position, end.velocity))) {
      ++invalid;
      return;
    }
    const State& literal = n < stored_.size() ? stored_[n] : simulate(n);
    laws.add(end, literal);
    if (observe) observe(start(n), end, literal);
  });
  const std::string lead = setting.empty() ? "" : setting + ", ";
  comparisons.close(lead + "states that are not finite or not the model's", invalid, 0, 0);
  comparisons.last_exact_tests(aspect::finiteness);
  laws.compare(comparisons, 0, setting.empty() ? "" : lead + "the ");
}

}  // namespace shmc::verify
