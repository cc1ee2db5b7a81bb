#include "experiments/paper/evidence.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "experiments/bias/spectral.hpp"
#include "experiments/embedded.hpp"
#include "experiments/output/console.hpp"
#include "experiments/paper/printed.hpp"
#include "shmc/verify/checks.hpp"
#include "shmc/verify/model.hpp"
#include "verify/oracle/lyapunov.hpp"
#include "verify/oracle/spectral/solver.hpp"
#include "verify/stats/comparisons.hpp"
#include "verify/stats/distributions.hpp"

namespace shmc::app {
namespace {

using verify::Budget;
using verify::Outcome;
using verify::Verdict;

struct Reference {
  double estimate;
  double error = 0;  // one standard error
  double slack = 0;  // a bound
};

Verdict compare_rows(const verify::Heading& heading, const Study& table, const Budget& budget,
                     const std::function<Reference(std::size_t column, std::size_t row)>& reference) {
  verify::Comparisons comparisons;
  double furthest = 0;
  for (std::size_t column = 0; column < table.curves.size(); ++column) {
    for (std::size_t r = 0; r < printed_step_sizes.size(); ++r) {
      const Row& row = table.curves[column].rows[r];
      const Reference expected = reference(column, r);
      const double weak_error = std::abs(table.bias(row).value_or(verify::absent));
      const double error = std::hypot(row.error, expected.error);
      comparisons.normal(fmt::format("{} at h = {}", table.curves[column].name, row.h), weak_error, expected.estimate,
                         error, expected.slack);
      furthest = std::max(furthest, std::abs(weak_error - expected.estimate) / error);
    }
  }
  Verdict verdict = comparisons.verdict(heading, budget);
  verdict.detail =
      fmt::format("every row is within {:.1f} standard errors of {}; {}", furthest, heading.subject, verdict.detail);
  return verdict;
}

Verdict against_printed(const Study& table, const Budget& budget) {
  return compare_rows(
      {"table-against-printed", "the printed value", "Table 1"}, table, budget, [](auto column, auto r) {
        const PrintedColumn& printed = printed_table.at(column);
        return Reference{printed.weak_error.at(r), printed.monte_carlo_error.at(r) / verify::normal_critical(0.05)};
      });
}

Verdict against_solver(const Study& table, const Budget& budget) {
  return compare_rows({"table-against-solver", "the spectral value", "Table 1"}, table, budget,
                      [&](auto column, auto r) {
                        const Row& row = table.curves[column].rows[r];
                        const auto [mean, error] =
                            verify::spectral::means_after({table.file.model, table.curves[column].name, row.h},
                                                          row.steps.value(), {{}}, {std::max(row.error / 10, 1e-5)})
                                .estimates[0];
                        return Reference{.estimate = std::abs(mean - table.target.value()), .slack = error};
                      });
}

// A slope is judged by the whole order nearest to it, since over so short a range the next term still bends the line.
Verdict slopes(const Study& table, const Budget& budget) {
  const verify::Heading heading{"figure-slopes", "SEBES and Langevin", "Figure 1"};
  std::vector<verify::OrderFit> fits;
  for (const Curve& curve : table.curves) {
    std::vector<verify::BiasPoint> points;
    for (const Row& row : curve.rows) points.push_back({row.h, table.bias(row).value_or(verify::absent), row.error});
    const auto fit = table.diverged() ? std::nullopt : verify::fit_order(points, budget.false_alarm / 2);
    if (!fit) return heading.verdict(Outcome::inconclusive, "the errors are too near the noise for a slope");
    fits.push_back(*fit);
  }
  const verify::OrderFit& sebes = fits[0];
  const verify::OrderFit& langevin = fits[1];
  const bool wrong = sebes.high < 1.5 || sebes.low > 2.5 || langevin.low > sebes.high;
  const bool shown = sebes.low > 1 && sebes.high < 3 && langevin.high < 2;
  Verdict verdict = heading.verdict(wrong   ? Outcome::fail
                                    : shown ? Outcome::pass
                                            : Outcome::inconclusive,
                                    fmt::format("Langevin's slope is {:.2f} ({:.2f} to {:.2f}); that of SEBES",
                                                langevin.order, langevin.low, langevin.high));
  verdict.estimate = sebes.order;
  verdict.expected = 2;
  verdict.low = sebes.low;
  verdict.high = sebes.high;
  verdict.false_alarm = budget.false_alarm;
  return verdict;
}

Verdict smoothness(const Model& model) {
  const bool smooth =
      model.mixture.is_gaussian() && !model.rates.custom && model.rates.family != RateFamily::metropolis;
  return verify::Heading{"smoothness", "model", "Assumption 3"}.verdict(
      smooth ? Outcome::pass : Outcome::not_applicable,
      smooth ? fmt::format("holds by form: Gaussian components and {} rates are analytic", name(model.rates.family))
             : "outside the theorem's assumptions, or not known to be inside");
}

Verdict drift_within_the_theorem(ModelFile file, const Budget& budget) {
  double& rate = file.model.refreshment.rate;
  rate = std::ceil(1.2 * verify::find_constants(verify::ReferenceModel(file.model)).value().least_rate);
  Verdict verdict = verify::check_drift(verify::library_sampler(resolve_path(file.model)), file.model, budget);
  verdict.subject = fmt::format("{} with λ = {}: {}", file.name, rate, verdict.subject);
  return verdict;
}

std::vector<Verdict> survey(const ModelFile& file, const Budget& budget) {
  std::vector<Verdict> verdicts =
      verify::verify_model(file.model, budget, [](const Verdict&) { throw_if_interrupted(); });
  verdicts.push_back(smoothness(file.model));
  for (Verdict& verdict : verdicts) verdict.subject = file.name + ": " + verdict.subject;
  return verdicts;
}

}  // namespace

std::vector<Verdict> gather_evidence(Paper& paper) {
  const Study& table = paper.table_one();
  const ModelFile three = parse_model("three-on-a-line.toml", std::string(three_regime_model_text()));
  const Budget whole{.seed = paper.settings.seed,
                     .false_alarm = paper.settings.false_alarm,
                     .samples = paper.settings.full ? 100'000U : 20'000U};
  const auto share = [&](std::string_view name) { return whole.share(6, name); };

  std::array<std::vector<Verdict>, 3> found;
  run_tasks(
      "the ledger's checks",
      {[&] { found[1] = survey(paper.file, share("example")); }, [&] { found[2] = survey(three, share("three")); },
       [&] {
         found[0] = {against_printed(table, share("printed")), against_solver(table, share("solver")),
                     slopes(table, share("slopes")), drift_within_the_theorem(paper.file, share("drift"))};
       }},
      paper.threads);
  std::vector<Verdict> verdicts;
  for (const auto& some : found) verdicts.insert(verdicts.end(), some.begin(), some.end());
  return verdicts;
}

}  // namespace shmc::app
