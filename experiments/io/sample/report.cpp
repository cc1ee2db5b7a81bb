#include <fmt/format.h>

#include <algorithm>

#include "experiments/io/findings.hpp"
#include "experiments/io/sample/tables.hpp"
#include "shmc/io/model_file.hpp"
#include "shmc/io/sample_report.hpp"

namespace shmc::io {
namespace {

using study::ChainReport;
using study::SamplePlan;
using study::SampleSummary;
using study::Spelling;
using study::VariableSummary;

constexpr std::size_t max_rows_printed = 25;

/// The command's user finds the other rows in a file, and Python's in the result.
std::string shortened(Table table, std::string_view file, Spelling spelling) {
  if (table.rows.size() <= max_rows_printed) return table.text();
  const std::size_t rest = table.rows.size() - max_rows_printed;
  table.rows.resize(max_rows_printed);
  return table.text() + fmt::format("and {} more in {}\n", rest, spelling == Spelling::flags ? file : "to_dict()");
}

std::string switch_counts(const std::vector<ChainReport>& chains) {
  if (chains.size() > 16) {
    const auto [least, most] = std::ranges::minmax(chains, {}, &ChainReport::switches);
    return fmt::format(" {} to {}", least.switches, most.switches);
  }
  std::string text;
  for (const ChainReport& chain : chains) text += fmt::format(" {}", chain.switches);
  return text;
}

std::string acceptance_line(const SamplePlan& plan, const std::vector<ChainReport>& chains) {
  if (!plan.scheme.is_adjusted()) return "";
  double sum = 0;
  for (const ChainReport& chain : chains) sum += chain.acceptance;
  return fmt::format("accepted: {:.1f}% of the steps. The Metropolis test leaves no bias of h.\n",
                     100 * sum / static_cast<double>(chains.size()));
}

Value variable_json(const VariableSummary& variable) {
  const auto& [error, rhat, ess_bulk, ess_tail] = variable.diagnostics;
  return Value::table({{"name", variable.name},
                       {"mean", variable.mean},
                       {"error", error},
                       {"exact", variable.exact_mean},
                       {"sd", variable.deviation},
                       {"rhat", rhat},
                       {"ess_bulk", ess_bulk},
                       {"ess_tail", ess_tail},
                       {"exact_sd", variable.exact_deviation}});
}

Value settings_json(const SamplePlan& plan) {
  return Value::table({{"scheme", plan.scheme.name()},
                       {"h", plan.h},
                       {"chains", plan.request.chains},
                       {"draws", plan.draws},
                       {"warmup", plan.warmup},
                       {"thin", plan.thin},
                       {"frame", name(plan.survey.kind)},
                       {"starts", name(plan.starts)},
                       {"path", plan.path()},
                       {"tuned", plan.tuned()},
                       {"flags", plan.flags()}});
}

std::string verdict(const SampleSummary& summary, Spelling spelling) {
  std::string text = "The draws are NOT healthy: see the warnings.\n";
  if (summary.healthy && summary.all_compared) {
    text = wrapped(fmt::format(
        "The draws are healthy: the chains agree, and every mean, spread and mass meets its exact value within its "
        "error and an allowance for bias of {:g} standard deviations, {:g}% and {:g}.\n",
        study::mean_allowance, 100 * study::spread_allowance, study::mass_allowance));
  } else if (summary.healthy) {
    text = "The draws are healthy, as far as they could be checked.\n";
  }
  const std::vector<std::string> unchecked = spelling == Spelling::flags
                                                 ? summary.unchecked
                                                 : describe(summary.findings, study::FindingRole::unchecked, spelling);
  for (const std::string& sentence : unchecked) text += wrapped("Not checked: " + sentence + ".\n");
  return text;
}

}  // namespace

Table variable_table(const SampleSummary& summary) {
  Table table{
      .columns = {
          {"variable"}, {"mean"}, {"error"}, {"exact"}, {"sd"}, {"rhat"}, {"ess_bulk"}, {"ess_tail"}, {"exact_sd"}}};
  for (const VariableSummary& variable : summary.variables) {
    const auto& [error, rhat, ess_bulk, ess_tail] = variable.diagnostics;
    const double resolution = error.value_or(variable.deviation / 100);
    table.rows.push_back({variable.name, Cell::measured(variable.mean, resolution), Cell::measured(error, resolution),
                          Cell::measured(variable.exact_mean, resolution),
                          Cell::measured(variable.deviation, resolution), Cell::fixed(rhat, 3),
                          Cell::fixed(ess_bulk, 0), Cell::fixed(ess_tail, 0),
                          Cell::measured(variable.exact_deviation, resolution)});
  }
  return table;
}

Table regime_table(const SamplePlan& plan, const SampleSummary& summary) {
  Table table{.columns = {{"regime"}, {"share"}, {"error"}, {"mass"}}};
  for (const auto& [share, error, mass] : summary.regimes) {
    table.rows.push_back({Cell::count(plan.named.number(table.rows.size())), Cell::fixed(share, 4),
                          Cell::fixed(error, 4), Cell::fixed(mass, 4)});
  }
  return table;
}

std::string sample_text(const SamplePlan& plan, const SampleSummary& summary) {
  return sample_report(plan, summary, Spelling::flags);
}

std::string sample_report(const SamplePlan& plan, const SampleSummary& summary, Spelling spelling) {
  const study::SampleRequest& request = plan.request;
  const std::string heading =
      fmt::format("{}: {}, h = {}, {} chains of {} draws, warm-up {}, thin {}, seed {}, {} frame\n", plan.named.name,
                  plan.scheme.name(), plan.h, request.chains, plan.draws, plan.warmup, plan.thin, request.seed,
                  name(plan.survey.kind));
  const std::string repeat =
      plan.tuned() ? fmt::format("To repeat it without tuning: {}\n", spell(plan.options(), spelling)) : "";
  return fmt::format("{}{}\n{}\n{}\nswitches by chain:{}\n{}{}", heading, repeat,
                     shortened(variable_table(summary), "summary.csv", spelling),
                     shortened(regime_table(plan, summary), "regimes.csv", spelling), switch_counts(summary.chains),
                     acceptance_line(plan, summary.chains), verdict(summary, spelling));
}

Value sample_json(const SamplePlan& plan, const SampleSummary& summary) {
  Value json = record("sample", plan.named, plan.request.seed);
  json.set("settings", settings_json(plan));
  Value::List variables;
  for (const VariableSummary& variable : summary.variables) variables.push_back(variable_json(variable));
  Value::List regimes;
  for (const auto& [share, error, mass] : summary.regimes) {
    regimes.push_back(Value::table(
        {{"regime", plan.named.number(regimes.size())}, {"share", share}, {"error", error}, {"mass", mass}}));
  }
  Value::List chains;
  for (const auto& [switches, gradients, diverged_by_step, acceptance, unstable_proposals] : summary.chains) {
    chains.push_back(Value::table({{"chain", chains.size() + 1},
                                   {"switches", diverged_by_step ? Value() : switches},
                                   {"gradients", diverged_by_step ? Value() : gradients},
                                   {"diverged_by_step", diverged_by_step},
                                   {"acceptance", diverged_by_step ? Value() : acceptance},
                                   {"unstable_proposals", diverged_by_step ? Value() : unstable_proposals}}));
  }
  json.set("variables", std::move(variables));
  json.set("regimes", std::move(regimes));
  json.set("chains", std::move(chains));
  json.set("modes_mix", summary.modes_mix);
  json.set("healthy", summary.healthy);
  json.set("warnings", summary.warnings);
  json.set("unchecked", summary.unchecked);
  json.set("findings", findings_json(summary.findings));
  return json;
}

}  // namespace shmc::io
