#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "experiments/io/bias/report.hpp"
#include "experiments/paper/parts.hpp"
#include "experiments/paper/printed.hpp"
#include "experiments/study/bias/advice.hpp"
#include "experiments/study/bias/simulate.hpp"
#include "shmc/io/words.hpp"

namespace shmc::app {
namespace {

/// The study that `shmc bias` makes with the same settings, and so the same digits.
Study reproduce(Paper& paper) {
  const PaperSettings& asked = paper.settings;
  BiasSettings settings{.step_sizes = {printed_step_sizes.begin(), printed_step_sizes.end()},
                        .time = printed_time,
                        .trajectories = asked.trajectories.value_or(1'000'000),
                        .seed = asked.seed,
                        .path = asked.path};
  for (const PrintedColumn& column : printed_table) settings.schemes.emplace_back(column.scheme);
  Study study = plan_study(paper.file, settings);
  if (asked.full) {
    for (std::size_t n = 0; n < printed_table.size(); ++n) study.curves[n].trajectories = printed_table[n].trajectories;
  }
  simulate(study, paper.runner);
  for (Curve& curve : study.curves) curve.order = fitted_order(study, curve);
  return study;
}

std::string sizes(const Study& study) {
  return fmt::format("{} trajectories a row for SEBES and {} for switching Langevin", study.curves[0].trajectories,
                     study.curves[1].trajectories);
}

Table beside_printed(const Study& study) {
  Table table{.columns = {{"h"}}};
  for (const double h : printed_step_sizes) table.rows.push_back({Cell::fixed(h, 2)});
  for (std::size_t n = 0; n < printed_table.size(); ++n) {
    const PrintedColumn& printed = printed_table[n];
    const std::string key = lower_case(printed.title);
    table.columns.insert(table.columns.end(), {{key + "_weak_error", std::string(printed.title)},
                                               {key + "_half_width", "±"},
                                               {key + "_printed_weak_error", "printed"},
                                               {key + "_printed_half_width", "±"}});
    for (std::size_t r = 0; r < table.rows.size(); ++r) {
      const Row& row = study.curves[n].rows[r];
      const double bias = study.bias(row).value_or(std::nan(""));
      table.rows[r].insert(table.rows[r].end(),
                           {Cell::fixed(std::abs(bias), 5), Cell::fixed(row.estimate ? z_95 * row.error : bias, 5),
                            Cell::fixed(printed.weak_error.at(r), 5), Cell::fixed(printed.monte_carlo_error.at(r), 5)});
    }
  }
  table.caption = fmt::format(
      "Weak error at T = {:g}, the absolute bias of |x|², with its 95% interval, beside the value and Monte Carlo "
      "error "
      "printed in the paper's Table 1. {}; seed {}. {}",
      printed_time, sizes(study), study.settings.seed, inferred_settings);
  std::ranges::replace(table.caption, '\n', ' ');
  return table;
}

Figure figure_one(const Study& study) {
  Panel panel = bias_panel(study);
  panel.y = {.label = "weak error of |x|² at T = 200", .log = true, .low = 0.04};
  panel.legend = Legend::bottom_right;
  panel.series[1].label.replace(0, study.curves[1].name.size(), "switching Langevin");
  Series printed{.label = "printed in the paper", .mark = Mark::open_points, .colour = Series::grey};
  for (const PrintedColumn& column : printed_table) {
    printed.x.insert(printed.x.end(), printed_step_sizes.begin(), printed_step_sizes.end());
    printed.y.insert(printed.y.end(), column.weak_error.begin(), column.weak_error.end());
  }
  panel.series.insert(panel.series.begin() + 2, printed);
  return {.panels = {panel}, .footnote = fmt::format("95% intervals from {}.\n{}", sizes(study), inferred_settings)};
}

}  // namespace

const Study& Paper::table_one() {
  if (!reproduced) reproduced = reproduce(*this);
  return *reproduced;
}

PartResult table_and_figure(Paper& paper) {
  const Study& study = paper.table_one();
  const Table table = beside_printed(study);
  Value json = bias_json(study, "paper");
  json.set("note", inferred_settings);
  paper.folder.write("table1.json", to_json(json));
  paper.folder.draw("figure1", figure_one(study));

  std::string text = paper.write_table("table1", table);
  for (const Curve& curve : study.curves) {
    if (!curve.order) continue;
    text += fmt::format("{}: slope {:.2f} over these step sizes, 95% interval {:.2f} to {:.2f}\n", curve.name,
                        curve.order->order, curve.order->low, curve.order->high);
  }
  return {text, study.diverged() ? Status::failed : Status::done};
}

}  // namespace shmc::app
