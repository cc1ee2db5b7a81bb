#pragma once

#include <functional>
#include <string>
#include <vector>

#include "experiments/paper/paper.hpp"
#include "shmc/io/table.hpp"

namespace shmc::paper {

PartResult table_and_figure(Paper& paper);
PartResult schemes_study(Paper& paper);
PartResult rates_study(Paper& paper);
PartResult search_study(Paper& paper);
PartResult best_rates_study(Paper& paper);
PartResult theorem_figures(Paper& paper);
PartResult draws_figure(Paper& paper);
PartResult ledger(Paper& paper);

/// To be said wherever a result on the paper's example is shown.
inline constexpr const char* inferred_settings =
    "The paper states no observable, rates or start. These are inferred, as the best fit to its Table 1:\n"
    "|x|², rates equal to the destination's density, and x = (1, 1), v = 0 in regime 2.";

/// Writes NAME.md, NAME.tex and NAME.csv.
void write_table(Paper& paper, const std::string& name, const io::Table& table);

using Tasks = std::vector<std::function<void()>>;
/// Runs independent tasks on the paper's threads, and reports their progress.
void run_tasks(const Paper& paper, std::string_view label, const Tasks& tasks);

/// For a sentence: "100 million", "250,000" or "600".
std::string spoken(std::uint64_t count);

}  // namespace shmc::paper
