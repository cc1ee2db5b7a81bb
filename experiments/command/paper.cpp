#include "experiments/command/paper.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <memory>

#include "experiments/command/console.hpp"
#include "experiments/command/runner/runner.hpp"
#include "experiments/command/shared_options.hpp"
#include "experiments/paper/paper.hpp"
#include "shmc/io/words.hpp"

namespace shmc::app {
namespace {

using namespace io;
using paper::PaperPart;

struct PaperOptions {
  paper::PaperSettings settings;
  RunnerOptions runner;
  std::string out = "results/paper";
  Words only;
};

Words part_names() {
  Words names;
  for (const PaperPart& part : paper::parts()) names.push_back(part.name);
  return names;
}

Options paper_options(PaperOptions& options) {
  auto* s = &options.settings;
  std::string only_help = "Make only these parts:";
  for (const std::string_view name : part_names()) only_help.append(" ").append(name);
  const auto choose = [&options](const std::string& list) {
    for (const std::string_view word : split_list(list)) {
      options.only.push_back(paper::parts()[parse_choice("part", word, part_names())].name);
    }
  };
  return {{"--full", "", "Run the paper's sizes: 1e8 trajectories a row for SEBES, 1e6 for Langevin; and the search",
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
  EnsembleRunner runner(options.runner);
  OutputFolder folder = open_folder(options.out);
  paper::Paper paper{.settings = options.settings, .folder = folder, .handler = console_handler()};
  paper.executor = runner.executor(paper.example.model);
  Status status = Status::done;
  for (const PaperPart& part : paper::parts()) {
    const bool wanted =
        options.only.empty() ? options.settings.full || !part.is_long : std::ranges::count(options.only, part.name) > 0;
    if (!wanted) continue;
    if (muted() && !part.runs_ensembles) continue;
    const paper::PartResult result = part.make(paper);
    if (result.failed) status = std::max(status, Status::failed);
    try {
      deliver(fmt::format("{} ({})\n{}\n", part.name, part.to_read, result.summary), [&] { folder.publish(); });
    } catch (const PlotError& error) {
      report_error(error.what());  // the later parts' numbers are still worth having
      status = Status::not_finished;
    }
  }
  print(fmt::format("The files are in {}\n", options.out));
  return status;
}

}  // namespace

Command paper_command() {
  const auto options = std::make_shared<PaperOptions>();
  return {"paper",
          "Regenerate the paper's tables and figures",
          {"shmc paper", "shmc paper --only table1 --trajectories 1e5", "shmc paper --full --out paper"},
          {paper_options(*options), runner_options(options->runner)},
          [options] { return run(*options); }};
}

}  // namespace shmc::app
