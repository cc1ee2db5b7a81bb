#include "experiments/io/verify/report.hpp"

#include <algorithm>
#include <cmath>
#include <vector>

#include <fmt/core.h>

#include "shmc/io/table.hpp"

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
  figure.columns = figure.panels.size() > 4 ? 3 : std::min<std::size_t>(figure.panels.size(), 2);
  figure.footnote = "Check: " + check;
  folder.draw(check, std::move(figure));
  return text + fmt::format("\n![{0}]({0}.png)\n", check);
}

}  // namespace

Panel panel_of(const Verdict& verdict) {
  const verify::Plot& plot = verdict.plot;
  Panel panel{.title = fmt::format("{}: {}", verdict.subject, name(verdict.outcome)),
              .x = {plot.x_label, plot.log_x},
              .y = {plot.y_label, plot.log_y},
              .legend = Legend::below};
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
    if (plot.log_x && !series.x.empty()) {  // with a margin, which also thins the labels of a short axis
      panel.x.low = std::min(panel.x.low.value_or(HUGE_VAL), std::ranges::min(series.x) / 1.25);
      panel.x.high = std::max(panel.x.high.value_or(0), std::ranges::max(series.x) * 1.25);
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
                                   {"false_alarm", verdict.false_alarm}}));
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

void write_report(OutputFolder& folder, const std::string& title, std::span<const Verdict> verdicts) {
  std::string text = fmt::format("# {}\n\n{}", escape_markdown(title), tally(verdicts));
  std::vector<std::string> written;
  for (const Verdict& verdict : verdicts) {
    if (std::ranges::count(written, verdict.name) > 0) continue;
    written.push_back(verdict.name);
    text += section(folder, verdict.name, verdicts);
  }
  folder.write("report.md", text);
}

}  // namespace shmc::io
