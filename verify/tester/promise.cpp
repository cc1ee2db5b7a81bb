#include "shmc/verify/promise.hpp"

#include <algorithm>
#include <map>
#include <ostream>

#include <fmt/format.h>

#include "shmc/error.hpp"
#include "verify/checks/provenance.hpp"
#include "verify/stats/comparisons.hpp"
#include "verify/stats/wording.hpp"
#include "verify/tester/plan.hpp"

namespace shmc::verify {
namespace {

using Verdicts = std::vector<Verdict>;

/// One of the call's own models, and what is spent on it.
struct PlannedModel {
  std::string_view terrain;
  std::size_t dimension;
  std::size_t regimes;
  double size;                          ///< multiplies `Budget::samples`
  std::vector<std::string_view> skips;  ///< checks that would learn nothing new here

  [[nodiscard]] std::string spelling() const {
    return fmt::format("hostile_model(\"{}\", {}, {})", terrain, dimension, regimes);
  }
};

std::vector<PlannedModel> test_plan(const Promise& promise) {
  if (const std::optional<Scheme>& word = promise.promised_word()) {
    const std::vector<std::string_view> usual = {"move-variates", "flight-moments"};
    const std::vector<std::string_view> extreme = {"move-variates", "flight-moments", "move-switches", "scheme-endings",
                                                   "adjustment"};
    std::vector<PlannedModel> plan = {{"gaussian", 1, 1, 1, {"move-switches", "scheme-endings"}},
                                      {"gaussian", 1, 2, 4, usual},
                                      {"metropolis", 2, 3, 2, usual},
                                      {"density", 2, 4, 0.3, usual},
                                      {"narrow", 2, 2, 4, extreme},
                                      {"wide", 2, 3, 0.5, extreme},
                                      {"vast", 1, 3, 0.1, extreme},
                                      {"skewed", 3, 2, 0.3, usual},
                                      {"heavy", 5, 3, 0.3, usual},
                                      {"barker", 7, 11, 1, {"move-variates"}},
                                      {"gaussian", 19, 17, 0.1, usual}};
    for (PlannedModel& planned : plan) planned.regimes = word->switches() ? planned.regimes : 1;
    return plan;
  }
  const std::vector<std::string_view> usual = {"fresh-paths"};
  std::vector<PlannedModel> plan = {{"skewed", 1, 2, 2, {}},
                                    {"heavy", 3, 3, 0.3, usual},
                                    {"skewed", 9, 1, 1.6, usual},
                                    {"gaussian", 7, 11, 0.4, usual}};
  // An unadjusted step is unstable at every h under a force with no Lipschitz constant, so it has no order there.
  if (!promise.promised_order()) plan.insert(plan.begin() + 1, {"steep", 2, 2, 0.7, usual});
  return plan;
}

/// The likely fault behind a failure, by the first of its kind, its aspect and its check that points to one.
Suggestion likely_fault(const Verdict& failure) {
  if (failure.finding.kind == VerdictKind::threw) return likely::unhandled_input();
  if (failure.finding.kind == VerdictKind::diverged) return likely::unstable_force();
  using Faults = std::map<std::string_view, AdviceWording<>>;
  const Faults by_aspect{{aspect::finiteness, likely::invalid_state},
                         {aspect::repeats, likely::short_cycle},
                         {aspect::waits, likely::wrong_waits},
                         {aspect::independence, likely::shared_variate},
                         {aspect::normals, likely::wrong_normals},
                         {aspect::regime_share, likely::wrong_weights},
                         {aspect::regime_position, likely::wrong_conditional_law}};
  const Faults by_check{{"potentials", likely::wrong_gradient},
                        {"movement", likely::no_movement},
                        {"fresh-paths", likely::shared_seed},
                        {"move-map", likely::wrong_map},
                        {"move-switches", likely::wrong_transitions},
                        {"scheme-endings", likely::wrong_endings},
                        {"adjustment", likely::wrong_work},
                        {"flight-moments", likely::wrong_flight},
                        {"langevin-step", likely::wrong_langevin_step},
                        {"move-law", likely::wrong_joint_law},
                        {"stationary-order", likely::wrong_dynamics},
                        {"invariance", likely::wrong_ratio}};
  if (by_aspect.contains(aspect_of(failure))) return by_aspect.at(aspect_of(failure))();
  return by_check.contains(failure.name) ? by_check.at(failure.name)() : likely::wrong_substep();
}

/// `Sampler::make` declined a model.
struct ModelDeclined {
  std::string reason;
};

/// Runs a promise's checks on a sampler, one model at a time.
class PromiseTester {
 public:
  /// `on_refusal` is the verdict's kind if a run throws `InputError`.
  PromiseTester(const Sampler& sampler, const Promise& promise, VerdictKind on_refusal)
      : sampler_(sampler), promise_(promise), on_refusal_(on_refusal), checks_(checks_for(promise)) {
    if (!sampler.make) throw InputError("the sampler has no way to make a block");
  }

