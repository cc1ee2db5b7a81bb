// Which rates to use: how fast SEBES mixes and how far it errs, for each family and scale, and over λ and φ.

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <numbers>

#include "experiments/paper/parts.hpp"
#include "shmc/verify/theorems.hpp"

namespace shmc::paper {
namespace {

using io::Cell;
using io::Figure;
using io::Legend;
using io::Mark;
using io::Panel;
using io::Series;
using io::Table;

namespace spectral = verify::spectral;

constexpr double step = 0.4;
constexpr std::array<const char*, 3> measures{"decay rate γ", "asymptotic variance of |x|²", "bias of |x|²"};

struct RateSetting {
  Model model;
  double abscissa;
  std::array<spectral::Estimate, measures.size()> found{};

  [[nodiscard]] double least_rate() const { return verify::find_hypotheses(model)->least_rate; }
  [[nodiscard]] bool meets_condition() const { return model.refreshment.rate > least_rate(); }
};

struct RateSweep {
  std::string label;
  std::vector<RateSetting> settings{};
};

std::vector<RateSweep> over_scales(Model model) {
  std::vector<RateSweep> sweeps;
  for (const RateFamily family : {RateFamily::density, RateFamily::gibbs, RateFamily::barker, RateFamily::metropolis}) {
    RateSweep& sweep = sweeps.emplace_back(RateSweep{std::string(name(family))});
    for (const double scale : {0.25, 1.0, 4.0, 16.0}) {
      model.rates = {family, scale};
      sweep.settings.push_back({model, scale});
    }
  }
  return sweeps;
}

std::vector<RateSweep> over_refreshments(Model model) {
  std::vector<RateSweep> sweeps;
  for (const int divisor : {8, 4, 2}) {
    RateSweep& sweep = sweeps.emplace_back(RateSweep{fmt::format("φ = π/{}", divisor)});
    for (const double rate : {0.5, 1.0, 4.0, 20.0, 64.0}) {
      model.refreshment = {rate, std::numbers::pi / divisor};
      sweep.settings.push_back({model, rate});
    }
  }
  return sweeps;
}

void measure(const Paper& paper, std::vector<RateSweep>& sweeps) {
  Tasks tasks;
  for (RateSweep& sweep : sweeps) {
    for (RateSetting& setting : sweep.settings) {
      tasks.emplace_back([&] {
        const spectral::Problem problem{setting.model, Scheme("SEBES"), step};
        const auto [bias, variance] = efficiency(problem, {}, {3e-4, 0.01, 2e9});
        setting.found = {decay_rate(problem, {1e-12, 0.02, 2e9}), variance, bias};
      });
    }
  }
  run_tasks(paper, "rates", tasks);
}

void add_rows(Table& table, const std::vector<RateSweep>& sweeps) {
  for (const RateSweep& sweep : sweeps) {
    for (const RateSetting& setting : sweep.settings) {
      const Model& model = setting.model;
      auto& row = table.rows.emplace_back(
          std::vector<Cell>{std::string(name(model.rates.family)), Cell::significant(model.rates.scale),
                            Cell::significant(model.refreshment.rate), Cell::fixed(model.refreshment.angle, 3),
                            Cell::fixed(setting.least_rate(), 1), setting.meets_condition() ? "yes" : "no"});
      for (const auto& [value, error] : setting.found) {
        row.insert(row.end(), {Cell::measured(value, error), Cell::measured(error, error)});
      }
    }
  }
}

Panel panel(const std::vector<RateSweep>& sweeps, std::size_t measure, const std::string& x_label) {
  Panel result{.x = {x_label, true},
               .y = {measures.at(measure), measure < 2},
               .legend = measure + 1 == measures.size() ? Legend::below : Legend::none};
  Series covered{.label = "covered by Theorem 4.1", .mark = Mark::open_points, .colour = Series::grey};
  for (const RateSweep& sweep : sweeps) {
    Series& series = result.series.emplace_back(Series{.label = sweep.label, .mark = Mark::line_and_points});
    for (const RateSetting& setting : sweep.settings) {
      series.x.push_back(setting.abscissa);
      series.y.push_back(setting.found.at(measure).value);
      series.error.push_back(setting.found.at(measure).error);
      if (!setting.meets_condition()) continue;
      covered.x.push_back(series.x.back());
      covered.y.push_back(series.y.back());
    }
  }
  if (!covered.x.empty()) result.series.push_back(covered);
  return result;
}

std::string summary(const std::vector<RateSweep>& scales) {
  std::vector<double> decay_rates;
  for (const RateSweep& sweep : scales) {
    for (const RateSetting& setting : sweep.settings) decay_rates.push_back(setting.found[0].value);
  }
  const auto [slowest, fastest] = std::ranges::minmax(decay_rates);
  return fmt::format("The family and scale of the rates move the decay rate of SEBES from {:.2g} to {:.2g}.\n", slowest,
                     fastest);
}

}  // namespace

PartResult rates_study(Paper& paper) {
  std::vector<RateSweep> scales = over_scales(paper.example.model);
  std::vector<RateSweep> refreshments = over_refreshments(paper.example.model);
  measure(paper, scales);
  measure(paper, refreshments);

  const std::string setting = fmt::format(
      "SEBES at h = {:g} on the paper's mixture, from the spectral solver, with its truncation errors.\nThe variance "
      "is T Var(mean over time T) for large T. With two regimes, Barker's rates are Gibbs's.",
      step);
  Figure figure{
      .columns = 2,
      .footnote =
          setting + "\nLeft: λ = 1, φ = π/4, which Theorem 4.1 does not cover. Right: density rates of scale 1."};
  for (std::size_t k = 0; k < measures.size(); ++k) {
    figure.panels.push_back(panel(scales, k, "scale of the switching rates"));
    figure.panels.push_back(panel(refreshments, k, "refreshment rate λ"));
  }
  paper.folder.draw("rates", figure);

  Table table{.columns = {{"rates"},
                          {"scale"},
                          {"lambda", "λ"},
                          {"phi", "φ"},
                          {"least_lambda", "least λ"},
                          {"covered"},
                          {"decay_rate", "γ"},
                          {"decay_rate_error", "±"},
                          {"variance"},
                          {"variance_error", "±"},
                          {"bias"},
                          {"bias_error", "±"}},
              .caption = setting + " The observable is |x|². Theorem 4.1 covers a row whose λ is above the least.",
              .naming_columns = 4};
  std::ranges::replace(table.caption, '\n', ' ');
  add_rows(table, scales);
  add_rows(table, refreshments);
  write_table(paper, "rates", table);
  return {summary(scales)};
}

}  // namespace shmc::paper
