#include <algorithm>
#include <cmath>
#include <numeric>
#include <vector>

#include <fmt/format.h>

#include "experiments/io/findings.hpp"
#include "shmc/io/table.hpp"
#include "shmc/io/verify_report.hpp"

namespace shmc::io {
namespace {

using verify::Outcome;
using verify::Verdict;

std::string section(OutputFolder& folder, const std::string& check, std::span<const Verdict> verdicts) {
  Table table{.columns = {{"verdict"},
                          {"subject"},
                          {"claim"},
                          {"nearest to failing"},
                          {"estimate"},
                          {"expected"},
                          {"smallest visible error"},
                          {"p"}}};
  Figure figure;
  for (const Verdict& verdict : verdicts) {
    if (verdict.name != check) continue;
    table.rows.push_back({std::string(name(verdict.outcome)), verdict.subject, verdict.claim, verdict.detail,
                          Cell::significant(verdict.estimate), Cell::significant(verdict.expected),
                          Cell::significant(verdict.detectable, 2), Cell::significant(verdict.p_value, 2)});
    if (!verdict.plot.series.empty()) figure.panels.push_back(panel_of(verdict));
  }
  std::string text = fmt::format("\n## {}\n\n{}", check, table.markdown());
  if (figure.panels.empty()) return text;
  figure.columns =
      figure.panels.size() > 4 && figure.panels[0].names.empty() ? 3 : std::min<std::size_t>(figure.panels.size(), 2);
  figure.footnote = "Check: " + check;
  folder.draw(check, std::move(figure));
  return text + fmt::format("\n![{0}]({0}.png)\n", check);
}

/// A row for each comparison, or for the worst if they are many.
void name_comparisons(Panel& panel, const verify::Plot& plot, std::size_t most) {
  const verify::Series& all = plot.series.front();
  std::vector<std::size_t> shown(all.points.size());
  std::iota(shown.begin(), shown.end(), std::size_t{0});
  Series& series = panel.series.emplace_back(Series{.label = all.label});
  if (shown.size() > most) {
    std::ranges::stable_sort(shown, std::greater{}, [&](std::size_t n) { return std::abs(all.points[n].y); });
    series.label = fmt::format("the {} of {} nearest to failing", most, shown.size());
    shown.resize(most);
  }
  for (const std::size_t n : shown) {
    panel.names.push_back(plot.names.at(n));
    series.x.push_back(static_cast<double>(panel.names.size()));
    series.y.push_back(all.points[n].y);
  }
  for (const verify::Series& limit : std::span(plot.series).subspan(1)) {
    panel.y.lines.push_back({limit.label, limit.points.at(0).y});
  }
}

}  // namespace

Panel panel_of(const Verdict& verdict, std::size_t max_names) {
  const verify::Plot& plot = verdict.plot;
  Panel panel{.title = fmt::format("{}: {}", verdict.subject, name(verdict.outcome)),
              .x = {plot.x_label, plot.log_x},
              .y = {plot.y_label, plot.log_y},
              .legend = Legend::below};
  if (!plot.names.empty()) {
    name_comparisons(panel, plot, max_names);
    return panel;
  }
  for (const verify::Series& source : plot.series) {
    Series series{.label = source.label};
    if (source.line) {
      series.mark = Mark::dashed;
      series.colour = Series::grey;
    }
    const bool bars = std::ranges::any_of(source.points, [](const verify::Point& point) { return point.error > 0; });
    for (const auto& [x, y, error] : source.points) {
      series.x.push_back(x);
      series.y.push_back(y);
      if (bars) series.error.push_back(error);
    }
    panel.series.push_back(std::move(series));
  }
  return panel;
}

Value verdicts_json(std::span<const Verdict> verdicts) {
  Value::List checks;
  for (const Verdict& verdict : verdicts) {
    checks.push_back(Value::table({{"name", verdict.name},
                                   {"verdict", name(verdict.outcome)},
                                   {"subject", verdict.subject},
                                   {"claim", verdict.claim},
                                   {"detail", verdict.detail},
                                   {"estimate", verdict.estimate},
                                   {"expected", verdict.expected},
                                   {"low", verdict.low},
                                   {"high", verdict.high},
                                   {"detectable", verdict.detectable},
                                   {"p_value", verdict.p_value},
                                   {"false_alarm", verdict.false_alarm},
                                   {"finding", finding_json(verdict.finding)}}));
  }
  return checks;
}

std::string tally(std::span<const Verdict> verdicts) {
  const auto count = [&](Outcome outcome) { return std::ranges::count(verdicts, outcome, &Verdict::outcome); };
  double false_alarm = 0;
  for (const Verdict& verdict : verdicts) false_alarm += verdict.false_alarm;
  return fmt::format("{} passed, {} failed, {} inconclusive, {} not applicable. False-alarm rate: at most {:.2g}.\n",
                     count(Outcome::pass), count(Outcome::fail), count(Outcome::inconclusive),
                     count(Outcome::not_applicable), false_alarm);
}

void write_report(OutputFolder& folder, const std::string& title, std::span<const Verdict> verdicts,
                  const std::vector<std::string>& warnings) {
  std::string text = fmt::format("# {}\n\n{}", escape_markdown(title), tally(verdicts) + undecided(verdicts));
  for (const std::string& warning : warnings) text += fmt::format("\n**Warning:** {}.\n", escape_markdown(warning));
  std::vector<std::string> written;
  for (const Verdict& verdict : verdicts) {
    if (std::ranges::count(written, verdict.name) > 0) continue;
    written.push_back(verdict.name);
    text += section(folder, verdict.name, verdicts);
  }
  folder.write("report.md", text);
}

}  // namespace shmc::io
