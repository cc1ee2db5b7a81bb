#include <fmt/core.h>

#include "experiments/io/verify/report.hpp"
#include "experiments/paper/entries.hpp"
#include "experiments/paper/evidence.hpp"
#include "experiments/paper/findings.hpp"
#include "experiments/paper/page.hpp"
#include "experiments/paper/remarks.hpp"

namespace shmc::app {
namespace {

using verify::Verdict;

void draw_check(OutputFolder& folder, const std::string& check, const Verdicts& verdicts) {
  Figure figure{.columns = 2,
                .footnote = fmt::format("The check {}, on the path that came nearest to failing it.", check)};
  for (const Verdict& verdict : verdicts) {
    if (verdict.name != check || verdict.plot.series.empty()) continue;
    // A subject ends in its list of paths, which is too long for a title.
    std::string title = verdict.subject.substr(0, verdict.subject.find(available_paths().front()));
    title.erase(title.find_last_not_of(":, ") + 1);
    figure.panels.emplace_back(panel_of(verdict)).title = title;
  }
  if (!figure.panels.empty()) folder.draw(check, figure);
}

}  // namespace

PartResult ledger(Paper& paper) {
  Ledger found{gather_evidence(paper), spectral_findings(paper.file.model, paper.threads)};
  for (Verdict& verdict : arithmetic_findings(paper.file.model, paper.settings.seed))
    found.findings.push_back(std::move(verdict));

  paper.folder.write("ledger.json", to_json(ledger_json(found, paper.file, paper.settings.seed)));
  paper.folder.write("README.md", ledger_page(found, paper.settings));
  for (const char* check : {"flight-moments", "switching", "drift"}) draw_check(paper.folder, check, found.checks);
  return ledger_result(found);
}

}  // namespace shmc::app
