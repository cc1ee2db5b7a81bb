#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "experiments/paper/claims.hpp"
#include "experiments/paper/evidence.hpp"
#include "experiments/paper/findings.hpp"
#include "experiments/paper/remarks.hpp"
#include "experiments/verify/report.hpp"

namespace shmc::app {
namespace {

using verify::Outcome;
using verify::Verdict;
using Verdicts = std::vector<Verdict>;

bool bears_on(const Verdict& verdict, std::string_view key) { return verdict.name == key || verdict.claim == key; }

/// A claim with its verdicts, the one to quote first.
struct Entry {
  Claim claim;
  Verdicts verdicts;

  [[nodiscard]] Outcome outcome() const { return verdicts.empty() ? Outcome::inconclusive : verdicts.front().outcome; }
};

int precedence(const Verdict& verdict) {
  if (verdict.failed()) return 0;
  if (verdict.passed()) return std::isfinite(verdict.estimate) ? 1 : 2;
  return verdict.outcome == Outcome::inconclusive ? 3 : 4;
}

Entry entry_for(const Claim& claim, Verdicts all) {
  Entry entry{claim, {}};
  for (const std::string_view key : claim.evidence) {
    const auto matches = [key](const Verdict& verdict) { return bears_on(verdict, key); };
    std::ranges::copy_if(all, std::back_inserter(entry.verdicts), matches);
    std::erase_if(all, matches);
  }
  std::ranges::stable_sort(entry.verdicts, {}, precedence);
  return entry;
}

/// A check that no claim names gets a row of its own, so that no failure can go unlisted.
std::vector<Entry> entries_for(const Verdicts& all) {
  std::vector<Entry> entries;
  Verdicts unclaimed = all;
  for (const Claim& claim : paper_claims()) {
    entries.push_back(entry_for(claim, all));
    for (const std::string_view key : claim.evidence) {
      std::erase_if(unclaimed, [key](const Verdict& verdict) { return bears_on(verdict, key); });
    }
  }
  std::ranges::stable_sort(unclaimed, {}, precedence);
  if (!unclaimed.empty()) entries.push_back({{"Other", "Checks that bear on no one claim.", "", {}}, unclaimed});
  return entries;
}

std::string outcome_cell(const Entry& entry) {
  std::string cell = fmt::format("**{}**", name(entry.outcome()));
  for (const Outcome outcome : {Outcome::fail, Outcome::pass, Outcome::inconclusive, Outcome::not_applicable}) {
    const auto count = std::ranges::count(entry.verdicts, outcome, &Verdict::outcome);
    if (count > 0 && count < std::ssize(entry.verdicts)) cell += fmt::format("<br>{} {}", count, name(outcome));
  }
  return cell;
}

std::string checks_cell(const Entry& entry) {
  std::string cell;
  for (const Verdict& verdict : entry.verdicts) {
    const std::string quoted = "`" + verdict.name + "`";
    if (cell.find(quoted) == std::string::npos) cell += (cell.empty() ? "" : ", ") + quoted;
  }
  return cell;
}

std::string measured_cell(const Entry& entry) {
  if (entry.verdicts.empty()) return "no check ran";
  const Verdict& quoted = entry.verdicts.front();
  std::string text =
      quoted.claim.starts_with("Table") || quoted.claim.starts_with("Figure") ? "" : quoted.subject + ". ";
  text += quoted.detail;
  if (std::isfinite(quoted.estimate)) text += fmt::format(": {:.6g}", quoted.estimate);
  const double width = quoted.high - quoted.low;
  if (width > 1e-5 * std::abs(quoted.estimate)) {
    text += fmt::format(" in [{:.6g}, {:.6g}]", quoted.low, quoted.high);
  } else if (width > 0) {
    text += fmt::format(" ± {:.1g}", width / 2);
  }
  if (std::isfinite(quoted.expected)) text += fmt::format(", against {:.6g}", quoted.expected);
  return escape_markdown(text);
}

std::string claims_table(const std::vector<Entry>& entries) {
  std::string text =
      "| Paper | The paper states | Verdict | We measured | Checks | Code | Figure |\n|---|---|---|---|---|---|---|\n";
  for (const Entry& entry : entries) {
    const Claim& claim = entry.claim;
    text += fmt::format("| {} | {} | {} | {} | {} | {} | {} |\n", claim.place, claim.statement, outcome_cell(entry),
                        measured_cell(entry), checks_cell(entry), claim.code,
                        claim.figure.empty() ? "" : fmt::format("[{0}]({0}.png)", claim.figure));
  }
  return text;
}

std::string findings_list(const Verdicts& verdicts) {
  std::string text;
  int number = 0;
  for (const Finding& finding : paper_findings()) {
    const auto verdict = std::ranges::find(verdicts, finding.check, &Verdict::name);
    if (verdict == verdicts.end() || !verdict->passed()) continue;
    text += fmt::format("{}. **{}** We found: {}. Run `{}`.\n", ++number, finding.remark,
                        escape_markdown(verdict->detail), finding.command);
  }
  return text;
}

constexpr std::string_view page = R"(# The ledger of claims

What A. Sharma's "Switching Hamiltonian Monte Carlo for sampling from mixture distributions" states, and what we
measured. `shmc paper{}` wrote this page, with seed {}. A numerical check on examples is evidence, not proof.

![Figure 1](figure1.png)

Tables: [Table 1](table1.md), [which scheme to use](schemes.md) ([figure](schemes.png)), and
[which rates to use](rates.md) ([figure](rates.png)).

## What we inferred

{}

The start is a best fit among those tried, and not the author's statement. We read the printed "MC error" as 1.96
standard errors.

## The claims

The checks ran on the paper's example, `paper.toml`, and on `three-on-a-line.toml`, which has three unequal regimes. Both
lie outside (4.2), so Lemma 4.3 is also checked on the example with a λ that meets it. A row fails if any of its checks does, and quotes one of them, with its interval at that check's false-alarm rate or error
bound. "Not applicable" means that a model lies outside an assumption or an oracle's reach.
[ledger.json](ledger.json) holds every verdict.

{}
{}
## Findings

None of these touches the paper's conclusions. Each is listed because this run confirmed it.

{})";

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
  const Verdicts verdicts = gather_evidence(paper);
  const std::vector<Entry> entries = entries_for(verdicts);
  Verdicts findings = spectral_findings(paper.file.model, paper.threads);
  for (Verdict& verdict : arithmetic_findings(paper.file.model, paper.settings.seed))
    findings.push_back(std::move(verdict));

