#include "experiments/io/sample/report.hpp"

#include <fmt/core.h>

#include <algorithm>

namespace shmc::io {
namespace {

constexpr std::size_t most_rows_printed = 25;

std::string shortened(Table table, std::string_view file) {
  if (table.rows.size() <= most_rows_printed) return table.text();
  const std::size_t rest = table.rows.size() - most_rows_printed;
  table.rows.resize(most_rows_printed);
  return table.text() + fmt::format("and {} more in {}\n", rest, file);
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

Value variable_json(const VariableSummary& variable) {
  const auto& [error, rhat, ess_bulk, ess_tail] = variable.diagnostics;
  return Value::table({{"name", variable.name},
                       {"mean", variable.mean},
                       {"error", error},
                       {"exact", variable.exact_mean},
                       {"sd", variable.deviation},
                       {"rhat", rhat},
                       {"ess_bulk", ess_bulk},
                       {"ess_tail", ess_tail}});
}

}  // namespace

Table variable_table(const Summary& summary) {
  Table table{.columns = {{"variable"}, {"mean"}, {"error"}, {"exact"}, {"sd"}, {"rhat"}, {"ess_bulk"}, {"ess_tail"}}};
  for (const VariableSummary& variable : summary.variables) {
    const auto& [error, rhat, ess_bulk, ess_tail] = variable.diagnostics;
    const double resolution = error.value_or(variable.deviation / 100);
    table.rows.push_back({variable.name, Cell::measured(variable.mean, resolution), Cell::measured(error, resolution),
                          Cell::measured(variable.exact_mean, resolution),
                          Cell::measured(variable.deviation, resolution), Cell::fixed(rhat, 3),
                          Cell::fixed(ess_bulk, 0), Cell::fixed(ess_tail, 0)});
  }
  return table;
}

Table regime_table(const Summary& summary) {
  Table table{.columns = {{"regime"}, {"share"}, {"error"}, {"mass"}}};
  for (const auto& [share, error, mass] : summary.regimes) {
    table.rows.push_back(
        {Cell::count(table.rows.size() + 1), Cell::fixed(share, 4), Cell::fixed(error, 4), Cell::fixed(mass, 4)});
  }
  return table;
}

std::string sample_text(const ModelFile& file, const SampleSettings& settings, const Summary& summary) {
  return fmt::format(
      "{}: {}, h = {}, {} chains of {} draws, warm-up {}, thin {}, seed {}\n\n{}\n{}\nswitches by chain:{}\n{}\n",
      file.name, settings.scheme.name(), settings.h, settings.chains, settings.draws, settings.warmup, settings.thin,
      settings.seed, shortened(variable_table(summary), "summary.csv"), shortened(regime_table(summary), "regimes.csv"),
      switch_counts(summary.chains),
      summary.healthy ? "The diagnostics are healthy. They do not measure the bias of h: shmc bias does."
                      : "The diagnostics are NOT healthy: see the warnings.");
}

Value sample_json(const ModelFile& file, const SampleSettings& settings, const Summary& summary) {
  Value json = record("sample", file, settings.seed);
  json.set("settings", Value::table({{"scheme", settings.scheme.name()},
                                     {"h", settings.h},
                                     {"chains", settings.chains},
                                     {"draws", settings.draws},
                                     {"warmup", settings.warmup},
                                     {"thin", settings.thin}}));
  Value::List variables;
  for (const VariableSummary& variable : summary.variables) variables.push_back(variable_json(variable));
  Value::List regimes;
  for (const auto& [share, error, mass] : summary.regimes) {
    regimes.push_back(
        Value::table({{"regime", regimes.size() + 1}, {"share", share}, {"error", error}, {"mass", mass}}));
  }
  Value::List chains;
  for (const auto& [switches, gradients, diverged_by_step] : summary.chains) {
    chains.push_back(Value::table({{"chain", chains.size() + 1},
                                   {"switches", diverged_by_step ? Value() : switches},
                                   {"gradients", diverged_by_step ? Value() : gradients},
                                   {"diverged_by_step", diverged_by_step}}));
  }
  json.set("variables", std::move(variables));
  json.set("regimes", std::move(regimes));
  json.set("chains", std::move(chains));
  json.set("modes_mix", summary.modes_mix);
  json.set("healthy", summary.healthy);
  json.set("warnings", summary.warnings);
  return json;
}

}  // namespace shmc::io
