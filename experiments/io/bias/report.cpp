#include "shmc/io/bias_report.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <cmath>

#include "experiments/io/findings.hpp"
#include "shmc/io/model_file.hpp"

namespace shmc::io {
namespace {

using study::BiasCurve;
using study::BiasRow;
using study::BiasSettings;
using study::BiasStudy;
using study::CheapestRun;
using study::FrameKind;
using study::Recommendation;
using study::Spelling;
using verify::Remedy;

FrameKind frame_of(const BiasStudy& study) { return study.settings.frame.value_or(FrameKind::original); }

/// What `shmc sample` needs to run the recommended chain. A step size means nothing without its frame.
std::vector<Remedy> sample_options(const BiasStudy& study, const Scheme& scheme, double h) {
  std::vector<Remedy> options;
  if (frame_of(study) != FrameKind::original) options.push_back({"frame", std::string(name(frame_of(study)))});
  if (scheme.name() != "SEBES") options.push_back({"scheme", scheme.name()});
  options.push_back({"h", h});
  return options;
}

std::vector<Remedy> sample_options(const BiasStudy& study, const CheapestRun& run) {
  std::vector<Remedy> options = sample_options(study, run.scheme, run.h);
  options.push_back({"chains", 1.0});
  options.push_back({"warmup", static_cast<double>(run.warmup)});
  options.push_back({"draws", static_cast<double>(run.steps)});
  return options;
}

std::optional<double> error_of(const BiasRow& row) { return row.estimate ? std::optional(row.error) : std::nullopt; }

std::string heading(const BiasStudy& study) {
  const BiasSettings& settings = study.settings;
  std::string text = fmt::format("{}: {}, ", study.named.name, study.settings.observable.name);
  text += study.target ? fmt::format("target {:.10g}", *study.target) : "no exact target";
  text += fmt::format("\nmethod {}", name(settings.method.value()));
  if (frame_of(study) != FrameKind::original) text += fmt::format(", frame {}", name(frame_of(study)));
  if (settings.time) text += fmt::format(", T = {:g}", *settings.time);
  if (settings.burn_in) text += fmt::format(", burn-in {:g}", *settings.burn_in);
  if (settings.trajectories) {
    text += fmt::format(", {} trajectories, seed {}, path {}", *settings.trajectories, settings.seed, settings.path);
  }
  return text + "\n\n";
}

std::string order_in_words(const BiasStudy& study, const BiasCurve& curve) {
  if (const auto& fit = curve.order) {
    return fmt::format("; order {:.2f}, 95% interval {:.2f} to {:.2f}{}", fit->order, fit->low, fit->high,
                       study.target ? "" : ", from differences");
  }
  if (study.diverged() || study.remembers_start) return "";
  if (curve.scheme.is_adjusted()) return "; the Metropolis test leaves no stationary bias";
  if (!study.target || study.resolves_bias(curve)) return "; these rows do not determine an order";
  double bound = 0;
  for (const BiasRow& row : curve.rows) {
    const double min_error = curve.trajectories > 0 && row.error == 0 ? 1 / static_cast<double>(curve.trajectories) : 0;
    bound = std::max(bound, std::abs(*study.bias(row)) + 2 * (row.error + min_error));
  }
  return fmt::format("; the bias is lost in the error, and below {:.2g} at every step size run", bound);
}

std::string advice_in_words(const BiasStudy& study, const BiasCurve& curve, Spelling spelling) {
  const Recommendation& advice = *curve.recommendation;
  const bool original = frame_of(study) == FrameKind::original;
  const char* reach = advice.largest_tried ? " (the largest step size run)" : "";
  return fmt::format(
      "{}: recommended {} for |bias| ≤ {:g}{}\n  cost: {:.3g} steps and {:.3g} gradients per unit time\n", curve.name,
      original ? fmt::format("h = {}", advice.h) : spell(sample_options(study, curve.scheme, advice.h), spelling),
      *study.settings.tolerance, advice.extrapolated ? " (extrapolated below the step sizes run)" : reach,
      curve.steps_per_h / advice.h, advice.gradients_per_time);
}

std::string conclusions(const BiasStudy& study, const BiasCurve& curve, Spelling spelling) {
  const std::string text = fmt::format("{}: stability limit h = {:.4g}{}\n", curve.name, curve.stability_limit,
                                       order_in_words(study, curve));
  return curve.recommendation ? text + advice_in_words(study, curve, spelling) : text;
}

std::string cheapest_in_words(const BiasStudy& study, const CheapestRun& run, Spelling spelling) {
  return fmt::format(
      "cheapest run for a root-mean-square error ≤ {:g}: {} at h = {}, averaged over {:.3g} steps\n"
      "  cost: {:.3g} gradients, {}; compared: {}\n  as {}: {}\n",
      *study.settings.tolerance, run.scheme.name(), run.h, static_cast<double>(run.steps), run.gradients,
      run.solved ? "by the solver" : "from samples", fmt::join(run.compared, ", "),
      spelling == Spelling::flags ? "flags of shmc sample" : "keywords of shmc.sample",
      spell(sample_options(study, run), spelling));
}

Value cheapest_json(const BiasStudy& study, const CheapestRun& run) {
  return Value::table({{"scheme", run.scheme.name()},
                       {"h", run.h},
                       {"warmup", run.warmup},
                       {"steps", run.steps},
                       {"gradients", run.gradients},
                       {"bias_bound", run.bias_bound},
                       {"from", run.solved ? "solver" : "samples"},
                       {"compared", run.compared},
                       {"frame", name(frame_of(study))},
                       {"flags", study::spell(sample_options(study, run))}});
}

Value row_json(const BiasStudy& study, const BiasCurve& curve, const BiasRow& row) {
  return Value::table({{"scheme", curve.name},
                       {"h", row.h},
                       {"estimate", row.estimate},
                       {"bias", study.bias(row)},
                       {"error", error_of(row)},
                       {"steps", row.steps},
                       {"trajectories", curve.trajectories},
                       {"diverged", row.diverged},
                       {"acceptance", row.acceptance}});
}

Value order_json(const BiasStudy& study, const BiasCurve& curve) {
  return Value::table({{"scheme", curve.name},
                       {"order", curve.order->order},
                       {"low", curve.order->low},
                       {"high", curve.order->high},
                       {"theory", curve.theoretical_order},
                       {"from", study.target ? "bias" : "differences"}});
}

Value recommendation_json(const BiasStudy& study, const BiasCurve& curve) {
  const Recommendation& advice = *curve.recommendation;
  return Value::table({{"scheme", curve.name},
                       {"h", advice.h},
                       {"bias_bound", advice.bias_bound},
                       {"gradients_per_time", advice.gradients_per_time},
                       {"extrapolated", advice.extrapolated},
                       {"largest_tried", advice.largest_tried},
                       {"noise_limited", advice.noise_limited},
                       {"frame", name(frame_of(study))},
                       {"flags", study::spell(sample_options(study, curve.scheme, advice.h))}});
}

Series curve_series(const BiasStudy& study, const BiasCurve& curve) {
  Series series{.label = curve.name, .mark = Mark::line_and_points};
  if (curve.order) series.label += fmt::format(", fitted slope {:.2f}", curve.order->order);
  std::vector<BiasRow> rows = curve.rows;
  std::ranges::sort(rows, {}, &BiasRow::h);
  for (const BiasRow& row : rows) {
    if (!row.estimate) continue;
    series.x.push_back(row.h);
    series.y.push_back(study.target ? std::abs(*study.bias(row)) : *row.estimate);
    series.error.push_back(row.error * (study.settings.trajectories ? z_95 : 1));
  }
  return series;
}

/// One for each order, a little under the first curve that should have it, where that curve is best determined.
void add_reference_slopes(const BiasStudy& study, Panel& panel) {
  std::vector<int> drawn;
  for (std::size_t n = 0; n < study.curves.size(); ++n) {
    const Series series = panel.series[n];
    const int order = study.curves[n].theoretical_order;
    if (study.curves[n].scheme.is_adjusted() || series.x.size() < 2 || !study.resolves_bias(study.curves[n]) ||
        std::ranges::count(drawn, order) > 0)
      continue;
    drawn.push_back(order);
    const double height = 0.7 * series.y.back() * std::pow(series.x.front() / series.x.back(), order);
    panel.series.push_back(reference_slope(order, series.x.front(), series.x.back(), height));
  }
}

void add_advice(const BiasStudy& study, Panel& panel) {
  const std::optional<double> tolerance = study.settings.tolerance;
  if (tolerance && study.target)
    panel.y.lines.push_back({fmt::format("tolerance {:g}", *tolerance), *tolerance, Mark::line});
  for (int n = 0; const BiasCurve& curve : study.curves) {
    if (const auto& advice = curve.recommendation) {
      panel.x.lines.push_back(
          {fmt::format("{}, recommended h = {}", curve.name, advice->h), advice->h, Mark::dotted, n});
    }
    ++n;
  }
}

/// A longer formula is called f, and the footnote gives it.
bool fits_an_axis(const std::string& observable) { return observable.size() <= 30; }

Panel bias_panel(const BiasStudy& study) {
  const bool known = study.target.has_value();
  const std::string& typed = study.settings.observable.name;
  const std::string observable = typed == "norm2" ? "|x|²" : fits_an_axis(typed) ? typed : "f";
  const bool original = frame_of(study) == FrameKind::original;
  Panel panel{
      .x = {original ? "step size h" : fmt::format("step size h in the {} frame", name(frame_of(study))), known},
      .y = {(known ? "absolute bias of " : "estimate of ") + observable, known},
      .legend = Legend::below};
  for (const BiasCurve& curve : study.curves) panel.series.push_back(curve_series(study, curve));
  if (known) add_reference_slopes(study, panel);
  add_advice(study, panel);
  return panel;
}

}  // namespace

Table bias_table(const BiasStudy& study) {
  Table table{.columns = {{"scheme"}, {"h"}, {"estimate"}, {"bias"}, {"error"}, {"diverged"}}};
  const bool adjusted = std::ranges::any_of(study.curves, &Scheme::is_adjusted, &BiasCurve::scheme);
  if (adjusted) table.columns.push_back({"acceptance"});
  for (const BiasCurve& curve : study.curves) {
    for (const BiasRow& row : curve.rows) {
      table.rows.push_back({curve.name, Cell::significant(row.h), Cell::measured(row.estimate, row.error),
                            Cell::measured(study.bias(row), row.error), Cell::measured(error_of(row), row.error),
                            Cell::count(row.diverged)});
      if (adjusted) table.rows.back().push_back(Cell::fixed(row.acceptance, 3));
    }
  }
  return table;
}

std::string bias_text(const BiasStudy& study) { return bias_report(study, Spelling::flags); }

std::string bias_report(const BiasStudy& study, Spelling spelling) {
  std::string text = heading(study) + bias_table(study).text() + "\n";
  for (const BiasCurve& curve : study.curves) text += conclusions(study, curve, spelling);
  if (study.cheapest) text += cheapest_in_words(study, *study.cheapest, spelling);
  if (study.remembers_start) text += "The start is not forgotten, so these are not the biases of a chain in balance.\n";
  return text;
}

Value bias_json(const BiasStudy& study, std::string_view command) {
  Value::List results;
  Value::List orders;
  Value::List limits;
  Value::List recommendations;
  for (const BiasCurve& curve : study.curves) {
    for (const BiasRow& row : curve.rows) results.push_back(row_json(study, curve, row));
    if (curve.order) orders.push_back(order_json(study, curve));
    limits.push_back(Value::table({{"scheme", curve.name}, {"h", curve.stability_limit}}));
    if (curve.recommendation) recommendations.push_back(recommendation_json(study, curve));
  }
  const BiasSettings& settings = study.settings;
  Value json = record(command, study.named, settings.seed);
  json.set("settings", Value::table({{"method", name(settings.method.value())},
                                     {"observable", study.settings.observable.name},
                                     {"time", settings.time},
                                     {"burn_in", settings.burn_in},
                                     {"trajectories", settings.trajectories},
                                     {"tolerance", settings.tolerance},
                                     {"path", settings.trajectories ? Value(settings.path) : Value()},
                                     {"frame", name(frame_of(study))}}));
  json.set("target", study.target);
  json.set("results", std::move(results));
  json.set("orders", std::move(orders));
  json.set("stability_limits", std::move(limits));
  // A reader that knows nothing of frames must not take a step size from one that it did not ask for.
  json.set("recommendations", study.frame_chosen ? Value::List{} : recommendations);
  json.set("warnings", study.warnings);
  json.set("remembers_start", study.remembers_start);
  json.set("recommendations_in_chosen_frame", study.frame_chosen ? recommendations : Value::List{});
  json.set("cheapest_run", study.cheapest ? cheapest_json(study, *study.cheapest) : Value());
  json.set("findings", findings_json(study.findings));
  return json;
}

Figure bias_figure(const BiasStudy& study) {
  std::string footnote = study.settings.trajectories ? "Bars are 95% intervals." : "Bars are the solver's errors.";
  if (study.remembers_start) footnote += " The start is not forgotten, so no step size is recommended.";
  if (const std::string& typed = study.settings.observable.name; !fits_an_axis(typed)) {
    footnote += "\n" + wrapped(fmt::format("f = {:.300}{}", typed, typed.size() > 300 ? "..." : ""), 90);
  }
  return {.panels = {bias_panel(study)}, .footnote = footnote};
}

}  // namespace shmc::io
