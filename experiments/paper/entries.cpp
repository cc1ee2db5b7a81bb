#include "experiments/paper/entries.hpp"

#include <algorithm>

#include "experiments/io/verify/report.hpp"

namespace shmc::app {

using verify::Outcome;
using verify::Verdict;

Outcome Entry::outcome() const {
  for (const Outcome candidate : {Outcome::fail, Outcome::pass, Outcome::inconclusive, Outcome::not_applicable}) {
    if (std::ranges::count(verdicts, candidate, &Verdict::outcome) > 0) return candidate;
  }
  return Outcome::inconclusive;
}

std::vector<Entry> Ledger::entries() const {
  std::vector<Entry> all;
  Entry other{"Other checks", {"Other", "These bear on no one claim."}, checks};
  for (const auto& [title, claims] : paper_sections()) {
    for (const Claim& claim : claims) {
      const auto bears = [&](const Verdict& verdict) {
        return std::ranges::any_of(claim.evidence,
                                   [&](auto key) { return verdict.name == key || verdict.claim == key; });
      };
      all.push_back({title, claim});
      std::ranges::copy_if(checks, std::back_inserter(all.back().verdicts), bears);
      std::erase_if(other.verdicts, bears);
    }
  }
  if (!other.verdicts.empty()) all.push_back(other);
  return all;
}

Value ledger_json(const Ledger& ledger, const ModelFile& example, std::uint64_t seed) {
  Value::List rows;
  for (const Entry& entry : ledger.entries()) {
    rows.push_back(Value::table({{"paper", entry.claim.place}, {"verdict", name(entry.outcome())}}));
  }
  Value json = record("paper", example, seed);
  json.set("claims", rows);
  json.set("findings", verdicts_json(ledger.findings));
  json.set("checks", verdicts_json(ledger.checks));
  return json;
}

PartResult ledger_result(const Ledger& ledger) {
  Table summary{.columns = {{"paper"}, {"verdict"}, {"checks"}}};
  for (const Entry& entry : ledger.entries()) {
    summary.rows.push_back(
        {std::string(entry.claim.place), std::string(name(entry.outcome())), Cell::count(entry.verdicts.size())});
  }
  std::string failures;
  for (const Verdict& verdict : ledger.checks) failures += verdict.failed() ? describe(verdict) + "\n" : "";
  return {summary.text() + failures + tally(ledger.checks), failures.empty() ? Status::done : Status::failed};
}

}  // namespace shmc::app
