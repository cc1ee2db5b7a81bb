#include "experiments/io/bias/report.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

namespace shmc::io {
namespace {

std::optional<double> error_of(const Row& row) { return row.estimate ? std::optional(row.error) : std::nullopt; }

std::string heading(const Study& study) {
  const BiasSettings& settings = study.settings;
  std::string text = fmt::format("{}: {}, ", study.file.name, study.quantity.name);
  text += study.target ? fmt::format("target {:.10g}", *study.target) : "no exact target";
  text += fmt::format("\nmethod {}", name(settings.method));
  if (settings.time) text += fmt::format(", T = {:g}", *settings.time);
  if (settings.burn_in) text += fmt::format(", burn-in {:g}", *settings.burn_in);
  if (settings.trajectories) {
    text += fmt::format(", {} trajectories, seed {}, path {}", *settings.trajectories, settings.seed, settings.path);
  }
  return text + "\n\n";
}

std::string conclusions(const Study& study, const Curve& curve) {
  std::string text = fmt::format("{}: stability limit h = {:.4g}", curve.name, curve.stability_limit);
  if (const auto& fit = curve.order) {
    text += fmt::format("; order {:.2f}, 95% interval {:.2f} to {:.2f}{}", fit->order, fit->low, fit->high,
                        study.target ? "" : ", from differences");
  }
  if (const auto& advice = curve.recommendation) {
    text += fmt::format(
        "\n{}: recommended h = {} for |bias| ≤ {:g}{}\n  cost: {:.3g} steps and {:.3g} gradients per unit time",
        curve.name, advice->h, *study.settings.tolerance,
        advice->extrapolated    ? " (extrapolated below the step sizes run)"
        : advice->largest_tried ? " (the largest step size run)"
                                : "",
        curve.steps_per_h / advice->h, advice->gradients_per_time);
  }
  return text + "\n";
}

Value row_json(const Study& study, const Curve& curve, const Row& row) {
  return Value::table({{"scheme", curve.name},
                       {"h", row.h},
                       {"estimate", row.estimate},
                       {"bias", study.bias(row)},
                       {"error", error_of(row)},
                       {"steps", row.steps},
                       {"trajectories", curve.trajectories},
                       {"diverged", row.diverged}});
}

Value order_json(const Study& study, const Curve& curve) {
  return Value::table({{"scheme", curve.name},
                       {"order", curve.order->order},
                       {"low", curve.order->low},
                       {"high", curve.order->high},
                       {"theory", curve.theoretical_order},
                       {"from", study.target ? "bias" : "differences"}});
}

Value recommendation_json(const Curve& curve) {
  const Recommendation& advice = *curve.recommendation;
  return Value::table({{"scheme", curve.name},
                       {"h", advice.h},
                       {"bias_bound", advice.bias_bound},
                       {"gradients_per_time", advice.gradients_per_time},
                       {"extrapolated", advice.extrapolated},
                       {"largest_tried", advice.largest_tried},
                       {"noise_limited", advice.noise_limited}});
}

Series curve_series(const Study& study, const Curve& curve) {
  Series series{.label = curve.name, .mark = Mark::line_and_points};
  if (curve.order) series.label += fmt::format(", fitted slope {:.2f}", curve.order->order);
  std::vector<Row> rows = curve.rows;
  std::ranges::sort(rows, {}, &Row::h);
  for (const Row& row : rows) {
    if (!row.estimate) continue;
    series.x.push_back(row.h);
    series.y.push_back(study.target ? std::abs(*study.bias(row)) : *row.estimate);
    series.error.push_back(row.error * (study.settings.trajectories ? z_95 : 1));
  }
  return series;
}

/// One for each order, a little under the first curve that should have it, where that curve is best determined.
void add_reference_slopes(const Study& study, Panel& panel) {
  std::vector<int> drawn;
  for (std::size_t n = 0; n < study.curves.size(); ++n) {
    const Series series = panel.series[n];
    const int order = study.curves[n].theoretical_order;
    if (series.x.size() < 2 || std::ranges::count(drawn, order) > 0) continue;
    drawn.push_back(order);
    const double height = 0.7 * series.y.back() * std::pow(series.x.front() / series.x.back(), order);
    panel.series.push_back(reference_slope(order, series.x.front(), series.x.back(), height));
  }
}

}  // namespace

Table bias_table(const Study& study) {
  Table table{.columns = {{"scheme"}, {"h"}, {"estimate"}, {"bias"}, {"error"}, {"diverged"}}};
  for (const Curve& curve : study.curves) {
    for (const Row& row : curve.rows) {
      table.rows.push_back({curve.name, Cell::significant(row.h), Cell::measured(row.estimate, row.error),
                            Cell::measured(study.bias(row), row.error), Cell::measured(error_of(row), row.error),
                            Cell::count(row.diverged)});
    }
  }
  return table;
}

std::string bias_text(const Study& study) {
  std::string text = heading(study) + bias_table(study).text() + "\n";
  for (const Curve& curve : study.curves) text += conclusions(study, curve);
  return text;
}

Value bias_json(const Study& study, std::string_view command) {
  Value::List results;
  Value::List orders;
  Value::List limits;
  Value::List recommendations;
  for (const Curve& curve : study.curves) {
    for (const Row& row : curve.rows) results.push_back(row_json(study, curve, row));
    if (curve.order) orders.push_back(order_json(study, curve));
    limits.push_back(Value::table({{"scheme", curve.name}, {"h", curve.stability_limit}}));
    if (curve.recommendation) recommendations.push_back(recommendation_json(curve));
  }
  const BiasSettings& settings = study.settings;
  Value json = record(command, study.file, settings.seed);
  json.set("settings", Value::table({{"method", name(settings.method)},
                                     {"observable", study.quantity.name},
                                     {"time", settings.time},
                                     {"burn_in", settings.burn_in},
                                     {"trajectories", settings.trajectories},
                                     {"tolerance", settings.tolerance},
                                     {"path", settings.trajectories ? Value(settings.path) : Value()}}));
  json.set("target", study.target);
  json.set("results", std::move(results));
  json.set("orders", std::move(orders));
  json.set("stability_limits", std::move(limits));
  json.set("recommendations", std::move(recommendations));
  json.set("warnings", study.warnings);
  return json;
}

Panel bias_panel(const Study& study) {
  const bool known = study.target.has_value();
  const std::string observable = study.quantity.kind == Quantity::Kind::squared_norm ? "|x|²" : study.quantity.name;
  Panel panel{.x = {"step size h", known},
              .y = {(known ? "absolute bias of " : "estimate of ") + observable, known},
              .legend = Legend::below};
  for (const Curve& curve : study.curves) panel.series.push_back(curve_series(study, curve));
  if (known) add_reference_slopes(study, panel);
  return panel;
}

}  // namespace shmc::io
