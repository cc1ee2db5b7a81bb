#pragma once

#include <cstdint>
#include <optional>
#include <string>

#include "experiments/command/command_line.hpp"
#include "experiments/command/runner/runner.hpp"
#include "experiments/study/bias/study.hpp"
#include "shmc/io/folder.hpp"
#include "shmc/io/model_file.hpp"
#include "shmc/io/table.hpp"

namespace shmc::app {

struct PaperSettings {
  bool full = false;
  std::optional<std::uint64_t> trajectories;
  std::uint64_t seed = 1;
  double false_alarm = 1e-6;
  std::string path = "auto";
};

/// What the parts of `shmc paper` share.
struct Paper {
  PaperSettings settings;
  ModelFile file;  ///< the example of Section 6
  Runner runner;
  OutputFolder folder;  ///< published after each part
  unsigned threads = 0;

  std::optional<Study> reproduced{};

  /// The ensembles of Table 1, run at the first call.
  const Study& table_one();
  /// Writes NAME.md, NAME.tex and NAME.csv, and gives the table as text.
  std::string write_table(const std::string& name, const Table& table);
};

/// To be said wherever a result on the paper's example is shown.
inline constexpr const char* inferred_settings =
    "The paper states no observable, rates or start. These are inferred, as the best fit to its Table 1:\n"
    "|x|², rates equal to the destination's density, and x = (1, 1), v = 0 in regime 2.";

struct PartResult {
  std::string text;  ///< for standard output
  Status status = Status::done;
};

// The parts. Each hands its files and figures to `paper.folder`.
PartResult table_and_figure(Paper& paper);
PartResult schemes_study(Paper& paper);
PartResult rates_study(Paper& paper);
PartResult theorem_figures(Paper& paper);
PartResult draws_figure(Paper& paper);
PartResult ledger(Paper& paper);

}  // namespace shmc::app
