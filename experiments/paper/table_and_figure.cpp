#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "experiments/paper/parts.hpp"
#include "experiments/paper/printed.hpp"
#include "shmc/io/bias_report.hpp"
#include "shmc/io/words.hpp"

namespace shmc::paper {
namespace {

using io::Cell;
using study::BiasStudy;

/// The study that `shmc bias` makes with the same settings, and so the same digits.
BiasStudy reproduce(const Paper& paper) {
  const PaperSettings& asked = paper.settings;
  study::BiasSettings settings{.step_sizes = {printed_step_sizes.begin(), printed_step_sizes.end()},
                               .time = printed_time,
                               .trajectories = asked.trajectories.value_or(1'000'000),
                               .advise = false,
                               .seed = asked.seed,
                               .path = asked.path};
  for (const PrintedColumn& column : printed_table) {
    const Scheme& scheme = settings.schemes.emplace_back(column.scheme);
    if (asked.full) settings.scheme_trajectories[scheme.name()] = column.trajectories;
  }
  return study_bias(paper.example, settings, paper.handler, paper.executor);
}

std::string sizes(const BiasStudy& study) {
  return fmt::format("{} trajectories a row for SEBES and {} for switching Langevin",
                     spoken(study.curves[0].trajectories), spoken(study.curves[1].trajectories));
}

io::Table beside_printed(const BiasStudy& study) {
  io::Table table{.columns = {{"h"}}};
  for (const double h : printed_step_sizes) table.rows.push_back({Cell::fixed(h, 2)});
  for (std::size_t n = 0; n < printed_table.size(); ++n) {
    const PrintedColumn& printed = printed_table[n];
    const std::string key = io::lower_case(printed.title);
    table.columns.insert(table.columns.end(), {{key + "_weak_error", std::string(printed.title)},
                                               {key + "_half_width", "±"},
                                               {key + "_printed_weak_error", "printed"},
                                               {key + "_printed_half_width", "±"}});
    for (std::size_t r = 0; r < table.rows.size(); ++r) {
      const study::BiasRow& row = study.curves[n].rows[r];
      const double bias = study.bias(row).value_or(std::nan(""));
      table.rows[r].insert(table.rows[r].end(),
                           {Cell::fixed(std::abs(bias), 5), Cell::fixed(row.estimate ? io::z_95 * row.error : bias, 5),
                            Cell::fixed(printed.weak_error.at(r), 5), Cell::fixed(printed.monte_carlo_error.at(r), 5)});
    }
  }
  table.caption = fmt::format(
      "Weak error at T = {:g}, the absolute bias of |x|², with its 95% interval, beside the value and Monte Carlo "
      "error printed in the paper's Table 1. {}; seed {}. {}",
      printed_time, sizes(study), study.settings.seed, inferred_settings);
  std::ranges::replace(table.caption, '\n', ' ');
  return table;
}

io::Figure figure_one(BiasStudy study) {
  study.curves[1].name = "switching Langevin";
  io::Panel panel = io::bias_figure(study).panels.front();
  panel.y = {.label = "weak error of |x|² at T = 200", .log = true, .low = 0.04};
  panel.legend = io::Legend::bottom_right;
  io::Series printed{.label = "printed in the paper", .mark = io::Mark::open_points, .colour = io::Series::grey};
  for (const PrintedColumn& column : printed_table) {
    printed.x.insert(printed.x.end(), printed_step_sizes.begin(), printed_step_sizes.end());
    printed.y.insert(printed.y.end(), column.weak_error.begin(), column.weak_error.end());
  }
  panel.series.insert(panel.series.begin() + 2, printed);
  return {.panels = {panel}, .footnote = fmt::format("95% intervals from {}.\n{}", sizes(study), inferred_settings)};
}

}  // namespace

const BiasStudy& Paper::table_one() {
  if (!reproduced) reproduced = reproduce(*this);
  return *reproduced;
}

PartResult table_and_figure(Paper& paper) {
  const BiasStudy& study = paper.table_one();
  io::Table table = beside_printed(study);
  io::Value json = io::bias_json(study, "paper");
  json.set("note", inferred_settings);
  paper.folder.write("table1.json", io::to_json(json));
  paper.folder.draw("figure1", figure_one(study));
  write_table(paper, "table1", table);

  table.caption.clear();
  std::string text =
      fmt::format("Weak errors with 95% intervals, from {}:\n{}{}\n", sizes(study), table.text(), inferred_settings);
  for (const study::BiasCurve& curve : study.curves) {
    if (!curve.order) continue;
    text += fmt::format("{}: slope {:.2f} over these step sizes, 95% interval {:.2f} to {:.2f}\n", curve.name,
                        curve.order->order, curve.order->low, curve.order->high);
  }
  return {text, study.diverged()};
}

}  // namespace shmc::paper
