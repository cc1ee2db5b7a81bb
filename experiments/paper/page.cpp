#include "experiments/paper/page.hpp"

#include <fmt/args.h>
#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <cmath>
#include <map>
#include <utility>

#include "experiments/paper/parts.hpp"
#include "shmc/io/verify_report.hpp"

namespace shmc::paper {
namespace {

using io::Cell;
using io::escape_markdown;
using verify::Outcome;
using verify::Verdict;

/// To the digits that the verdict's interval supports.
std::string rounded(double number, const Verdict& verdict) {
  const double half_width = (verdict.high - verdict.low) / 2;
  if (half_width > 0 && number != std::round(number)) return Cell::measured(number, half_width).shown;
  return Cell::significant(number, 5).shown;
}

std::string with_interval(const Verdict& verdict) {
  const std::string estimate = rounded(verdict.estimate, verdict);
  if (!(verdict.low < verdict.high)) return estimate;
  return fmt::format("{} ({} to {})", estimate, rounded(verdict.low, verdict), rounded(verdict.high, verdict));
}

std::string trend(const Verdict& verdict) {
  if (verdict.plot.series.empty() || verdict.plot.series[0].points.empty()) return with_interval(verdict);
  const std::vector<verify::Point>& points = verdict.plot.series[0].points;
  return fmt::format("from {} at h = {:g} to {} at h = {:g}", rounded(points.front().y, verdict), points.front().x,
                     with_interval(verdict), points.back().x);
}

/// In the check's own words.
std::string verbatim(const Verdict& verdict) {
  std::string text = fmt::format("{} on {}: {}", verdict.name, verdict.subject, verdict.detail);
  if (std::isfinite(verdict.estimate)) text += ": " + with_interval(verdict);
  if (std::isfinite(verdict.expected)) text += ", against " + rounded(verdict.expected, verdict);
  return text + ".";
}

bool fits(const Quote& quote, const Verdict& verdict) {
  const auto& figures = verdict.finding.figures;
  const auto variant = figures.find("variant");
  return std::ranges::all_of(quote.figures, [&](std::string_view key) { return figures.contains(key); }) &&
         (quote.variant.empty() ||
          (variant != figures.end() && std::get<std::string>(variant->second) == quote.variant));
}

std::string in_words(const Quote& quote, const Verdicts& verdicts) {
  const auto is_its = [&](const Verdict& verdict) { return verdict.name == quote.check; };
  const auto found = std::ranges::find_if(verdicts, [&](const Verdict& v) { return is_its(v) && fits(quote, v); });
  if (found == verdicts.end()) {
    const auto other = std::ranges::find_if(verdicts, [&](const Verdict& v) { return is_its(v) && !v.passed(); });
    return other == verdicts.end() ? fmt::format("The check {} did not run.", quote.check) : verbatim(*other);
  }
  const Verdict& v = *found;
  if (!v.passed() && !std::isfinite(v.estimate)) return verbatim(v);
  const std::string residual =
      fmt::format("{:.1g}, with {:.1g} allowed", std::abs(v.estimate - v.expected), v.detectable);
  const std::map<std::string, std::string> words{{"value", with_interval(v)},
                                                 {"estimate", rounded(v.estimate, v)},
                                                 {"expected", rounded(v.expected, v)},
                                                 {"residual", residual},
                                                 {"trend", trend(v)},
                                                 {"detail", v.detail}};
  fmt::dynamic_format_arg_store<fmt::format_context> arguments;
  for (const auto& [key, text] : words) arguments.push_back(fmt::arg(key.c_str(), text));
  for (const auto& [key, figure] : v.finding.figures) {
    if (const auto* number = std::get_if<double>(&figure)) arguments.push_back(fmt::arg(key.c_str(), *number));
  }
  return fmt::vformat(quote.text, arguments);
}

std::string measured_cell(const LedgerRow& entry) {
  std::vector<std::string> sentences;
  if (const auto failure = std::ranges::find_if(entry.verdicts, &Verdict::failed); failure != entry.verdicts.end()) {
    sentences.push_back(verbatim(*failure));
  } else {
    for (const Quote& quote : entry.claim.quotes) sentences.push_back(in_words(quote, entry.verdicts));
  }
  std::vector<std::string> checks;
  for (const Verdict& verdict : entry.verdicts) {
    if (std::ranges::count(checks, verdict.name) == 0) checks.push_back(verdict.name);
  }
  if (sentences.empty()) {
    for (const std::string& check : checks) sentences.push_back(fmt::format("{}: {}.", check, statement_of(check)));
  }
  return fmt::format("{}<br><sub>Checks: {}</sub>", escape_markdown(fmt::format("{}", fmt::join(sentences, " "))),
                     fmt::join(checks, ", "));
}

std::string outcome_cell(const LedgerRow& entry) {
  std::string cell = fmt::format("**{}**", name(entry.outcome()));
  for (const Outcome outcome : {Outcome::fail, Outcome::pass, Outcome::inconclusive, Outcome::not_applicable}) {
    const auto count = std::ranges::count(entry.verdicts, outcome, &Verdict::outcome);
    if (count == 0 || count == std::ssize(entry.verdicts)) continue;
    const std::string text = fmt::format("{} {}", count, name(outcome));
    cell += "<br>" + (outcome == Outcome::inconclusive ? "[" + text + "](#inconclusive-checks)" : text);
  }
  return cell;
}

std::string claims_tables(const std::vector<LedgerRow>& entries) {
  std::string text;
  std::string_view section;
  for (const LedgerRow& entry : entries) {
    if (std::exchange(section, entry.section) != entry.section) {
      text +=
          entry.is_ours ? "| Question | Our answer " : fmt::format("\n## {}\n\n| Paper | The paper states ", section);
      text += "| Verdict | We measured | Code | Figure |\n|---|---|---|---|---|---|\n";
    }
    const Claim& claim = entry.claim;
    std::vector<std::string> links;
    for (const auto& [symbol, file] : claim.code) links.push_back(fmt::format("[`{}`](../{})", symbol, file));
    const std::string figure = fmt::format("[{}]({})", claim.figure.substr(0, claim.figure.find('.')), claim.figure);
    text += fmt::format("| {} | {} | {} | {} | {} | {} |\n", claim.place, escape_markdown(claim.statement),
                        outcome_cell(entry), measured_cell(entry), fmt::join(links, ", "),
                        claim.figure.empty() ? "" : figure);
  }
  return text;
}

/// The rows by verdict. Of those that pass, only the named results are listed.
std::string summary(const std::vector<LedgerRow>& entries) {
  std::string text;
  for (const Outcome outcome : {Outcome::pass, Outcome::fail, Outcome::inconclusive, Outcome::not_applicable}) {
    std::vector<std::string_view> places;
    for (const LedgerRow& entry : entries) {
      const bool named = entry.claim.is_main_result || outcome != Outcome::pass;
      if (entry.outcome() == outcome && named) places.push_back(entry.claim.place);
    }
    const auto count = std::ranges::count(entries, outcome, &LedgerRow::outcome);
    if (count == 0 && outcome != Outcome::fail) continue;
    text += fmt::format("| **{}** | {} | {}{} |\n", name(outcome), count, fmt::join(places, "; "),
                        count > std::ssize(places) ? fmt::format("; {} more", count - std::ssize(places)) : "");
  }
  return text;
}

std::string inconclusive_checks(const Verdicts& checks) {
  std::map<std::string, std::string> by_reason;
  for (const Verdict& verdict : checks) {
    if (verdict.outcome != Outcome::inconclusive) continue;
    by_reason[fmt::format("`{}` ({}): {}", verdict.name, verdict.claim, escape_markdown(verdict.detail))] +=
        fmt::format("  - {}{}\n", escape_markdown(verdict.subject),
                    std::isfinite(verdict.estimate) ? ": " + with_interval(verdict) : "");
  }
  if (by_reason.empty()) return "";
  std::string text = "\n## Inconclusive checks\n\nThese found nothing wrong, but lacked the precision to confirm.\n\n";
  for (const auto& [reason, subjects] : by_reason) text += fmt::format("- {}.\n{}", reason, subjects);
  const auto by_sampling = [](const Verdict& verdict) {
    return verdict.name == "bias-order" && verdict.outcome == Outcome::inconclusive;
  };
  if (std::ranges::none_of(checks, by_sampling)) return text;
  const auto by_solver = [](const Verdict& verdict) { return verdict.name == "spectral-order" && verdict.passed(); };
  return text + fmt::format(R"(
`bias-order` fits a slope to sampled biases, and passes only if the interval excludes the whole orders on either side. A
small bias leaves it wider than that. `spectral-order` measures the order of the words without sampling noise, and
passed {} times in {}.
)",
                            std::ranges::count_if(checks, by_solver),
                            std::ranges::count(checks, "spectral-order", &Verdict::name));
}

std::string remarks_list(const Verdicts& verdicts) {
  std::string text;
  int number = 0;
  for (const Remark& entry : paper_remarks()) {
    const auto verdict = std::ranges::find(verdicts, entry.check, &Verdict::name);
    if (verdict == verdicts.end() || !verdict->passed()) continue;
    text += fmt::format("{}. **{}** We found: {}. Run `{}`.\n", ++number, escape_markdown(entry.remark),
                        escape_markdown(verdict->detail), entry.command);
  }
  return text;
}

constexpr std::string_view page = R"(# The ledger of claims

What A. Sharma's "Switching Hamiltonian Monte Carlo for sampling from mixture distributions" states, and what we
measured. A numerical check on examples is evidence, not proof. `shmc paper{flags}` wrote this page, with seed {seed}.

| Verdict | Claims | Which |
|---|---|---|
{summary}
The checks behind them: {tally}Our [findings](#findings) follow the claims, and then [the paper's open questions](#beyond-the-paper-its-open-questions).
See also [Table 1](table1.md), [which scheme to use](schemes.md)
([figure](schemes.png)) and [which rates to use](rates.md) ([figure](rates.png)).

![Figure 1](figure1.png)

## What we inferred

{inferred}

The start is a best fit among those tried, and not the author's statement. We read the printed "MC error" as 1.96
standard errors.

## How to read a row

- A row fails if any of its checks does, and otherwise passes if any does. "Not applicable" means that a model lies
  outside an assumption or an oracle's reach. [ledger.json](ledger.json) holds every check's verdict.
- The checks ran on the paper's example, `paper.toml`, and on `three-on-a-line.toml`, which has three unequal regimes.
  The figures quoted are the example's. Both lie outside condition (4.2), so the main results are checked again on the
  example with λ raised to meet it: those figures are marked Within (4.2).
- "Furthest off" is the comparison that came nearest to failing. Brackets hold the interval at its share of the
  false-alarm rate, some six or seven standard errors either way, or the solver's error bound. What is "allowed" is a
  bound on rounding and differencing.
- The links to the code work from the repository's folder `paper`.
{claims}{inconclusive}
## Findings

These are remarks on the text and the example, and none touches the paper's conclusions. Each is listed because this run
confirmed it.

{findings}
## {questions_title}

The paper ends by asking for new integrators, the best switching rates, and bounds that hold at a finite run. What follows
is ours, and the paper claims none of it.

{questions}
[The search](search.md), which `--full` or `--only search` makes, ranks every short palindrome
([figure](search.png)), and its leaders are [tried on other models](search-confirmed.md).
[The best rates](best-rates.md) are those that mix fastest for a given number of switches.

SBARABS is the switching analogue of BAOAB (Leimkuhler and Matthews, 2013). Words with two kicks and a free fraction are
the two-stage integrators of McLachlan (1995) and of Blanes, Casas and Sanz-Serna (2014). The Metropolis test with its
reversal is that of Horowitz (1991).
)";

}  // namespace

std::string ledger_page(const Ledger& ledger, const PaperSettings& settings) {
  std::vector<LedgerRow> entries;
  std::vector<LedgerRow> questions;
  for (const LedgerRow& entry : ledger.entries()) (entry.is_ours ? questions : entries).push_back(entry);
  std::string flags = settings.full ? " --full" : "";
  if (settings.trajectories) flags += fmt::format(" --trajectories {}", *settings.trajectories);
  return fmt::format(
      fmt::runtime(page), fmt::arg("flags", flags), fmt::arg("seed", settings.seed),
      fmt::arg("summary", summary(entries)), fmt::arg("tally", io::tally(ledger.checks)),
      fmt::arg("inferred", escape_markdown(inferred_settings)), fmt::arg("claims", claims_tables(entries)),
      fmt::arg("inconclusive", inconclusive_checks(ledger.checks)), fmt::arg("questions_title", open_questions().title),
      fmt::arg("questions", claims_tables(questions)), fmt::arg("findings", remarks_list(ledger.remarks)));
}

}  // namespace shmc::paper