  [[nodiscard]] const Promise& promise() const { return promise_; }
  [[nodiscard]] const std::vector<Check>& checks() const { return checks_; }

  /// One check's verdicts, up to its first failure. Each check has an equal share of the budget, and its streams do not
  /// depend on the model. So a check repeats its digits whenever it meets the same model and budget.
  Verdicts run_check(const Check& check, const Model& model, const std::string& place, const Budget& budget) {
    const Candidate candidate{model, {traced()}, {promise_.promised_word().value_or(Scheme("SEBES"))}};
    const std::vector<Case> cases = check.cases(candidate);
    Verdicts verdicts;
    for (const Case& experiment : cases) {
      Check alone = check;
      alone.cases = [&](const Candidate&) { return std::vector{experiment}; };
      for (Verdict& verdict : run_alone(alone, candidate, budget.share(checks_.size() * cases.size(), "promise"))) {
        verdict.subject += " on " + place;
        if (const std::string parts = record_.borrowed_parts(); !parts.empty()) {
          verdict.subject += ", with the library's " + parts;
        }
        verdict.seed = budget.seed;
        verdicts.push_back(std::move(verdict));
      }
      if (std::ranges::any_of(verdicts, &Verdict::failed)) break;
    }
    return verdicts;
  }

  void add_advice(Verdict& failure, const std::string& model, const Budget& budget) const {
    const auto& [seed, false_alarm, samples, label] = budget;
    const std::string promise = promise_.spelling();
    advise(failure, likely_fault(failure));
    advise(failure, label.empty() ? next_step::repeat(promise, model, seed, false_alarm, samples)
                                  : next_step::repeat_with_label(promise, model, seed, false_alarm, samples, label));
  }

 private:
  Sampler traced() {
    return {sampler_.name, [this](const Model& model, Stream stream, std::size_t size) {
              try {
                std::unique_ptr<Block> block = sampler_.make(model, stream, size);
                trace(*block, record_);
                return block;
              } catch (const InputError& refusal) {
                throw ModelDeclined{refusal.what()};
              }
            }};
  }

  /// Without the verdicts that speak only of the library's code, or of nothing.
  Verdicts run_alone(const Check& check, const Candidate& candidate, const Budget& budget) {
    const Heading heading{std::string(check.name), sampler_.name, std::string(check.claim)};
    record_ = {};
    try {
      Verdicts verdicts = run_checks({&check, 1}, candidate, budget);
      std::erase_if(verdicts, [&](const Verdict& verdict) {
        return verdict.outcome == Outcome::not_applicable || (!record_.own && !verdict.failed());
      });
      return verdicts;
    } catch (const ModelDeclined& declined) {
      return {heading.verdict(reason::declined(declined.reason))};
    } catch (const InputError& error) {
      return {heading.verdict(reason::run_threw(error.what()).as(on_refusal_))};
    } catch (const std::exception& error) {
      return {heading.verdict(reason::run_threw(error.what()))};
    }
  }

