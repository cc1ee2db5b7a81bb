#include "experiments/command/paper.hpp"

#include <algorithm>
#include <array>
#include <memory>

#include "experiments/command/console.hpp"
#include "experiments/command/shared_options.hpp"
#include "experiments/embedded.hpp"
#include "experiments/paper/parts.hpp"
#include "shmc/io/words.hpp"

namespace shmc::app {
namespace {

struct Part {
  std::string_view name;
  PartResult (*make)(Paper&);
};

constexpr std::array parts{
    Part{"table1", table_and_figure},  Part{"schemes", schemes_study}, Part{"rates", rates_study},
    Part{"theorems", theorem_figures}, Part{"draws", draws_figure},    Part{"ledger", ledger},
};

struct PaperOptions {
  PaperSettings settings;
  RunnerOptions runner;
  std::string out = "results/paper";
  Words only;
};

Words part_names() {
  Words names;
  for (const Part& part : parts) names.push_back(part.name);
  return names;
}

Options paper_options(PaperOptions& options) {
  auto* s = &options.settings;
  std::string only_help = "Make only these parts:";
  for (const std::string_view name : part_names()) only_help.append(" ").append(name);
  const auto choose = [&options](const std::string& list) {
    for (const std::string_view word : split_list(list)) {
      options.only.push_back(parts.at(parse_choice("part", word, part_names())).name);
    }
  };
  return {{"--full", "", "Run the paper's sizes: 1e8 trajectories a row for SEBES, 1e6 for Langevin",
           [s](auto&) { s->full = true; }},
          {"--trajectories", "N", "For each row of Table 1 (default 1e6)",
           [s](auto& text) { s->trajectories = parse_count(text, 2, 1'000'000'000'000'000); }},
          {"--only", "LIST", only_help, choose, Option::Use::repeatable},
          out_option(options.out, "Where to write (default results/paper)"),
          seed_option(s->seed),
          false_alarm_option(s->false_alarm),
          path_option(s->path)};
}

Status run(const PaperOptions& options) {
  if (options.settings.full && options.settings.trajectories)
    throw InputError("give --full or --trajectories, not both");
  Paper paper{options.settings, parse_model("paper.toml", std::string(paper_model_text())), Runner(options.runner),
              open_folder(options.out), options.runner.threads};
  Status status = Status::done;
  for (const Part& part : parts) {
    if (!options.only.empty() && std::ranges::count(options.only, part.name) == 0) continue;
    const PartResult result = part.make(paper);
    status = std::max(status, result.status);
    try {
      deliver(result.text + "\n", [&] { paper.folder.publish(); });
    } catch (const PlotError& error) {
      report_error(error.what());  // the later parts' numbers are still worth having
      status = Status::not_finished;
    }
  }
  note("Written to " + options.out);
  return status;
}

}  // namespace

std::string Paper::write_table(const std::string& name, const Table& table) {
  folder.write(name + ".md", table.markdown());
  folder.write(name + ".tex", table.latex());
  folder.write(name + ".csv", table.csv());
  return table.text();
}

Command paper_command() {
  const auto options = std::make_shared<PaperOptions>();
  return {"paper",
          "Regenerate the paper's tables and figures",
          {"shmc paper", "shmc paper --only table1 --trajectories 1e5", "shmc paper --full --out paper"},
          {paper_options(*options), runner_options(options->runner)},
          [options] { return run(*options); }};
}

}  // namespace shmc::app
