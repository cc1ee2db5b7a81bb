#include "experiments/io/sample/plots.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <numbers>
#include <numeric>

namespace shmc::io {
namespace {

constexpr std::size_t max_traces = 4;
constexpr std::size_t max_trace_panels = 4;
constexpr std::size_t max_trace_points = 400;
constexpr std::size_t max_densities = 6;

/// At most `count` of the variables from `first` to `last`, the most troubled first.
std::vector<std::size_t> worst(const study::SampleSummary& summary, std::size_t first, std::size_t last,
                               std::size_t count) {
  std::vector<std::size_t> variables(last + 1 - first);
  std::iota(variables.begin(), variables.end(), first);
  std::ranges::stable_sort(variables, std::greater{}, [&](std::size_t k) { return summary.variables[k].trouble; });
  variables.resize(std::min(count, variables.size()));
  return variables;
}

std::string title(const study::VariableSummary& variable) {
  const std::optional<double>& rhat = variable.diagnostics.rhat;
  const std::optional<double>& ess = variable.diagnostics.ess_bulk;
  return variable.name + (rhat && ess ? fmt::format(": R-hat {:.3f}, ESS {:.0f}", *rhat, *ess) : "") +
         (variable.trouble > 1 ? " (not healthy)" : "");
}

std::string footnote(std::size_t shown, std::size_t all, std::string_view what) {
  return all > 1 ? fmt::format("{} of {} {}, the worst first.", shown, all, what) : "";
}

Panel trace_panel(const Matrix& draws, std::size_t variable, const study::VariableSummary& summary) {
  const std::size_t stride = (draws.columns() - 1) / max_trace_points + 1;
  Panel panel{.title = title(summary),
              .x = {stride == 1 ? "draw" : fmt::format("draw (one in {} shown)", stride)},
              .y = {summary.name},
              .legend = Legend::below};
  for (std::size_t c = 0; c < std::min(draws.rows(), max_traces); ++c) {
    // Regimes are whole numbers, so the chains are set a little apart.
    const double shift = variable == 0 ? 0.06 * static_cast<double>(c) - 0.09 : 0;
    Series series{.label = fmt::format("chain {}", c + 1), .mark = variable == 0 ? Mark::specks : Mark::thin_line};
    for (std::size_t n = 0; n < draws.columns(); n += stride) {
      series.x.push_back(static_cast<double>(n + 1));
      series.y.push_back(draws(c, n) + shift);
    }
    panel.series.push_back(std::move(series));
  }
  panel.y.whole_numbers = variable == 0;
  return panel;
}

/// That of the draws. Under heavy tails it is that of the middle 98%, or one bin would hold them all.
std::pair<double, double> shown_range(std::span<const double> draws, bool heavy) {
  Vector sorted(draws.begin(), draws.end());
  std::ranges::sort(sorted);
  const std::size_t left_out = heavy ? sorted.size() / 100 : 0;
  return {sorted[left_out], sorted[sorted.size() - 1 - left_out]};
}

Series histogram(const Matrix& draws, bool heavy) {
  const std::span values(draws.data(), draws.rows() * draws.columns());
  const auto [low, high] = shown_range(values, heavy);
  const auto total = static_cast<double>(values.size());
  const double bins = std::clamp(std::round(2 * std::cbrt(total)), 10.0, 150.0);
  const double width = (high - low) / bins;
  Series series{.label = heavy ? "draws, the middle 98%" : "draws",
                .y = Vector(static_cast<std::size_t>(bins)),
                .mark = Mark::steps};
  if (!(width > 0)) return {};
  for (std::size_t n = 0; n < series.y.size(); ++n) series.x.push_back(low + (static_cast<double>(n) + 0.5) * width);
  for (const double value : values) {
    if (value < low || value > high) continue;
    series.y[static_cast<std::size_t>(std::min(bins - 1, (value - low) / width))] += 1 / (total * width);
  }
  return series;
}

/// Points within `reach` standard deviations of each component's mean, so that no narrow peak is stepped over.
Vector grid(const verify::Target& target, std::size_t k, double reach, std::size_t points) {
  const std::size_t each = std::max<std::size_t>(8, points / target.masses.size());
  Vector nodes;
  for (std::size_t i = 0; i < target.masses.size(); ++i) {
    for (std::size_t n = 0; n <= each; ++n) {
      const double z = reach * (2 * static_cast<double>(n) / static_cast<double>(each) - 1);
      nodes.push_back(target.means[i][k] + z * std::sqrt(target.covariances[i](k, k)));
    }
  }
  std::ranges::sort(nodes);
  return nodes;
}

double gaussian_marginal(const verify::Target& target, std::size_t k, double x) {
  double density = 0;
  for (std::size_t i = 0; i < target.masses.size(); ++i) {
    const double deviation = std::sqrt(target.covariances[i](k, k));
    const double z = (x - target.means[i][k]) / deviation;
    density += target.masses[i] * std::exp(-z * z / 2) / (deviation * std::sqrt(2 * std::numbers::pi));
  }
  return density;
}

/// log ∫ ρ dx, from the heaviest regime's integral and its mass.
double log_integral(const Mixture& mixture, const verify::Target& target) {
  const auto heaviest = static_cast<std::size_t>(std::ranges::max_element(target.masses) - target.masses.begin());
  const double own = verify::exact_log_normaliser(mixture.potential(heaviest)).value();  // the target rests on it
  return mixture.components()[heaviest].log_weight + own - std::log(target.masses[heaviest]);
}

Series exact_marginal(const Mixture& mixture, const verify::Target& target, std::size_t k) {
  Series series{.label = "exact", .x = grid(target, k, 4, 600), .mark = Mark::line};
  const bool gaussian = mixture.is_gaussian();
  const double log_total = gaussian ? 0 : log_integral(mixture, target);
  for (const double x : series.x) {
    series.y.push_back(gaussian ? gaussian_marginal(target, k, x) : std::exp(mixture.log_density({&x, 1}) - log_total));
  }
  return series;
}

}  // namespace

Figure trace_figure(const study::SamplePlan& plan, const study::SampleSummary& summary, const study::Draws& draws) {
  const Mixture& mixture = plan.named.model.mixture;
  const std::size_t first = mixture.regimes() > 1 ? 0 : 1;
  Figure figure;
  for (const std::size_t k : worst(summary, first, mixture.dimension(), max_trace_panels)) {
    figure.panels.push_back(trace_panel(draws.read(k), k, summary.variables[k]));
  }
  figure.columns = std::min<std::size_t>(figure.panels.size(), 2);
  figure.footnote = footnote(figure.panels.size(), mixture.dimension() + 1 - first, "variables");
  return figure;
}

Figure density_figure(const study::SamplePlan& plan, const study::SampleSummary& summary, const study::Draws& draws) {
  const Mixture& mixture = plan.named.model.mixture;
  const std::optional<verify::Target>& target = plan.survey.target;
  Figure figure{.columns = std::min<std::size_t>(mixture.dimension(), 2)};
  for (const std::size_t k : worst(summary, 1, mixture.dimension(), max_densities)) {
    Panel panel{.title = title(summary.variables[k]),
                .x = {summary.variables[k].name},
                .y = {.label = "density", .low = 0},
                .series = {histogram(draws.read(k), summary.variables[k].heavy_tailed)},
                .legend = Legend::below};
    if (target && (mixture.is_gaussian() || mixture.dimension() == 1)) {
      panel.series.push_back(exact_marginal(mixture, *target, k - 1));
    }
    figure.panels.push_back(std::move(panel));
  }
  figure.footnote = footnote(figure.panels.size(), mixture.dimension(), "coordinates");
  return figure;
}

}  // namespace shmc::io