  const Sampler& sampler_;
  const Promise& promise_;
  VerdictKind on_refusal_;
  std::vector<Check> checks_;
  Provenance record_;
};

Verdicts run_check(PromiseTester& tester, const Check& check, const PlannedModel& planned, const Budget& budget) {
  return tester.run_check(check, hostile_model(planned.terrain, planned.dimension, planned.regimes), planned.spelling(),
                          budget);
}

/// Bisects for the fewest regimes, and then dimensions, on which a check still fails. The promise is already broken, so
/// these runs cannot raise a false alarm.
Verdict shrunk(PromiseTester& tester, std::string_view name, PlannedModel planned, Verdict failure,
               const Budget& budget) {
  const std::vector<Check> quick = planned_checks(tester.promise(), Staging::single);
  const Check& check = *std::ranges::find(quick, name, &Check::name);
  for (std::size_t PlannedModel::*size : {&PlannedModel::regimes, &PlannedModel::dimension}) {
    for (std::size_t passing = 0; passing + 1 < planned.*size;) {
      PlannedModel smaller = planned;
      smaller.*size = passing == 0 ? 1 : (passing + planned.*size) / 2;
      const Verdicts verdicts = run_check(tester, check, smaller, budget);
      if (!verdicts.empty() && verdicts.back().failed()) {
        failure = verdicts.back();
        planned = smaller;
      } else {
        passing = smaller.*size;
      }
    }
  }
  tester.add_advice(failure, planned.spelling(), budget);
  return failure;
}

}  // namespace

void require_usable(const Budget& budget) {
  if (!(budget.false_alarm > 1e-80 && budget.false_alarm < 1)) {
    throw InputError("a false-alarm rate must lie between 1e-80 and 1");
  }
  if (budget.samples < 100) throw InputError("a promise needs a budget of at least 100 samples");
}

Promise Promise::word(std::string_view word) {
  Promise promise;
  promise.word_ = Scheme(word);
  return promise;
}

Promise Promise::order(int p) {
  if (p < 1 || p > 8) throw InputError(fmt::format("a promised order must be from 1 to 8, not {}", p));
  Promise promise;
  promise.order_ = p;
  return promise;
}

Promise Promise::exact() { return {}; }

std::string Promise::spelling() const {
  if (word_) return fmt::format("Promise::word(\"{}\")", word_->name());
  return order_ ? fmt::format("Promise::order({})", *order_) : "Promise::exact()";
}

std::vector<Verdict> verify_sampler(const Sampler& sampler, const Promise& promise, const Budget& budget) {
  require_usable(budget);
  PromiseTester tester(sampler, promise, VerdictKind::threw);
  const std::vector<PlannedModel> plan = test_plan(promise);
  Verdicts verdicts;
  for (const PlannedModel& planned : plan) {
    Budget share = budget.share(plan.size(), planned.terrain);
    constexpr double min_samples = 2000;
    share.samples =
        static_cast<std::uint64_t>(std::max(planned.size * static_cast<double>(budget.samples), min_samples));
    for (const Check& check : tester.checks()) {
      if (std::ranges::count(planned.skips, check.name) > 0) continue;
      std::ranges::move(run_check(tester, check, planned, share), std::back_inserter(verdicts));
      if (verdicts.empty() || !verdicts.back().failed()) continue;
      verdicts.back() = shrunk(tester, check.name, planned, verdicts.back(), share);
      return verdicts;
    }
  }
  return verdicts;
}

std::vector<Verdict> verify_sampler(const Sampler& sampler, const Promise& promise, const Model& model,
                                    const Budget& budget) {
  require_usable(budget);
  validate(model);
  if (const std::optional<Scheme>& word = promise.promised_word(); word && !word->switches())
    validate(model, *word, 1e-9);
  // The library refuses some work, such as Gillespie's method on very stiff rates.
  PromiseTester tester(sampler, promise, VerdictKind::aborted);
  // The identities of the target, and the simulation of a word, take the model's gradients on trust.
  Verdicts verdicts = run_checks(checks_named({"potentials"}), {model, {sampler}, {}}, budget);
  if (verdicts.back().passed()) verdicts.clear();  // which is no credit to the sampler
  const auto failed = [&] { return !verdicts.empty() && verdicts.back().failed(); };
  for (const Check& check : tester.checks()) {
    if (!failed())
      std::ranges::move(tester.run_check(check, model, "your model", budget), std::back_inserter(verdicts));
  }
  if (failed()) tester.add_advice(verdicts.back(), "model", budget);
  return verdicts;
}

bool kept(const std::vector<Verdict>& verdicts) {
  return upheld(verdicts) && std::ranges::count(verdicts, Outcome::inconclusive, &Verdict::outcome) == 0;
}

void PrintTo(const std::vector<Verdict>& verdicts, std::ostream* out) {
  for (const Verdict& verdict : verdicts) *out << '\n' << describe(verdict);
}

}  // namespace shmc::verify
