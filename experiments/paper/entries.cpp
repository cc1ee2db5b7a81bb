#include "experiments/paper/entries.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "shmc/io/model_file.hpp"
#include "shmc/io/verify_report.hpp"
#include "shmc/verify/registry.hpp"

namespace shmc::paper {

using io::Value;
using verify::Outcome;
using verify::Verdict;

Outcome LedgerRow::outcome() const {
  for (const Outcome candidate : {Outcome::fail, Outcome::pass, Outcome::inconclusive, Outcome::not_applicable}) {
    if (std::ranges::count(verdicts, candidate, &Verdict::outcome) > 0) return candidate;
  }
  return Outcome::inconclusive;
}

std::vector<LedgerRow> Ledger::entries() const {
  std::vector<LedgerRow> all;
  LedgerRow other{"Other checks", {"Other", "These bear on no one claim."}, checks};
  other.claim.is_main_result = true;
  std::vector<ClaimSection> sections = paper_sections();
  sections.push_back(open_questions());
  for (const auto& [title, claims, is_ours] : sections) {
    for (const Claim& claim : claims) {
      const auto bears = [&](const Verdict& verdict) {
        return std::ranges::any_of(claim.evidence,
                                   [&](auto key) { return verdict.name == key || verdict.claim == key; });
      };
      all.push_back({title, claim, {}, is_ours});
      std::ranges::copy_if(checks, std::back_inserter(all.back().verdicts), bears);
      std::erase_if(other.verdicts, bears);
    }
  }
  if (!other.verdicts.empty()) all.push_back(other);
  return all;
}

std::string_view statement_of(std::string_view check) {
  const auto entry = std::ranges::find_if(verify::registry(), [&](const verify::Check& candidate) {
    return candidate.name == check || std::ranges::count(candidate.parts, check) > 0;
  });
  return entry == verify::registry().end() ? "" : entry->statement;
}

Value ledger_json(const Ledger& ledger, const study::NamedModel& example, std::uint64_t seed) {
  Value::List rows;
  Value::List questions;
  for (const LedgerRow& entry : ledger.entries()) {
    (entry.is_ours ? questions : rows)
        .push_back(Value::table(
            {{entry.is_ours ? "question" : "paper", entry.claim.place}, {"verdict", name(entry.outcome())}}));
  }
  Value json = io::record("paper", example, seed);
  json.set("claims", rows);
  json.set("findings", io::verdicts_json(ledger.remarks));
  json.set("checks", io::verdicts_json(ledger.checks));
  json.set("open_questions", questions);
  return json;
}

PartResult ledger_result(const Ledger& ledger) {
  const std::vector<LedgerRow> entries = ledger.entries();
  std::string text = fmt::format("{} of the ledger's {} rows pass. Their checks: {}",
                                 std::ranges::count(entries, Outcome::pass, &LedgerRow::outcome), entries.size(),
                                 io::tally(ledger.checks));
  for (const LedgerRow& entry : entries) {
    if (entry.outcome() != Outcome::pass) text += fmt::format("{}: {}\n", entry.claim.place, name(entry.outcome()));
  }
  for (const Verdict& verdict : ledger.checks) text += verdict.failed() ? describe(verdict) + "\n" : "";
  return {text, std::ranges::any_of(ledger.checks, &Verdict::failed)};
}

}  // namespace shmc::paper
