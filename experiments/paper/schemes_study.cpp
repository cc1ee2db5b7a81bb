// Which scheme to use: the error constant beside the cost, free of sampling noise.

#include <fmt/core.h>

#include <algorithm>
#include <array>
#include <cmath>

#include "experiments/command/console.hpp"
#include "experiments/paper/parts.hpp"
#include "experiments/study/bias/advice.hpp"
#include "experiments/study/bias/richardson.hpp"
#include "experiments/study/bias/spectral.hpp"
#include "shmc/verify/theorems.hpp"
#include "verify/checks/experiment.hpp"

namespace shmc::app {
namespace {

namespace spectral = verify::spectral;

constexpr std::array words{"SEBES", "SBEBS", "BESEB", "BSESB", "ESBSE", "EBSBE", "EBE", "BEB", "langevin"};
constexpr double largest_step = 0.8;

/// A curve whose estimates are biases.
struct Entry {
  Curve curve;
  Model model;
  double gradients = 0;  ///< a step
};

void solve_row(const Entry& entry, Row& row) {
  const bool langevin = entry.curve.scheme.is_langevin();
  const double tolerance = langevin ? 2e-3 * row.h : (row.h > 0.5 ? 3e-4 : 5e-5) * row.h * row.h;
  const double work = langevin ? 1e10 : 1.2e9;
  const auto [bias, error] =
      spectral::stationary_biases({entry.model, entry.curve.scheme, row.h}, {{}}, {tolerance, 0, work}).estimates[0];
  row.estimate = bias;
  row.error = error;
}

std::vector<Entry> measure(const Paper& paper) {
  std::vector<Entry> entries;
  for (const char* word : words) {
    const Scheme scheme(word);
    const Model model = verify::fit_to(scheme, paper.file.model);
    Curve curve{scheme, word, scheme.is_langevin() ? 1 : 2, spectral::stability_limit(model, scheme)};
    if (scheme.is_langevin()) curve.stability_limit = std::min(curve.stability_limit, largest_langevin_step(model));
    for (int k = 0; k < (scheme.is_langevin() ? 6 : 5); ++k) curve.rows.push_back({.h = std::ldexp(largest_step, -k)});
    entries.push_back({curve, model, gradients_per_step(model, scheme, largest_step / 2, paper.settings.seed, 20'000)});
  }
  std::vector<std::function<void()>> tasks;
  for (Entry& entry : entries) {
    for (Row& row : entry.curve.rows) tasks.emplace_back([&] { solve_row(entry, row); });
  }
  std::ranges::reverse(tasks);  // the longest first
  run_tasks("schemes", tasks, paper.threads);
  return entries;
}

/// bias / h^power.
std::vector<verify::Point> scaled(const Curve& curve, int power) {
  std::vector<verify::Point> points;
  for (const Row& row : curve.rows) {
    points.push_back({row.h, *row.estimate / std::pow(row.h, power), row.error / std::pow(row.h, power)});
  }
  return points;
}

double order(const Curve& curve) {
  const Row& coarse = curve.rows.end()[-3];
  const Row& fine = curve.rows.back();
  return std::log(std::abs(*coarse.estimate / *fine.estimate)) / std::log(coarse.h / fine.h);
}

double error_constant(const Curve& curve) {
  if (!curve.scheme.is_langevin()) return verify::limit_in_h_squared(scaled(curve, 2)).value;
  const std::vector<verify::Point> points = scaled(curve, 1);
  return 2 * points.back().y - points.end()[-2].y;
}

std::string title(const Curve& curve) {
  if (curve.scheme.is_langevin()) return "Langevin";
  return curve.scheme.switches() ? curve.scheme.name() : curve.scheme.name() + " (one component)";
}

/// Four decimals, or as many as the solver's error supports.
Cell with_error(const Row& row) {
  return Cell::fixed(row.estimate, std::min(4, static_cast<int>(-std::log10(row.error / 2))));
}

Table schemes_table(const std::vector<Entry>& entries) {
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
    // bias / h^order at h/3, interpolated between h/2 and h/4.
    const std::vector<verify::Point> points = scaled(curve, power);
    const auto term = [&](double divisor) { return std::pow(largest_step / divisor, power); };
    const double plain = term(3) * std::lerp(points[2].y, points[1].y, (term(3) - term(4)) / (term(2) - term(4)));
    table.rows.push_back({title(curve), Cell::fixed(order(curve), 3), Cell::fixed(constant, 4),
                          Cell::fixed(gradients, 2), Cell::fixed(std::abs(constant) * std::pow(gradients, power), 3),
                          Cell::fixed(curve.stability_limit, 3), with_error(curve.rows[0]),
                          with_error(extrapolate(curve, false).rows[0]), Cell::fixed(plain, 4)});
  }
  table.caption = fmt::format(
      "The stationary bias of |x|² on the paper's example, from the spectral solver. It is about C h^p, with p = 2 or, "
      "for Langevin, 1. The order is fitted to the three smallest steps. Gradients a step, g, are counted on a chain "
      "at "
      "h = 0.4, and the constant at equal cost is |C| g^p. The largest h keeps second moments bounded in the stiffest "
      "component, and Langevin's probabilities positive. The last columns are the bias at h = 0.8, after a Richardson "
      "step with h = 0.4, and at the one step size that costs as much as those two. {}",
      inferred_settings);
  std::ranges::replace(table.caption, '\n', ' ');
  return table;
}

Series series(const Curve& curve, std::string label, int position, const std::function<double(double)>& abscissa) {
  Series result{.label = std::move(label),
                .mark = Mark::line_and_points,
                .colour = curve.scheme.is_langevin() ? Series::grey : position};
  for (const Row& row : curve.rows) {
    if (std::abs(*row.estimate) < 2 * row.error) continue;
    result.x.push_back(abscissa(row.h));
    result.y.push_back(std::abs(*row.estimate));
    result.error.push_back(row.error);
  }
  return result;
}

Figure orders_figure(const std::vector<Entry>& entries) {
  Panel bias{.x = {"step size h", true}, .y = {"absolute bias of |x|²", true}, .legend = Legend::below};
  Panel slopes{.x = bias.x, .y = {"local slope", false, 0.9, 2.4}, .legend = Legend::below};
  for (int n = 0; const Entry& entry : entries) {
    const Curve& curve = entry.curve;
    const Series& drawn = bias.series.emplace_back(series(curve, title(curve), n++, std::identity{}));
    Series local{.label = fmt::format("{}, {:.3f}", curve.scheme.is_langevin() ? "Langevin" : curve.name, order(curve)),
                 .mark = Mark::line_and_points,
                 .colour = drawn.colour};
    for (std::size_t k = 1; k < drawn.x.size(); ++k) {
      local.x.push_back(std::sqrt(drawn.x[k - 1] * drawn.x[k]));
      local.y.push_back(std::log(drawn.y[k - 1] / drawn.y[k]) / std::log(drawn.x[k - 1] / drawn.x[k]));
    }
    slopes.series.push_back(local);
  }
  bias.series.push_back(reference_slope(1, 0.025, 0.8, 0.02));
  bias.series.push_back(reference_slope(2, 0.05, 0.8, 2e-4));
  return {{bias, slopes},
          2,
          fmt::format("Stationary biases from the spectral solver; bars are its truncation errors. The right legend "
                      "gives each fitted order.\n{}",
                      inferred_settings)};
}

Figure cost_figure(const std::vector<Entry>& entries) {
  Panel plain{.title = "as they are",
              .x = {"gradients per unit time", true, 1, 50},
              .y = {"absolute bias of |x|²", true, 1e-6, 1},
              .legend = Legend::below};
  Panel improved = plain;
  improved.title = "after one Richardson step";
  for (int n = -1; const Entry& entry : entries) {
    ++n;
    if (!entry.curve.scheme.switches()) continue;
    for (const bool richardson : {false, true}) {
      const Curve curve = richardson ? extrapolate(entry.curve, false) : entry.curve;
      const auto cost = [&](double h) { return curve.steps_per_h * entry.gradients / h; };
      (richardson ? improved : plain).series.push_back(series(curve, title(curve), n, cost));
    }
  }
  return {{plain, improved},
          2,
          fmt::format("A Richardson step pays for runs at both h and h/2. Points within twice the solver's error of 0 "
                      "are left out.\n{}",
                      inferred_settings)};
}

}  // namespace

PartResult schemes_study(Paper& paper) {
  if (muted()) return {};
  const std::vector<Entry> entries = measure(paper);
  Table values{.columns = {{"scheme"}, {"h"}, {"bias"}, {"error"}}};
  for (const Entry& entry : entries) {
    for (const Row& row : entry.curve.rows) {
      values.rows.push_back(
          {entry.curve.name, Cell::significant(row.h), Cell::significant(row.estimate), Cell::significant(row.error)});
    }
  }
  paper.folder.write("orders.csv", values.csv());
  paper.folder.draw("orders", orders_figure(entries));
  paper.folder.draw("schemes", cost_figure(entries));
  return {paper.write_table("schemes", schemes_table(entries))};
}

}  // namespace shmc::app
