#include "shmc/verify/promise.hpp"

#include <algorithm>
#include <array>
#include <ostream>

#include <fmt/format.h>

#include "shmc/error.hpp"
#include "verify/checks/provenance.hpp"
#include "verify/stats/comparisons.hpp"
#include "verify/tester/entries.hpp"

namespace shmc::verify {
namespace {

using Verdicts = std::vector<Verdict>;

/// One of the call's own models, and what is spent on it.
struct Visit {
  std::string_view terrain;
  std::size_t dimension;
  std::size_t regimes;
  double size;                          ///< multiplies `Budget::samples`
  std::vector<std::string_view> skips;  ///< checks that would learn nothing new here

  [[nodiscard]] std::string spelling() const {
    return fmt::format("hostile_model(\"{}\", {}, {})", terrain, dimension, regimes);
  }
};

std::vector<Visit> itinerary(const Promise& promise) {
  if (const std::optional<Scheme>& word = promise.promised_word()) {
    const std::vector<std::string_view> usual = {"move-variates", "flight-moments"};
    const std::vector<std::string_view> extreme = {"move-variates", "flight-moments", "move-switches", "scheme-endings",
                                                   "adjustment"};
    std::vector<Visit> visits = {{"gaussian", 1, 1, 1, {"move-switches", "scheme-endings"}},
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
    for (Visit& visit : visits) visit.regimes = word->switches() ? visit.regimes : 1;
    return visits;
  }
  const std::vector<std::string_view> usual = {"fresh-paths"};
  std::vector<Visit> visits = {{"skewed", 1, 2, 2, {}},
                               {"heavy", 3, 3, 0.3, usual},
                               {"skewed", 9, 1, 1.6, usual},
                               {"gaussian", 7, 11, 0.4, usual}};
  // An unadjusted step is unstable at every h under a force with no Lipschitz constant, so it has no order there.
  if (!promise.promised_order()) visits.insert(visits.begin() + 1, {"steep", 2, 2, 0.7, usual});
  return visits;
}

/// The likely kind of fault behind a failure: the first whose clue its name or detail holds.
std::string_view likely_fault(const Verdict& verdict) {
  constexpr std::array<std::array<std::string_view, 2>, 21> clues{{
      {"threw", "the sampler does not handle this model or step size"},
      {"stable", "an overflow, a division by 0, or a force of the wrong sign"},
      {"not finite", "an overflow, a division by 0, or a regime out of range"},
      {"potentials", "a gradient that is not that of the energy"},
      {"movement", "a step that leaves part of the state alone, or rejects every proposal"},
      {"repeat", "a generator with a short cycle, or one that is seeded again or alike"},
      {"fresh-paths", "trajectories that share a seed, or a step that draws nothing"},
      {"move-map", "a wrong force, fraction or order of substeps, a stale gradient, or lost precision"},
      {"of its waits", "a wrong rate of refreshment, or wrong times"},
      {" differ) ", "a variate that coordinates, trajectories or streams share"},
      {"of its normals", "normals of the wrong size, or with their tails cut"},
      {"move-switches", "wrong weights or rates, a regime out of reach, or an S that is not exp(tQ)"},
      {"scheme-endings", "wrong rates, rates or forces taken at the wrong point, or a variate used twice"},
      {"adjustment", "a term missing from the work, or a rejection that does not restore the state and reverse v"},
      {"flight-moments", "a wrong rate, angle or noise in E"},
      {"langevin-step", "a wrong drift, noise or switch in the Langevin step"},
      {"move-law", "a variate used twice, or a substep that is wrong at this size of step"},
      {"bias of the share", "wrong weights, or a switch that does not keep the law of the regime given x"},
      {"bias of the place", "a switch that does not keep the law of the regime given x"},
      {"stationary-order", "noise or friction of the wrong size, a wrong force, or a method of lower order"},
      {"invariance", "a wrong or missing acceptance ratio, a proposal that is not reversible, or wrong noise"},
  }};
  const std::string evidence = verdict.name + " " + verdict.detail;
  const auto* found =
      std::ranges::find_if(clues, [&](auto& clue) { return evidence.find(clue[0]) != std::string::npos; });
  return found == clues.end() ? "a substep that does not have its law" : (*found)[1];
}

/// `Sampler::make` declined a model.
struct Declined {
  std::string reason;
};

/// Runs a promise's checks on a sampler, one model at a time.
class Examiner {
 public:
  /// `on_refusal` is the outcome if a run throws `InputError`.
  Examiner(const Sampler& sampler, const Promise& promise, Outcome on_refusal)
      : sampler_(sampler), promise_(promise), on_refusal_(on_refusal), checks_(checks_for(promise)) {
    if (!sampler.make) throw InputError("the sampler has no way to make a block");
  }

  [[nodiscard]] const Promise& promise() const { return promise_; }
  [[nodiscard]] const std::vector<Check>& checks() const { return checks_; }

  /// One check's verdicts, up to its first failure. Each check has an equal share of the budget, and its streams do not
  /// depend on the model. So a check repeats its digits whenever it meets the same model and budget.
  Verdicts examine(const Check& check, const Model& model, const std::string& place, const Budget& budget) {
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

  void advise(Verdict& failure, const std::string& model, const Budget& budget) const {
    const std::string label = budget.label.empty() ? "" : fmt::format(", .label = \"{}\"", budget.label);
    failure.advice = fmt::format(
        "likely: {}\nrepeat: verify_sampler(sampler, {}, {}, {{.seed = {}, .false_alarm = {}, .samples = {}{}}})",
        likely_fault(failure), promise_.spelling(), model, budget.seed, budget.false_alarm, budget.samples, label);
  }

 private:
  Sampler traced() {
    return {sampler_.name, [this](const Model& model, Stream stream, std::size_t size) {
              try {
                std::unique_ptr<Block> block = sampler_.make(model, stream, size);
                trace(*block, record_);
                return block;
              } catch (const InputError& refusal) {
                throw Declined{refusal.what()};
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
    } catch (const Declined& declined) {
      return {heading.verdict(Outcome::not_applicable, "the sampler declined the model: " + declined.reason)};
    } catch (const InputError& error) {
      return {heading.verdict(on_refusal_, fmt::format("the run threw: {}", error.what()))};
    } catch (const std::exception& error) {
      return {heading.verdict(Outcome::fail, fmt::format("the run threw: {}", error.what()))};
    }
  }

  const Sampler& sampler_;
  const Promise& promise_;
  Outcome on_refusal_;
  std::vector<Check> checks_;
  Provenance record_;
};

Verdicts examine(Examiner& examiner, const Check& check, const Visit& visit, const Budget& budget) {
  return examiner.examine(check, hostile_model(visit.terrain, visit.dimension, visit.regimes), visit.spelling(),
                          budget);
}

/// Bisects for the fewest regimes, and then dimensions, on which a check still fails. The promise is already broken, so
/// these runs cannot raise a false alarm.
Verdict shrunk(Examiner& examiner, std::string_view name, Visit visit, Verdict failure, const Budget& budget) {
  const std::vector<Check> quick = promise_checks(examiner.promise(), Looks::one);
  const Check& check = *std::ranges::find(quick, name, &Check::name);
  for (std::size_t Visit::*size : {&Visit::regimes, &Visit::dimension}) {
    for (std::size_t passing = 0; passing + 1 < visit.*size;) {
      Visit smaller = visit;
      smaller.*size = passing == 0 ? 1 : (passing + visit.*size) / 2;
      const Verdicts verdicts = examine(examiner, check, smaller, budget);
      if (!verdicts.empty() && verdicts.back().failed()) {
        failure = verdicts.back();
        visit = smaller;
      } else {
        passing = smaller.*size;
      }
    }
  }
  examiner.advise(failure, visit.spelling(), budget);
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
  Examiner examiner(sampler, promise, Outcome::fail);
  const std::vector<Visit> visits = itinerary(promise);
  Verdicts verdicts;
  for (const Visit& visit : visits) {
    Budget share = budget.share(visits.size(), visit.terrain);
    constexpr double fewest_that_decide = 2000;
    share.samples =
        static_cast<std::uint64_t>(std::max(visit.size * static_cast<double>(budget.samples), fewest_that_decide));
    for (const Check& check : examiner.checks()) {
      if (std::ranges::count(visit.skips, check.name) > 0) continue;
      std::ranges::move(examine(examiner, check, visit, share), std::back_inserter(verdicts));
      if (verdicts.empty() || !verdicts.back().failed()) continue;
      verdicts.back() = shrunk(examiner, check.name, visit, verdicts.back(), share);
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
  Examiner examiner(sampler, promise, Outcome::inconclusive);
  // The identities of the target, and the simulation of a word, take the model's gradients on trust.
  Verdicts verdicts = run_checks(checks_named({"potentials"}), {model, {sampler}, {}}, budget);
  if (verdicts.back().passed()) verdicts.clear();  // which is no credit to the sampler
  const auto failed = [&] { return !verdicts.empty() && verdicts.back().failed(); };
  for (const Check& check : examiner.checks()) {
    if (!failed())
      std::ranges::move(examiner.examine(check, model, "your model", budget), std::back_inserter(verdicts));
  }
  if (failed()) examiner.advise(verdicts.back(), "model", budget);
  return verdicts;
}

bool kept(const std::vector<Verdict>& verdicts) {
  return upheld(verdicts) && std::ranges::count(verdicts, Outcome::inconclusive, &Verdict::outcome) == 0;
}

void PrintTo(const std::vector<Verdict>& verdicts, std::ostream* out) {
  for (const Verdict& verdict : verdicts) *out << '\n' << describe(verdict);
}

}  // namespace shmc::verify
