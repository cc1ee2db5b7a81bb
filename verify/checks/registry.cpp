#include "shmc/verify/registry.hpp"

#include <algorithm>

#include "shmc/error.hpp"
#include "shmc/substep/flight.hpp"
#include "verify/checks/experiment.hpp"
#include "verify/checks/theorems/theorems.hpp"
#include "verify/stats/wording.hpp"
#include "verify/tester/plan.hpp"
#include "verify/tester/stationary.hpp"
#include "verify/tester/word.hpp"

namespace shmc::verify {
namespace {

using Verdicts = std::vector<Verdict>;
using Cases = std::vector<Case>;
using CaseMaker = std::function<Cases(const Candidate&)>;
using SamplerCheck = std::function<Verdict(const Sampler&, const Model&, const Budget&)>;
using WordCheck = Verdict (*)(const Candidate&, const Scheme&, const Budget&);

// ---- Ways to run a check on a candidate

Case single(std::string variant, std::function<Verdict(const Budget&)> run) {
  return {std::move(variant), [run = std::move(run)](const Budget& budget) { return Verdicts{run(budget)}; }};
}

/// The library refuses some work, such as Gillespie's method on very stiff rates. That is no verdict on its law.
/// A formula without a value is an error in the model, and ends the run.
Case unless_refused(Heading heading, Case experiment) {
  experiment.run = [heading = std::move(heading), run = std::move(experiment.run)](const Budget& budget) {
    try {
      return run(budget);
    } catch (const UndefinedValue&) {
      throw;
    } catch (const InputError& refusal) {
      return Verdicts{heading.verdict(conclusion_of(refusal))};
    }
  };
  return experiment;
}

/// The worst verdict of any sampler.
Verdict on_each_sampler(const Candidate& candidate, const Budget& budget, const SamplerCheck& check) {
  const std::span<const Sampler> samplers = candidate.samplers;
  Verdicts found;
  found.reserve(samplers.size());
  for (const Sampler& sampler : samplers) {
    try {
      found.push_back(check(sampler, candidate.model, budget.share(samplers.size(), sampler.name)));
    } catch (const UndefinedValue&) {
      throw;
    } catch (const InputError&) {
      if (std::ranges::none_of(found, &Verdict::failed)) throw;  // one's refusal must not hide another's failure
    }
  }
  std::string subject = found.front().subject;
  for (const Sampler& sampler : samplers.subspan(1)) subject += ", " + sampler.name;
  return combine(found, subject);
}

CaseMaker once(const std::function<Verdict(const Model&, const Budget&)>& check) {
  return [=](const Candidate& candidate) {
    return Cases{single("", [=, &candidate](const Budget& budget) { return check(candidate.model, budget); })};
  };
}

CaseMaker of_model(Verdict (*check)(const Model&)) {
  return once([=](const Model& model, const Budget&) { return check(model); });
}

CaseMaker of_samplers(const SamplerCheck& check) {
  return [=](const Candidate& candidate) {
    return Cases{
        single("", [=, &candidate](const Budget& budget) { return on_each_sampler(candidate, budget, check); })};
  };
}

CaseMaker of_variates(Source (*source)(const Sampler&), Verdict (*check)(const Source&, const Budget&)) {
  return of_samplers(
      [=](const Sampler& sampler, const Model&, const Budget& budget) { return check(source(sampler), budget); });
}

/// `claim` is that of a refusal.
Case of_word(const char* name, std::string claim, const Candidate& candidate, const Scheme& scheme, WordCheck check) {
  return unless_refused(
      {name, scheme.name(), std::move(claim)},
      single(scheme.name(), [&, check](const Budget& budget) { return check(candidate, scheme, budget); }));
}

/// A lone sampler is taken to be scalar, and gets fewer samples of the costliest checks.
double pace(const Candidate& candidate) { return candidate.samplers.size() > 1 ? 1 : 0.25; }

// ---- The checks that need more than that

Cases flight_map_cases(const Candidate& candidate) {
  Cases cases;
  for (const ConditionalFlight& flight : {library_flight_by_jumps(), library_flight_cholesky()}) {
    const double angle = candidate.model.refreshment.angle;
    cases.push_back(single(flight.name, [=](const Budget&) { return check_flight_map(flight, angle); }));
  }
  return cases;
}

Verdict library_flight_given_times(const Model& model, const Budget& budget) {
  const auto drawn = [](State& state, double t, double angle, std::span<const double> times, Random& random) {
    flight_cholesky(state, t, angle, times, random);
  };
  return check_flight_given_times("Cholesky form", drawn, model.refreshment.angle, budget);
}

Verdict library_poisson(const Model& /*model*/, const Budget& budget) {
  constexpr double mean = 1.3;
  const auto fill = [](Stream stream, std::span<double> out) {
    Random random(stream);
    for (double& count : out) count = static_cast<double>(random.poisson(mean));
  };
  return check_poisson({"scalar", fill}, mean, budget);
}

Cases frame_cases(const Candidate& candidate) {
  const auto transform = [](const Frame& frame, const Mixture& mixture) { return frame.transform(mixture); };
  return {{"", [&, transform](const Budget&) { return check_frames(candidate.model, transform); }}};
}

Cases switching_cases(const Candidate& candidate) {
  const Model& model = candidate.model;
  const bool by_destination =
      !Generator(model.mixture, model.rates, starting_state(model).position).destination_rates().empty();
  Cases cases;
  for (const SwitchMethod method : switch_methods) {
    const auto by_method = [=](const Sampler& sampler, Model changed, const Budget& budget) {
      if (method == SwitchMethod::closed_form && !by_destination) {
        throw InputError("these rates are not of the form c p_j");
      }
      changed.switch_method = method;
      return check_switching(sampler, changed, budget);
    };
    Case experiment = of_samplers(by_method)(candidate).front();
    experiment.variant = name(method);
    cases.push_back(unless_refused({"switching", experiment.variant, switching_claim(method)}, experiment));
  }
  return cases;
}

Cases gradient_count_cases(const Candidate& candidate) {
  const auto check = [](const Candidate& c, const Scheme& scheme, const Budget& budget) {
    return check_gradient_count(c.samplers.back(), c.model, scheme, budget);
  };
  Cases cases;
  for (const Scheme& scheme : candidate.schemes) {
    cases.push_back(of_word("gradient-count", "Section 3.2", candidate, scheme, check));
  }
  return cases;
}

Cases scheme_endings_cases(const Candidate& candidate) {
  const auto check = [](const Candidate& c, const Scheme& scheme, const Budget& whole) {
    return on_each_sampler(c, whole, [&](const Sampler& sampler, const Model& model, const Budget& budget) {
      return check_scheme_endings(sampler, model, scheme, budget);
    });
  };
  Cases cases;
  for (const Scheme& scheme : candidate.schemes) {
    if (!scheme.is_langevin())
      cases.push_back(of_word("scheme-endings", scheme_claim(scheme), candidate, scheme, check));
  }
  return cases;
}

Cases scheme_law_cases(const Candidate& candidate) {
  const auto check = [](const Candidate& c, const Scheme& scheme, const Budget& budget) {
    return check_scheme_law(c.samplers, c.model, scheme, budget);
  };
  Cases cases;
  for (const Scheme& scheme : candidate.schemes) {
    cases.push_back(of_word("scheme-law", scheme_claim(scheme), candidate, scheme, check));
  }
  return cases;
}

Cases mixed_calls_cases(const Candidate& candidate) {
  const auto run = [&](const Budget& budget) { return check_mixed_calls(candidate.samplers, candidate.model, budget); };
  return {unless_refused({"mixed-calls", "", "Section 3.2"}, single("", run))};
}

Cases assumption_cases(const Candidate& candidate) {
  return {{"", [&](const Budget&) { return check_assumptions(candidate.model); }}};
}

Cases drift_cases(const Candidate& candidate) {
  return {unless_refused({"drift", "", "Lemma 4.3"}, of_samplers(check_drift)(candidate).front())};
}

/// The words with S share one simulation of the dynamics, and those without S another, of the first component.
Cases convergence_cases(const Candidate& candidate) {
  const Sampler& fastest = candidate.samplers.front();
  Cases cases;
  for (const bool switches : {true, false}) {
    std::vector<Scheme> words;
    std::ranges::copy_if(candidate.schemes, std::back_inserter(words),
                         [&](const Scheme& word) { return word.has_velocity() && word.switches() == switches; });
    if (words.empty()) continue;
    const auto run = [&, words](const Budget& budget) {
      return check_convergence(fastest, fit_to(words.front(), candidate.model), words, budget);
    };
    cases.push_back(unless_refused({"convergence", fastest.name, scheme_claim(words.front())},
                                   {switches ? "with S" : "without S", run, pace(candidate)}));
  }
  return cases;
}

Cases bias_order_cases(const Candidate& candidate) {
  const auto check = [](const Candidate& c, const Scheme& scheme, const Budget& budget) {
    return check_bias_order(c.samplers.front(), c.model, scheme, budget);
  };
  Cases cases;
  // On a potential of the user's own each scheme takes pilots and long runs, so only the first is judged.
  const std::size_t count = has_own_potential(candidate.model) ? 1 : candidate.schemes.size();
  for (const Scheme& scheme : candidate.schemes) {
    if (cases.size() == count) break;
    cases.push_back(of_word("bias-order", "Theorem 4.4", candidate, scheme, check));
    cases.back().size = pace(candidate) * (scheme.order() == 1 ? 2 : 1);
  }
  return cases;
}

Cases theorem_cases(const Candidate& candidate) {
  const auto run = [&](const Budget& budget) {
    return check_theorems(candidate.samplers.front(), candidate.model, budget);
  };
  return {{"", run, pace(candidate)}};
}

/// A case for each of some words of the check's own choice.
CaseMaker of_these_words(const char* name, const std::vector<const char*>& words, WordCheck check) {
  return [=](const Candidate& candidate) {
    Cases cases;
    for (const char* word : words) {
      const auto run = [=, &candidate](const Budget& budget) {
        Verdict verdict = check(candidate, Scheme(word), budget);
        verdict.name = name;
        return verdict;
      };
      cases.push_back(unless_refused({name, word, beyond_the_paper}, single(word, run)));
    }
    return cases;
  };
}

Verdict further_word(const Candidate& candidate, const Scheme& scheme, const Budget& whole) {
  const Verdict law = check_scheme_law(candidate.samplers, candidate.model, scheme, whole.share(2, "law"));
  const Verdict endings = on_each_sampler(candidate, whole.share(2, "endings"),
                                          [&](const Sampler& sampler, const Model& model, const Budget& budget) {
                                            return check_scheme_endings(sampler, model, scheme, budget);
                                          });
  return endings.outcome == Outcome::not_applicable ? law : combine({law, endings}, law.subject);
}

Verdict adjusted_word(const Candidate& candidate, const Scheme& scheme, const Budget& whole) {
  return on_each_sampler(candidate, whole, [&](const Sampler& sampler, const Model& model, const Budget& budget) {
    return check_adjustment(sampler, model, scheme, budget);
  });
}

// ---- The checks of a promise, which judge the first sampler

using MoveCheck = std::function<Verdict(const Sampler&, const Model&, const Move&, const Budget&)>;
using ChainCheck = Verdict (*)(const Sampler&, const Model&, const Scheme&, const Budget&);

/// The word that is promised. Under any other promise a sampler may ignore the scheme that it is given.
Scheme promised_scheme(const Candidate& candidate) {
  const Scheme first = candidate.schemes.empty() ? Scheme("SEBES") : candidate.schemes.front();
  return candidate.promise.value().promised_word().value_or(first);
}

/// A case for the step, and a smaller one for each of the `substeps` that the word holds.
CaseMaker of_moves(const MoveCheck& check, const std::vector<Substep>& substeps) {
  return [=](const Candidate& candidate) {
    const Scheme scheme = promised_scheme(candidate);
    std::vector<Move> moves;
    for (const Substep substep : substeps) {
      if (scheme.share_of(substep) > 0) moves.push_back({scheme, substep});
    }
    moves.push_back({scheme, std::nullopt});
    Cases cases;
    for (const Move& move : moves) {
      cases.push_back(single(move.name(), [=, &candidate](const Budget& budget) {
        return check(candidate.samplers.front(), candidate.model, move, budget);
      }));
      cases.back().size = move.substep ? 0.2 : 1;
    }
    return cases;
  };
}

CaseMaker of_chains(ChainCheck check) {
  return [=](const Candidate& candidate) {
    return Cases{single("", [=, &candidate](const Budget& budget) {
      return check(candidate.samplers.front(), candidate.model, promised_scheme(candidate), budget);
    })};
  };
}

Verdict move_variates(const Sampler& sampler, const Model& /*model*/, const Move& move, const Budget& budget) {
  return check_move_variates(sampler, move, budget);
}

Cases stationary_order_cases(const Candidate& candidate) {
  const int order = candidate.promise.value().promised_order().value();
  return {single("", [order, &candidate](const Budget& budget) {
    return check_stationary_order(candidate.samplers.front(), candidate.model, promised_scheme(candidate), order,
                                  budget);
  })};
}

/// The adjusted word that is promised, or else two of the check's own.
Cases adjustment_cases(const Candidate& candidate) {
  if (candidate.promise && calls_for(*candidate.promise, "adjustment")) return of_chains(check_adjustment)(candidate);
  return of_these_words("adjustment", {"SEBES+MH", "BASRSAB+MH"}, adjusted_word)(candidate);
}

Check only_if_promised(Check check) {
  check.needs_promise = true;
  check.cases = [name = check.name, claim = check.claim, cases = check.cases](const Candidate& candidate) {
    if (candidate.promise && calls_for(*candidate.promise, name)) return cases(candidate);
    const Heading heading{std::string(name), candidate.samplers.at(0).name, std::string(claim)};
    Case unpromised = single("", [heading](const Budget&) { return heading.verdict(reason::not_promised()); });
    unpromised.size = 0;
    return Cases{unpromised};
  };
  return check;
}

// ---- The entries: name, claim, statement, oracle, needs, cost, cases and parts

using enum Need;
constexpr Cost exact;

// clang-format off
std::vector<Check> substep_checks() {
  return {
      {"flight-map", "Equations 3.5 and 3.6",
       "Given the jump times, both forms of E have the right mean and covariance",
       "The product of the definition's drifts and refreshments", {}, exact, flight_map_cases},
      {"flight-given-times", "Equation 3.6", "Given the jump times, E draws the right normals",
       "The product of the definition's drifts and refreshments", {}, {0.3}, once(library_flight_given_times)},
      {"flight-moments", "Equation 3.4", "E gives (x, v) the right moments to fourth order",
       "The moment ODEs, by Boost.Odeint", {flight}, {1, 20000},
       of_samplers([](auto&&... arguments) { return check_flight_moments(arguments...); })},
      {"flight-semigroup", "Equation 3.4", "Unequal flights in a row have the law of one", "The moment ODEs",
       {flight}, {1, 20000}, of_samplers(check_flight_semigroup)},
      {"flight-invariance", "Equation 2.3", "Velocities from N(0, I) stay so", "Normal moments",
       {flight}, {0.5, 10000}, of_samplers(check_flight_invariance)},
      {"flight-coefficients", "Lemma 4.3", "E[A], E[B] and E[AB] are as the proof has them", "The moment ODEs",
       {flight}, {1, 20000}, of_samplers(check_flight_coefficients)},
      {"potentials", "Equation 2.4", "Energies and gradients are right",
       "The model's parameters; extrapolated differences", {}, exact, of_model(check_potentials)},
      {"frames", "Frames", "A mixture written in a frame's variables is the same target",
       "The change of variables, by its definition", {}, exact, frame_cases},
      {"kick", "Equation 3.3", "B is exact and reversible, whatever came before it", "Boost.Odeint",
       {flight, kick, switching, langevin}, exact, of_samplers(check_kick)},
      {"generator", "Equation 2.7", "Q has its family's rates and zero row sums",
       "Independent densities, out to where all underflow", {}, exact, of_model(check_generator)},
      {"detailed-balance", "Equation 2.10", "The rates are reversible: ρ_i q_ij = ρ_j q_ji", "Independent densities",
       {}, exact, of_model(check_detailed_balance)},
      {"conditional-law", "Equation 3.8", "exp(hQ) keeps the law of the regime given x", "Eigen's matrix exponential",
       {}, exact, of_model(check_conditional_law)},
      {"fokker-planck", "Section 2", "The target solves the stationary Fokker-Planck equation",
       "Differences in x, quadrature in v", {}, exact, of_model(check_fokker_planck)},
      {"switching", "Equation 3.9", "Each method of S draws from exp(tQ), in one call or several",
       "Eigen's matrix exponential", {switching}, {1, 5000}, switching_cases},
      {"langevin-step", "Equation 3.21", "Langevin's drift, noise and switch are right, and independent",
       "Euler's formulas", {langevin}, {1, 10000}, of_samplers(check_langevin_step)},
  };
}

std::vector<Check> stream_checks() {
  return {
      {"normals", "Section 3.1", "Langevin's noise is normal, tails included", "Boost.Math",
       {langevin}, {40, 4'000'000}, of_variates(langevin_noise, check_normals)},
      {"independence", "Section 3.1", "Lanes, blocks and nearby seeds are uncorrelated", "Fair bits",
       {langevin}, {1, 100'000}, of_variates(langevin_noise, check_independence)},
      {"reproducibility", "Section 3.1", "A stream depends on its name alone", "A second run",
       {langevin}, exact, of_variates(langevin_noise, check_reproducibility)},
      {"exponentials", "Section 3.1", "The wait for a refreshment is exponential", "Boost.Math",
       {flight}, {2, 200'000}, of_variates(refreshment_waits, check_exponentials)},
      {"poisson", "Section 3.1", "The library's Poisson counts have their law", "Boost.Math",
       {}, {1, 100'000}, once(library_poisson)},
  };
}

std::vector<Check> scheme_checks() {
  return {
      {"gradient-count", "Section 3.2", "A gradient is evaluated only after x or the regime changes",
       "A counting potential", {own_words}, exact, gradient_count_cases},
      {"scheme-endings", "Equation 3.12", "With λ = 0 a word reaches each of its endings with the right probability",
       "Their enumeration", {own_words}, {0.4, 2000}, scheme_endings_cases},
      {"scheme-law", "Equation 3.12", "A few steps have the right law", "A literal simulation",
       {own_words}, {0.4, 1500}, scheme_law_cases},
      {"mixed-calls", "Section 3.2", "A medley of substeps, words and step sizes has the right law",
       "A literal simulation", {flight, kick, switching, langevin, any_word}, {0.4, 1500}, mixed_calls_cases},
  };
}

std::vector<Check> ergodicity_checks() {
  return {
      {"assumptions", "Assumptions 1 and 2", "The model meets the theorems' hypotheses, with explicit L, κ and ℓ",
       "The model's parameters", {}, exact, assumption_cases,
       {"lipschitz-gradients", "regular-rates", "dissipativity", "refreshment-condition"}},
      {"drift", "Lemma 4.3", "A step contracts a Lyapunov function, with explicit c₁ and c₂",
       "The exact expectation after a step", {any_word}, {1, 12000}, drift_cases},
      {"minorization-map", "Lemma 4.2", "J⁰, its determinant, and ‖DΦ − J⁰‖ ≤ Cε² with an explicit C",
       "The scheme's Jacobian at fixed noise", {}, exact,
       of_model([](const Model& model) { return check_minorization_map(library_flight_by_jumps(), model); })},
      {"minorization-event", "Lemma 4.2", "The proof's two refreshments have the stated probability", "Poisson's law",
       {flight}, {1, 20000}, of_samplers(check_minorization_event)},
  };
}

std::vector<Check> accuracy_checks() {
  return {
      {"dynamics-invariance", "Equation 2.8", "The continuous dynamics keep μ",
       "Exact draws of μ, Boost.Odeint between events, and thinning", {}, {0.5, 2000}, once(check_dynamics_invariance)},
      {"convergence", "Equation 3.12", "At a fixed time each word tends to the continuous dynamics",
       "Boost.Odeint between events, and thinning", {own_words}, {0.4, 1000}, convergence_cases},
      {"bias-order", "Theorem 4.4", "The bias has order 2 for a word and 1 for Langevin",
       "Observables with exact means", {own_words}, {0.5, 1000}, bias_order_cases},
      {"theorems", "Theorems 4.1 and 4.4",
       "The chain's law has the theorems' decay and error, and the sampler follows it",
       "The spectral solver", {any_word}, {1, 2000}, theorem_cases,
       {"decay-rate", "relaxation", "poisson-equation", "spectral-order", "error-coefficient", "error-remainder",
        "total-variation", "weighted-total-variation", "bounded-lipschitz", "wasserstein", "discontinuous-observable",
        "sampler-against-solver", "spectral"}},
  };
}

std::vector<Check> further_checks() {
  return {
      {"letter-a", beyond_the_paper, "A moves x by tv, and nothing else", "Its definition",
       {drift}, exact, of_samplers(check_letter_a)},
      {"letter-r", beyond_the_paper, "R gives v the right moments to fourth order, and moves nothing",
       "The moment ODEs; Poisson's law", {refreshment}, {0.5, 10000}, of_samplers(check_letter_r)},
      {"letter-o", beyond_the_paper, "O gives v the right moments to fourth order, and moves nothing",
       "The moment ODEs", {thermostat}, {0.5, 10000}, of_samplers(check_letter_o)},
      {"further-words", beyond_the_paper, "Words with A, R, O and fractions have the right law and endings",
       "A literal simulation; their enumeration", {any_word}, {0.4, 1500},
       of_these_words("further-words", {"SBARABS", "OSA(0.21)BABA(0.21)SO"}, further_word)},
      {"adjustment", beyond_the_paper, "+MH accepts with the right probability, and a rejection restores the state",
       "A literal simulation", {any_word}, {0.3, 3000}, adjustment_cases},
  };
}

std::vector<Check> promise_checks() {
  std::vector<Check> checks = {
      {"move-map", "Equation 3.12",
       "With no refreshment or switch, the step and each substep are the right map, to rounding",
       "A literal simulation", {flight, kick, switching, own_words}, exact,
       of_moves(check_move_map, {Substep::flight, Substep::kick, Substep::switching, Substep::drift})},
      {"move-variates", "Section 3.1",
       "The normals and waits that the step, E, R and O show have their laws, are independent and do not repeat",
       "Boost.Math", {flight, own_words}, {1},
       of_moves(move_variates, {Substep::flight, Substep::refreshment, Substep::thermostat})},
      {"move-switches", "Equation 3.9", "The step and S end in each regime with the right probability",
       "Eigen's matrix exponential", {switching, own_words}, {2, 10000},
       of_moves(check_move_switches, {Substep::switching})},
      {"move-law", "Equation 3.12",
       "After 1, 2 and 24 of the step or of a random substep, the state has the right joint law",
       "A literal simulation", {flight, switching, own_words}, {0.5, 2000},
       of_moves(check_move_law, {Substep::flight, Substep::switching, Substep::refreshment, Substep::thermostat})},
      {"movement", "", "Every coordinate changes, and every regime that overlaps another is left", "The starts",
       {own_words}, exact, of_chains(check_movement)},
      {"fresh-paths", "", "Trajectories from one start part ways, and a long one has no cycle", "Its other paths",
       {own_words}, {1, 20000}, of_chains(check_fresh_paths)},
      {"invariance", "", "The chain forgets its start, and has no bias at three step sizes",
       "Exact draws, and identities of the target", {own_words}, {1, 4000}, of_chains(check_invariance)},
      {"stationary-order", "", "The chain forgets its start, and its bias has no term of lower order",
       "Exact draws, and identities of the target", {own_words}, {1, 4000}, stationary_order_cases},
  };
  std::ranges::transform(checks, checks.begin(), only_if_promised);
  return checks;
}
// clang-format on

}  // namespace

const std::vector<Check>& registry() {
  static const std::vector<Check> all = [] {
    std::vector<Check> checks;
    for (const auto group : {substep_checks, stream_checks, scheme_checks, ergodicity_checks, accuracy_checks,
                             further_checks, promise_checks}) {
      std::ranges::move(group(), std::back_inserter(checks));
    }
    return checks;
  }();
  return all;
}

}  // namespace shmc::verify
