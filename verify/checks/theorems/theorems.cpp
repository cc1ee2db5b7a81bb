#include "verify/checks/theorems/theorems.hpp"

#include <algorithm>
#include <cmath>
#include <sstream>

#include <fmt/format.h>

#include "shmc/ensemble/threads.hpp"
#include "verify/checks/experiment.hpp"
#include "verify/oracle/lyapunov.hpp"
#include "verify/spectral/refinement.hpp"
#include "verify/stats/wording.hpp"

namespace shmc::verify {
namespace {

/// Runs on any thread. Each check that it leaves gives one verdict, on the calling thread.
using Preparation = std::function<std::vector<PreparedCheck>()>;

std::vector<PreparedCheck> decided(const std::vector<Verdict>& verdicts) {
  std::vector<PreparedCheck> checks;
  checks.reserve(verdicts.size());
  for (const Verdict& verdict : verdicts) checks.emplace_back([verdict] { return verdict; });
  return checks;
}

std::vector<Verdict> run(const std::vector<Preparation>& jobs) {
  std::vector<std::vector<PreparedCheck>> prepared(jobs.size());
  parallel_for(jobs.size(), 0, [&](std::uint64_t k) { prepared[k] = jobs[k](); });
  std::vector<Verdict> verdicts;
  for (const std::vector<PreparedCheck>& checks : prepared) {
    for (const PreparedCheck& prepared_check : checks) verdicts.push_back(prepared_check());
  }
  return verdicts;
}

/// By the work that one rough bias takes. Throws `Unsolvable` if the model is beyond the solver.
bool is_cheap(const TheoremSubject& subject) {
  const double h = subject.largest_step;
  const spectral::Settings rough{
      .tolerance = 1e-3 * h * h,
      .relative = 1e-3,
      .work = subject.work / (spectral::is_uneven(subject.model) ? 2 * spectral::uneven_work_factor : 2)};
  return stationary_biases(subject.at(h), {{}}, rough).work < 2e8;
}

std::vector<Verdict> refused(const InputError& refusal) {
  std::vector<Verdict> verdicts;
  for (const char* claim : {"Theorem 4.1", "Theorem 4.4", "Corollary 4.1"}) {
    verdicts.push_back(Heading{"spectral", "SEBES", claim}.verdict(conclusion_of(refusal)));
  }
  return verdicts;
}

}  // namespace

double TheoremSubject::resolved_step(const Model& model) {
  const ReferenceModel reference(model);
  const double frequency = std::sqrt(reference.curvature());
  const double switching_rate = reference.largest_exit_rate(reference.contested_point());
  const double fastest = std::max({frequency / 0.57, model.refreshment.rate / 0.8, switching_rate / 0.8});
  std::istringstream rounded(fmt::format("{:.2g}", 1 / fastest));
  rounded.imbue(std::locale::classic());
  double step = 0;
  rounded >> step;
  return step;
}

Vector step_sizes(const TheoremSubject& subject) {
  if (subject.halvings < 2) throw InputError("a theorem's check needs at least two halvings of the step size");
  Vector steps;
  for (int k = 0; k <= subject.halvings; ++k) steps.push_back(std::ldexp(subject.largest_step, -k));
  return steps;
}

std::optional<Hypotheses> find_hypotheses(const Model& model) {
  const std::optional<Constants> constants = find_constants(ReferenceModel(model));
  if (!constants) return std::nullopt;
  return Hypotheses{constants->lipschitz, constants->kappa_limit, constants->least_rate};
}

std::vector<Verdict> check_theorems(const Sampler& sampler, const Model& model, const Budget& budget) {
  // A model of more dimensions is refused at any step.
  const double step = model.mixture.dimension() <= 3 ? TheoremSubject::resolved_step(model) : 1;
  const TheoremSubject sebes{.model = model, .largest_step = step};
  bool cheap = false;
  try {
    cheap = is_cheap(sebes);
  } catch (const spectral::Unsolvable& refusal) {
    return refused(refusal);
  }
  // Where a remainder is large enough to see.
  const TheoremSubject coarse{.model = model, .largest_step = 1.5 * step, .halvings = 2};
  const TheoremSubject& affordable = cheap ? sebes : coarse;
  const auto subject = [&](const Scheme& scheme) { return TheoremSubject{fit_to(scheme, model), scheme, step}; };
  const auto share = [&](const std::string& name) { return budget.share(standard_words.size() + 1, name); };

  std::vector<Preparation> jobs;
  jobs.emplace_back([&] { return decided({check_decay_rate(affordable)}); });
  jobs.emplace_back([&] { return std::vector{prepare_relaxation(sampler, sebes, share("relaxation"))}; });
  jobs.emplace_back([&] { return decided({check_poisson_equation(affordable)}); });
  jobs.emplace_back([&] {
    const auto [order, coefficient, remainder] = check_expansion(coarse, cheap ? 2e-5 : 1e-3);
    return cheap ? decided({remainder}) : decided({order, coefficient, remainder});
  });
  for (const char* word : standard_words) {
    if (!cheap || Scheme(word).order() != 2) continue;
    jobs.emplace_back([&, word] {
      const Expansion expansion = check_expansion(subject(Scheme(word)), 2e-4);
      return decided({expansion.order, expansion.coefficient});
    });
  }
  jobs.emplace_back([&] { return decided(check_distances(affordable)); });
  jobs.emplace_back([&] { return decided({check_discontinuous_observable(affordable)}); });
  for (const char* word : standard_words) {
    jobs.emplace_back(
        [&, word] { return std::vector{prepare_against_solver(sampler, subject(Scheme(word)), share(word))}; });
  }

  std::vector<Verdict> verdicts = run(jobs);
  if (!cheap) {
    verdicts.push_back(
        Heading{"error-coefficient", "the other schemes", "Theorem 4.4"}.verdict(reason::costly_to_solve()));
  }
  return verdicts;
}

}  // namespace shmc::verify
