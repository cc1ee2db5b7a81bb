// The checks that each promise calls for.

#include "verify/tester/entries.hpp"

#include <algorithm>

#include "verify/tester/stationary.hpp"
#include "verify/tester/word.hpp"

namespace shmc::verify {
namespace {

using Cases = std::vector<Case>;
using Experiment = std::function<Verdict(const Budget&)>;
using MoveCheck = std::function<Verdict(const Sampler&, const Model&, const Move&, const Budget&)>;
using ChainCheck = std::function<Verdict(const Sampler&, const Model&, const Scheme&, const Budget&)>;

/// The p-values below which a result is suspect.
struct Suspicion {
  double first = 0.02;
  double second = 0;
};

/// A first result that is undecided or suspect is replaced by that of a new experiment four times the size, which does
/// not pass if it is suspect too. Each has half the false-alarm rate, and a right sampler seldom pays for the second.
Case looked_at(Looks looks, Suspicion suspicion, std::string variant, const Experiment& experiment, double size = 1) {
  const auto run = [=](const Budget& budget) {
    Verdict verdict = experiment(budget.share(2, "first look"));
    const bool doubtful =
        verdict.outcome == Outcome::inconclusive || (verdict.passed() && verdict.p_value < suspicion.first);
    if (doubtful && looks == Looks::two) {
      verdict = experiment(budget.share(2, "second look").with_samples(4 * budget.samples));
      if (verdict.passed() && verdict.p_value < suspicion.second) {
        verdict.outcome = Outcome::inconclusive;
        verdict.detail = "suspect twice, so try more samples; " + verdict.detail;
      }
    }
    if (verdict.false_alarm > 0) verdict.false_alarm = budget.false_alarm;
    return std::vector{verdict};
  };
  return {std::move(variant), run, size};
}

/// A case for the step, and a smaller one for each of the `substeps` that the word holds.
auto of_moves(Looks looks, const MoveCheck& check, const std::vector<Substep>& substeps) {
  return [=](const Candidate& candidate) {
    const Scheme& scheme = candidate.schemes.front();
    std::vector<Move> moves;
    for (const Substep substep : substeps) {
      if (scheme.share_of(substep) > 0) moves.push_back({scheme, substep});
    }
    moves.push_back({scheme, std::nullopt});
    Cases cases;
    for (const Move& move : moves) {
      const auto run = [=, &candidate](const Budget& budget) {
        return check(candidate.samplers.front(), candidate.model, move, budget);
      };
      cases.push_back(looked_at(looks, {}, move.name(), run, move.substep ? 0.2 : 1));
    }
    return cases;
  };
}

auto of_chains(Looks looks, const ChainCheck& check, Suspicion suspicion = {}) {
  return [=](const Candidate& candidate) {
    return Cases{looked_at(looks, suspicion, "", [=, &candidate](const Budget& budget) {
      return check(candidate.samplers.front(), candidate.model, candidate.schemes.front(), budget);
    })};
  };
}

// clang-format off
std::vector<Check> word_checks(const Scheme& word, Looks looks) {
  using enum Substep;
  const auto variates = [](const Sampler& sampler, const Model&, const Move& move, const Budget& budget) {
    return check_move_variates(sampler, move, budget);
  };
  std::vector<Check> checks;
  if (!word.is_langevin()) {
    checks.push_back({"move-map", "Equation 3.12",
                      "With no refreshment or switch, the step and each substep are the right map, to rounding",
                      "A literal simulation", {Need::flight, Need::kick, Need::switching, Need::own_words}, {},
                      of_moves(looks, check_move_map, {flight, kick, switching, drift})});
  }
  checks.push_back({"move-variates", "Section 3.1",
                    "The normals and waits that the step, E, R and O show have their laws, are independent and do not repeat",
                    "Boost.Math", {Need::flight, Need::own_words}, {1}, of_moves(looks, variates, {flight, refreshment, thermostat})});
  if (word.switches() && !word.is_langevin()) {
    checks.push_back({"move-switches", "Equation 3.9", "The step and S end in each regime with the right probability",
                      "Eigen's matrix exponential", {Need::switching, Need::own_words}, {2, 10000},
                      of_moves(looks, check_move_switches, {switching})});
  }
  checks.push_back({"move-law", "Equation 3.12",
                    "After 1, 2 and 24 of the step or of a random substep, the state has the right joint law", "A literal simulation",
                    {Need::flight, Need::switching, Need::own_words}, {0.5, 2000},
                    of_moves(looks, check_move_law, {flight, switching, refreshment, thermostat})});
  if (word.is_adjusted()) {
    checks.push_back({"adjustment", "", "The step is rejected as often as it should be, and then restores the state",
                      "A literal simulation", {Need::own_words}, {0.3, 3000}, of_chains(looks, check_adjustment)});
  }
  std::vector<std::string> names = {word.is_langevin() ? "langevin-step" : "scheme-endings"};
  if (word.share_of(flight) > 0) names.emplace_back("flight-moments");
  std::ranges::move(checks_named(names), std::back_inserter(checks));
  return checks;
}

std::vector<Check> stationary_checks(std::optional<int> order, Looks looks) {
  std::vector<Check> checks = {
      {"movement", "", "Every coordinate changes, and every regime that overlaps another is left", "The starts",
       {Need::own_words}, {}, of_chains(looks, check_movement)},
      {"fresh-paths", "", "Trajectories from one start part ways, and a long one has no cycle", "Its other paths",
       {Need::own_words}, {1, 20000}, of_chains(looks, check_fresh_paths)}};
  if (!order) {
    checks.push_back({"invariance", "", "The chain forgets its start, and has no bias at three step sizes",
                      "Exact draws, and identities of the target", {Need::own_words}, {1, 4000},
                      of_chains(looks, check_invariance)});
    return checks;
  }
  const auto check = [p = *order](const Sampler& sampler, const Model& model, const Scheme& scheme, const Budget& budget) {
    return check_stationary_order(sampler, model, scheme, p, budget);
  };
  // A right sampler lies well inside what its order allows, so its p-value is nearly always 1.
  checks.push_back({"stationary-order", "", "The chain forgets its start, and its bias has no term of lower order",
                    "Exact draws, and identities of the target", {Need::own_words}, {1, 4000},
                    of_chains(looks, check, {0.5, 0.003})});
  return checks;
}
// clang-format on

}  // namespace

std::vector<Check> promise_checks(const Promise& promise, Looks looks) {
  const std::optional<Scheme>& word = promise.promised_word();
  return word ? word_checks(*word, looks) : stationary_checks(promise.promised_order(), looks);
}

std::vector<Check> checks_for(const Promise& promise) { return promise_checks(promise, Looks::two); }

}  // namespace shmc::verify