  Value::List rows;
  Table summary{.columns = {{"paper"}, {"verdict"}, {"checks"}}};
  for (const Entry& entry : entries) {
    rows.push_back(Value::table({{"paper", entry.claim.place}, {"verdict", name(entry.outcome())}}));
    summary.rows.push_back(
        {std::string(entry.claim.place), std::string(name(entry.outcome())), Cell::count(entry.verdicts.size())});
  }
  Value json = record("paper", paper.file, paper.settings.seed);
  json.set("claims", rows);
  json.set("findings", verdicts_json(findings));
  json.set("checks", verdicts_json(verdicts));
  paper.folder.write("ledger.json", to_json(json));
  paper.folder.write("README.md", fmt::format(page, paper.settings.full ? " --full" : "", paper.settings.seed,
                                              escape_markdown(inferred_settings), claims_table(entries),
                                              tally(verdicts), findings_list(findings)));
  for (const char* check : {"flight-moments", "switching", "drift"}) draw_check(paper.folder, check, verdicts);

  std::string failures;
  for (const Verdict& verdict : verdicts) failures += verdict.failed() ? describe(verdict) + "\n" : "";
  return {summary.text() + failures + tally(verdicts), failures.empty() ? Status::done : Status::failed};
}

}  // namespace shmc::app
