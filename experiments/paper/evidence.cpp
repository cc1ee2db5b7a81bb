#include "experiments/paper/evidence.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <cmath>

#include "experiments/paper/beyond/questions.hpp"
#include "experiments/paper/parts.hpp"
#include "experiments/paper/table_checks.hpp"
#include "experiments/paper/verdicts.hpp"
#include "shmc/verify/checks.hpp"
#include "shmc/verify/model.hpp"
#include "shmc/verify/theorems.hpp"

namespace shmc::paper {
namespace {

using verify::Budget;
using verify::Verdict;
using verify::VerdictKind;

Verdict smoothness(const Model& model) {
  const bool smooth = model.mixture.is_gaussian() && !model.rates.custom && traits(model.rates.family).smooth;
  Verdict verdict{"smoothness", "model", "Assumption 3"};
  verdict.detail =
      smooth ? fmt::format("holds by form: Gaussian components and {} rates are analytic", name(model.rates.family))
             : "outside the theorem's assumptions, or not known to be inside";
  return classified(verdict, smooth ? VerdictKind::condition_holds : VerdictKind::outside_assumptions);
}

// Each named family is positive at every x if it is at one.
Verdict positive_rates(const Model& model) {
  const Generator q(model.mixture, model.rates, starting_state(model).position);
  double least = HUGE_VAL;
  for (std::size_t i = 0; i < q.regimes(); ++i) {
    for (std::size_t j = 0; j < q.regimes(); ++j) least = i == j ? least : std::min(least, q.rate(i, j));
  }
  const Verdict verdict{.name = "positive-rates",
                        .subject = "model",
                        .claim = "Assumption 2",
                        .detail = "the least rate at the start",
                        .estimate = least};
  const bool positive = least > 0 && !model.rates.custom;
  return classified(verdict, positive ? VerdictKind::condition_holds : VerdictKind::outside_assumptions);
}

std::vector<Verdict> named(const std::string& model, std::vector<Verdict> verdicts) {
  for (Verdict& verdict : verdicts) {
    verdict.subject = model + ": " + verdict.subject;
    verdict.finding.figures["model"] = model;
  }
  return verdicts;
}

std::vector<Verdict> survey(const study::NamedModel& file, const Budget& budget) {
  std::vector<Verdict> verdicts = verify::verify_model(file.model, budget);
  verdicts.insert(verdicts.end(), {smoothness(file.model), positive_rates(file.model)});
  return named(file.name, std::move(verdicts));
}

/// The results that assume (4.2), with λ raised to meet it.
std::vector<Verdict> within_the_hypotheses(study::NamedModel file, const Budget& budget) {
  double& rate = file.model.refreshment.rate;
  rate = std::ceil(1.2 * verify::find_hypotheses(file.model).value().least_rate);
  const verify::TheoremSubject subject{.model = file.model, .halvings = 2};
  const verify::Expansion expansion = check_expansion(subject, 1e-3);
  std::vector<Verdict> verdicts = check_distances(subject);
  verdicts.insert(verdicts.end(), {check_decay_rate(subject), expansion.order, expansion.coefficient,
                                   check_drift(verify::library_sampler(resolve_path(file.model)), file.model, budget)});
  for (Verdict& verdict : verdicts) verdict.finding.figures["raised_refresh_rate"] = rate;
  return named(fmt::format("{} with λ = {}", file.name, rate), std::move(verdicts));
}

}  // namespace

std::vector<Verdict> gather_evidence(Paper& paper) {
  const study::BiasStudy& table = paper.table_one();
  const study::NamedModel three = three_regime_model();
  const Budget whole{.seed = paper.settings.seed,
                     .false_alarm = paper.settings.false_alarm,
                     .samples = paper.settings.full ? 100'000U : 20'000U};
  const auto share = [&](std::string_view name) { return whole.share(7, name); };

  std::array<std::vector<Verdict>, 5> found;
  run_tasks(
      paper, "the ledger's checks",
      {[&] { found[1] = survey(paper.example, share("example")); }, [&] { found[2] = survey(three, share("three")); },
       [&] {
         found[0] = {check_against_printed(table, share("printed")), check_against_solver(table, share("solver")),
                     check_slopes(table, share("slopes"))};
       },
       [&] { found[3] = within_the_hypotheses(paper.example, share("drift")); },
       [&] { found[4] = check_open_questions(paper.example.model, share("open questions")); }});
  std::vector<Verdict> verdicts;
  for (const auto& some : found) verdicts.insert(verdicts.end(), some.begin(), some.end());
  return verdicts;
}

}  // namespace shmc::paper
