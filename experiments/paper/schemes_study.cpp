// Which scheme to use: the error constant beside the cost, free of sampling noise.

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <cmath>

#include "experiments/paper/parts.hpp"
#include "shmc/verify/theorems.hpp"
#include "verify/numerics/power_series.hpp"

namespace shmc::paper {
namespace {

using io::Cell;
using io::Figure;
using io::Legend;
using io::Mark;
using io::Panel;
using io::Series;
using io::Table;
using study::BiasCurve;
using study::BiasRow;

namespace spectral = verify::spectral;

constexpr std::array words{"SEBES", "SBEBS", "BESEB", "BSESB", "ESBSE", "EBSBE", "EBE", "BEB", "langevin"};
constexpr double largest_step = 0.8;

/// A curve whose estimates are biases.
struct Contender {
  BiasCurve curve;
  Model model;
  double gradients = 0;  ///< a step
};

/// A word that cannot switch gets the first component alone.
Model model_for(const Scheme& scheme, const Model& example) {
  if (scheme.switches()) return example;
  return {.mixture = {example.mixture.components().front()}, .refreshment = example.refreshment};
}

void solve_row(const Contender& entry, BiasRow& row) {
  const bool langevin = entry.curve.scheme.is_langevin();
  const double tolerance = langevin ? 2e-3 * row.h : (row.h > 0.5 ? 3e-4 : 5e-5) * row.h * row.h;
  const double work = langevin ? 1e10 : 1.2e9;
  const auto [bias, error] =
      spectral::stationary_biases({entry.model, entry.curve.scheme, row.h}, {{}}, {tolerance, 0, work}).estimates[0];
  row.estimate = bias;
  row.error = error;
}

std::vector<Contender> measure(const Paper& paper) {
  std::vector<Contender> entries;
  for (const char* word : words) {
    const Scheme scheme(word);
    const Model model = model_for(scheme, paper.example.model);
    BiasCurve curve{scheme, word, scheme.order(), spectral::stability_limit(model, scheme)};
    if (scheme.is_langevin()) curve.stability_limit = std::min(curve.stability_limit, largest_langevin_step(model));
    for (int k = 0; k < (scheme.order() == 1 ? 6 : 5); ++k) curve.rows.push_back({.h = std::ldexp(largest_step, -k)});
    entries.push_back(
        {curve, model, study::gradients_per_step(model, scheme, largest_step / 2, paper.settings.seed, 20'000)});
  }
  Tasks tasks;
  for (Contender& entry : entries) {
    for (BiasRow& row : entry.curve.rows) tasks.emplace_back([&] { solve_row(entry, row); });
  }
  std::ranges::reverse(tasks);  // the longest first
  run_tasks(paper, "schemes", tasks);
  return entries;
}

/// bias / h^power.
std::vector<verify::Point> scaled(const BiasCurve& curve, int power) {
  std::vector<verify::Point> points;
  for (const BiasRow& row : curve.rows) {
    points.push_back({row.h, *row.estimate / std::pow(row.h, power), row.error / std::pow(row.h, power)});
  }
  return points;
}

double order(const BiasCurve& curve) {
  const BiasRow& coarse = curve.rows.end()[-3];
  const BiasRow& fine = curve.rows.back();
  return log_log_slope(coarse.h, *coarse.estimate, fine.h, *fine.estimate);
}

double error_constant(const BiasCurve& curve) {
  if (curve.scheme.order() == 2) return verify::limit_in_h_squared(scaled(curve, 2)).value;
  const std::vector<verify::Point> points = scaled(curve, 1);
  return 2 * points.back().y - points.end()[-2].y;
}

/// The bias at a third of a row's h, which costs as much as that row's Richardson step. It is interpolated, as
/// bias / h^order against h^order, between the next two rows.
double bias_at_a_third(const BiasCurve& curve, std::size_t row) {
  const std::vector<verify::Point> points = scaled(curve, curve.theoretical_order);
  const auto term = [&](double divisor) { return std::pow(curve.rows[row].h / divisor, curve.theoretical_order); };
  return term(3) * std::lerp(points.at(row + 2).y, points.at(row + 1).y, (term(3) - term(4)) / (term(2) - term(4)));
}

std::string title(const BiasCurve& curve) {
  if (curve.scheme.is_langevin()) return "Langevin";
  return curve.scheme.switches() ? curve.scheme.name() : curve.scheme.name() + " (one component)";
}

/// Four decimals, or as many as the solver's error supports.
Cell with_error(const BiasRow& row) {
  return Cell::fixed(row.estimate, std::min(4, static_cast<int>(-std::log10(row.error / 2))));
}

Table schemes_table(const std::vector<Contender>& entries) {
  Table table{.columns = {{"scheme"},
                          {"order"},
                          {"constant", "C"},
                          {"gradients_per_step", "gradients"},
                          {"constant_at_equal_cost", "|C| at equal cost"},
                          {"stability_limit", "largest h"},
                          {"bias_at_0.8", "h = 0.8"},
                          {"richardson_at_0.8", "Richardson"},
                          {"plain_at_equal_cost", "h = 0.8/3"}}};
  for (const auto& [curve, model, gradients] : entries) {
    const double constant = error_constant(curve);
    const int power = curve.theoretical_order;
    table.rows.push_back({title(curve), Cell::fixed(order(curve), 3), Cell::fixed(constant, 4),
                          Cell::fixed(gradients, 2), Cell::fixed(std::abs(constant) * std::pow(gradients, power), 3),
                          Cell::fixed(curve.stability_limit, 3), with_error(curve.rows[0]),
                          with_error(extrapolate(curve, false).rows[0]), Cell::fixed(bias_at_a_third(curve, 0), 4)});
  }
  table.caption = fmt::format(
      "The stationary bias of |x|² on the paper's example, from the spectral solver. It is about C hᵖ, with p = 2 or, "
      "for Langevin, 1. The order is fitted to the three smallest steps. Gradients a step, g, are counted on a chain "
      "at h = 0.4, and the constant at equal cost is |C| gᵖ. The largest h keeps second moments bounded in the "
      "stiffest "
      "component, and Langevin's probabilities positive. The last columns are the bias at h = 0.8, after a Richardson "
      "step with h = 0.4, and at the one step size that costs as much as those two. {}",
      inferred_settings);
  std::ranges::replace(table.caption, '\n', ' ');
  return table;
}

/// The words' curves lie too close together for one panel, so each has its own, on the same axes.
Figure orders_figure(const std::vector<Contender>& entries) {
  Figure figure{
      .columns = 3,
      .footnote = fmt::format("Stationary biases from the spectral solver; bars are its truncation errors. The "
                              "order is fitted to the three smallest steps.\n{}",
                              inferred_settings)};
  for (const Contender& entry : entries) {
    const BiasCurve& curve = entry.curve;
    Series bias{.label = fmt::format("C = {:.3f}", error_constant(curve)), .mark = Mark::line_and_points};
    for (const BiasRow& row : curve.rows) {
      bias.x.push_back(row.h);
      bias.y.push_back(std::abs(*row.estimate));
      bias.error.push_back(row.error);
    }
    figure.panels.push_back(
        {.title = fmt::format("{}: order {:.3f}", title(curve), order(curve)),
         .x = {"step size h", true, 0.02, 1},
         .y = {"absolute bias of |x|²", true, 1e-4, 2},
         .series = {bias, io::reference_slope(1, 0.025, 0.8, 0.03), io::reference_slope(2, 0.05, 0.8, 1.5e-4)},
         .legend = Legend::bottom_right});
  }
  return figure;
}

void add_point(Series& series, std::size_t name, double bias, double error) {
  series.x.push_back(static_cast<double>(name));
  series.y.push_back(std::abs(bias));
  series.error.push_back(error);
}

/// Each scheme's bias at the cost of one row's Richardson step, with and without that step.
Panel equal_cost_panel(const std::vector<Contender>& ranked, std::size_t row) {
  const double h = ranked.front().curve.rows.at(row).h;
  Panel panel{.title = fmt::format("{:g} steps per unit time", 3 / h),
              .y = {"absolute bias of |x|²", true},
              .legend = Legend::below};
  Series plain{.label = fmt::format("h = {:g}/3", h)};
  Series improved{.label = fmt::format("Richardson, h = {:g} and {:g}", h, h / 2)};
  Series bounded{.label = "the same, at most", .mark = Mark::open_points, .colour = 1};
  for (const Contender& entry : ranked) {
    panel.names.push_back(title(entry.curve));
    add_point(plain, panel.names.size(), bias_at_a_third(entry.curve, row), 0);
    const BiasRow step = extrapolate(entry.curve, false).rows.at(row);
    if (std::abs(*step.estimate) >= 2 * step.error) {
      add_point(improved, panel.names.size(), *step.estimate, step.error);
    } else {
      add_point(bounded, panel.names.size(), std::abs(*step.estimate) + step.error, 0);
    }
  }
  plain.error.clear();
  bounded.error.clear();
  panel.series = {plain, improved, bounded};
  return panel;
}

/// The schemes that sample the mixture, from the least bias to the most.
std::vector<Contender> ranking(std::vector<Contender> entries) {
  std::erase_if(entries, [](const Contender& entry) { return !entry.curve.scheme.switches(); });
  std::ranges::sort(entries, {}, [](const Contender& entry) { return std::abs(*entry.curve.rows.back().estimate); });
  return entries;
}

Figure cost_figure(const std::vector<Contender>& ranked) {
  const auto [least, most] = std::ranges::minmax(ranked, {}, &Contender::gradients);
  return {{equal_cost_panel(ranked, 0), equal_cost_panel(ranked, 1), equal_cost_panel(ranked, 2)},
          3,
          fmt::format(
              "Stationary biases at equal cost: a step takes {:.2f} to {:.2f} gradients. Bars are the solver's "
              "errors, and a bias within two of them of 0 is shown by its bound. The bias at h/3 is interpolated.\n{}",
              least.gradients, most.gradients, inferred_settings)};
}

std::string summary(std::vector<Contender> entries, const BiasCurve& best) {
  std::erase_if(entries, [](const Contender& entry) { return entry.curve.scheme.is_langevin(); });
  const auto [least, most] =
      std::ranges::minmax(entries, {}, [](const Contender& entry) { return order(entry.curve); });
  return fmt::format("The {} words have orders {:.2f} to {:.2f}. At small h, {} has the least bias.\n", entries.size(),
                     order(least.curve), order(most.curve), best.name);
}

}  // namespace

PartResult schemes_study(Paper& paper) {
  const std::vector<Contender> entries = measure(paper);
  Table values{.columns = {{"scheme"}, {"h"}, {"bias"}, {"error"}}};
  for (const Contender& entry : entries) {
    for (const BiasRow& row : entry.curve.rows) {
      values.rows.push_back(
          {entry.curve.name, Cell::significant(row.h), Cell::significant(row.estimate), Cell::significant(row.error)});
    }
  }
  paper.folder.write("orders.csv", values.csv());
  paper.folder.draw("orders", orders_figure(entries));
  const std::vector<Contender> ranked = ranking(entries);
  paper.folder.draw("schemes", cost_figure(ranked));
  write_table(paper, "schemes", schemes_table(entries));
  return {summary(entries, ranked.front().curve)};
}

}  // namespace shmc::paper
