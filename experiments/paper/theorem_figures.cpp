// The decay rate of Theorem 4.1 and the distances of Corollary 4.1, on the paper's example.

#include <fmt/format.h>

#include <algorithm>
#include <array>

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
using verify::Verdict;

Series to_series(const verify::Series& from, std::string label, Mark mark) {
  Series series{.label = std::move(label), .mark = mark};
  for (const verify::Point& point : from.points) {
    series.x.push_back(point.x);
    series.y.push_back(point.y);
    if (mark != Mark::line && mark != Mark::dashed) series.error.push_back(point.error);
  }
  return series;
}

Figure decay_figure(const std::array<verify::Series, 2>& rates, const Verdict& relaxation) {
  Panel left{.x = {"step size h", false, 0, 1}, .y = {"decay rate γ", false, 0}, .legend = Legend::below};
  for (const verify::Series& series : rates)
    left.series.push_back(to_series(series, series.label, Mark::line_and_points));
  const verify::Plot& plot = relaxation.plot;
  Panel right{.x = {plot.x_label}, .y = {"excess mass of regime 1", true}, .legend = Legend::below};
  const std::array marks{Mark::points, Mark::line, Mark::dashed};
  for (std::size_t k = 0; k < plot.series.size(); ++k) {
    right.series.push_back(to_series(plot.series[k], plot.series[k].label, marks.at(k)));
  }
  return {{left, right},
          2,
          fmt::format("SEBES. Bars are truncation errors on the left, and one standard error on the right, where h = "
                      "0.6\nand the chain starts at the centre of regime 1.\n{}",
                      inferred_settings)};
}

Figure distances_figure(const std::vector<Verdict>& verdicts) {
  const std::array labels{"total variation", "weighted total variation", "bounded-Lipschitz, x₁ marginal",
                          "W₁, x₁ marginal", "bias of a half-space"};
  Panel panel{.x = {"step size h", true}, .y = {"distance from the target", true}, .legend = Legend::below};
  for (std::size_t k = 0; k < verdicts.size(); ++k) {
    panel.series.push_back(to_series(verdicts[k].plot.series.at(0),
                                     fmt::format("{}: {:.3f}", labels.at(k), verdicts[k].estimate),
                                     Mark::line_and_points));
  }
  const Series& top = panel.series[1];
  panel.series.push_back(io::reference_slope(2, top.x.back(), top.x.front(), 2 * top.y.back()));
  return {{panel},
          1,
          fmt::format("The stationary law of SEBES, with fitted orders. Total variations are over (x, v, regime);\nthe "
                      "weight is 1 + |x|² + |v|².\n{}",
                      inferred_settings)};
}

}  // namespace

PartResult theorem_figures(Paper& paper) {
  const verify::TheoremSubject subject{paper.example.model};
  const verify::Budget budget{
      .seed = paper.settings.seed, .false_alarm = paper.settings.false_alarm, .label = "relaxation"};
  std::vector<Verdict> distances;
  Verdict half_space;
  Verdict relaxation;
  Tasks tasks{[&] { distances = check_distances(subject); },
              [&] { half_space = check_discontinuous_observable(subject); },
              [&] { relaxation = check_relaxation(verify::library_sampler(paper.settings.path), subject, budget); }};

  const std::array families{RateFamily::density, RateFamily::gibbs};
  std::array<verify::Series, families.size()> rates;
  for (std::size_t n = 0; n < families.size(); ++n) {
    rates.at(n) = {fmt::format("{} rates", name(families.at(n))), {{0.9}, {0.57}, {0.4}, {0.2}, {0.1}, {0.05}}};
    for (verify::Point& point : rates.at(n).points) {
      tasks.emplace_back([&, family = families.at(n)] {
        verify::spectral::Problem problem = subject.at(point.x);
        problem.model.rates.family = family;
        const auto [value, error] = decay_rate(problem, {1e-12, 0.005, subject.work});
        point = {point.x, value, error};
      });
    }
  }
  run_tasks(paper, "theorems", tasks);

  distances.push_back(half_space);
  paper.folder.draw("decay", decay_figure(rates, relaxation));
  paper.folder.draw("distances", distances_figure(distances));
  Table table{.columns = {{"quantity"}, {"h"}, {"value"}, {"error"}}};
  const auto add_rows = [&](const std::string& quantity, const verify::Series& series) {
    for (const auto& [h, value, error] : series.points) {
      table.rows.push_back({quantity, Cell::significant(h), Cell::significant(value), Cell::significant(error)});
    }
  };
  for (const verify::Series& series : rates) add_rows("decay rate, " + series.label, series);
  for (const Verdict& verdict : distances) add_rows(verdict.name, verdict.plot.series.at(0));
  paper.folder.write("theorems.csv", table.csv());
  distances.push_back(relaxation);
  std::string text = fmt::format("{} of {} checks of Theorem 4.1 and Corollary 4.1 pass.\n",
                                 std::ranges::count_if(distances, &Verdict::passed), distances.size());
  for (const Verdict& verdict : distances) text += verdict.passed() ? "" : describe(verdict) + "\n";
  return {text, std::ranges::any_of(distances, &Verdict::failed)};
}

}  // namespace shmc::paper
