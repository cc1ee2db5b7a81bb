#pragma once

#include <vector>

#include "experiments/paper/claims.hpp"
#include "experiments/paper/paper.hpp"
#include "shmc/io/value.hpp"
#include "shmc/verify/verdict.hpp"

// From the verdicts of checks to those of the paper's claims.

namespace shmc::paper {

using Verdicts = std::vector<verify::Verdict>;

/// A claim with the verdicts that bear on it.
struct LedgerRow {
  std::string_view section;
  Claim claim;
  Verdicts verdicts{};
  bool is_ours = false;  ///< it is one of `open_questions`, and so no claim of the paper's

  /// Fails if any verdict does, and otherwise passes if any does. With no verdict it is inconclusive.
  [[nodiscard]] verify::Outcome outcome() const;
};

struct Ledger {
  Verdicts checks;
  Verdicts remarks{};  ///< stored under the released key "findings"

  /// One for each claim and open question. Checks that none names get one more, so that no failure can go unlisted.
  [[nodiscard]] std::vector<LedgerRow> entries() const;
};

/// What a pass of the check means, in the registry's words. Empty for the checks that only the ledger makes.
std::string_view statement_of(std::string_view check);

io::Value ledger_json(const Ledger& ledger, const study::NamedModel& example, std::uint64_t seed);
/// The count of claims that pass, and a line for each other claim and each failed check.
PartResult ledger_result(const Ledger& ledger);

}  // namespace shmc::paper
