#include "verify/tester/plan.hpp"

#include <algorithm>
#include <memory>
#include <optional>

#include "verify/stats/wording.hpp"

namespace shmc::verify {
namespace {

/// The p-values below which a result is suspect, at each stage.
struct RetestLevels {
  double first = 0.02;
  double second = 0;
};

struct PlannedCheck {
  std::string_view name;
  std::optional<RetestLevels> retest = RetestLevels{};  ///< empty if its first result always stands
};

std::vector<PlannedCheck> plan_for(const Promise& promise) {
  const std::optional<Scheme>& word = promise.promised_word();
  if (!word) {
    // A right sampler lies well inside what its order allows, so its p-value is nearly always 1.
    const PlannedCheck order{"stationary-order", RetestLevels{0.5, 0.003}};
    return {{"movement"}, {"fresh-paths"}, promise.promised_order() ? order : PlannedCheck{"invariance"}};
  }
  if (word->is_langevin()) return {{"move-variates"}, {"move-law"}, {"langevin-step", std::nullopt}};
  std::vector<PlannedCheck> checks = {{"move-map"}, {"move-variates"}};
  if (word->switches()) checks.push_back({"move-switches"});
  checks.push_back({"move-law"});
  if (word->is_adjusted()) checks.push_back({"adjustment"});
  if (word->share_of(Substep::flight) > 0) checks.push_back({"flight-moments", std::nullopt});
  checks.push_back({"scheme-endings", std::nullopt});
  return checks;
}

/// A first result that is undecided or suspect is replaced by that of a new experiment four times the size, which does
/// not pass if it is suspect too. Each has half the false-alarm rate, and a right sampler seldom pays for the second.
Verdict run_in_stages(const Case& experiment, Staging staging, RetestLevels levels, const Budget& budget) {
  Verdict verdict = experiment.run(budget.share(2, "first look")).at(0);
  const bool suspect = verdict.finding.kind == VerdictKind::marginal_order || verdict.p_value < levels.first;
  const bool doubtful = verdict.outcome == Outcome::inconclusive || (verdict.passed() && suspect);
  if (doubtful && staging == Staging::two_stage) {
    verdict = experiment.run(budget.share(2, "second look").with_samples(4 * budget.samples)).at(0);
    if (verdict.passed() && verdict.p_value < levels.second) qualify(verdict, prefix::suspect_twice());
  }
  if (verdict.false_alarm > 0) verdict.false_alarm = budget.false_alarm;
  return verdict;
}

/// The registry's entry, made to judge any candidate by this promise.
Check entry_for(const PlannedCheck& planned, const Promise& promise, Staging staging) {
  Check check = checks_named({std::string(planned.name)}).front();
  check.needs_promise = false;
  check.cases = [=, make_cases = check.cases](const Candidate& candidate) {
    const auto promising = std::make_shared<Candidate>(candidate);
    promising->promise = promise;
    std::vector<Case> cases = make_cases(*promising);
    for (Case& experiment : cases) {
      // Each case refers to `promising`, and so keeps it alive.
      experiment.run = [promising, planned, staging, once = experiment](const Budget& budget) {
        return planned.retest ? std::vector{run_in_stages(once, staging, *planned.retest, budget)} : once.run(budget);
      };
    }
    return cases;
  };
  return check;
}

}  // namespace

bool calls_for(const Promise& promise, std::string_view check) {
  return std::ranges::count(plan_for(promise), check, &PlannedCheck::name) > 0;
}

std::vector<Check> planned_checks(const Promise& promise, Staging staging) {
  std::vector<Check> checks;
  for (const PlannedCheck& planned : plan_for(promise)) checks.push_back(entry_for(planned, promise, staging));
  return checks;
}

std::vector<Check> checks_for(const Promise& promise) { return planned_checks(promise, Staging::two_stage); }

}  // namespace shmc::verify
