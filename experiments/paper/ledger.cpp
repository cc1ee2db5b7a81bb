#include <fmt/format.h>

#include <algorithm>

#include "experiments/paper/entries.hpp"
#include "experiments/paper/evidence.hpp"
#include "experiments/paper/page.hpp"
#include "experiments/paper/parts.hpp"
#include "experiments/paper/remarks.hpp"
#include "shmc/io/verify_report.hpp"

namespace shmc::paper {
namespace {

using verify::Verdict;

/// A panel for each of the check's verdicts, with every comparison shown.
io::Figure check_figure(const std::string& check, const Verdicts& verdicts) {
  io::Figure figure{.footnote =
                        fmt::format("The check {}, on the path that came nearest to failing it.\nA pass means: {}.",
                                    check, statement_of(check))};
  for (const Verdict& verdict : verdicts) {
    if (verdict.name != check || verdict.plot.series.empty()) continue;
    // The subject lists the paths too, which makes it too long for a title.
    const auto& figures = verdict.finding.figures;
    std::string title = std::get<std::string>(figures.at("model"));
    if (figures.contains("variant")) title += ": " + std::get<std::string>(figures.at("variant"));
    figure.panels.emplace_back(io::panel_of(verdict, verdict.plot.names.size())).title = title;
  }
  figure.columns = figure.panels.size() % 3 == 0 ? 3 : 2;
  return figure;
}

}  // namespace

PartResult ledger(Paper& paper) {
  Ledger found{gather_evidence(paper), spectral_remarks(paper)};
  std::ranges::move(arithmetic_remarks(paper.example.model, paper.settings.seed), std::back_inserter(found.remarks));

  paper.folder.write("ledger.json", io::to_json(ledger_json(found, paper.example, paper.settings.seed)));
  paper.folder.write("README.md", ledger_page(found, paper.settings));
  for (const char* check : {"flight-moments", "switching", "drift"}) {
    const io::Figure figure = check_figure(check, found.checks);
    if (!figure.panels.empty()) paper.folder.draw(check, figure);
  }
  return ledger_result(found);
}

}  // namespace shmc::paper
