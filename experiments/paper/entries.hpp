#pragma once

#include <vector>

#include "experiments/paper/claims.hpp"
#include "experiments/paper/parts.hpp"
#include "shmc/verify/verdict.hpp"

// From the verdicts of checks to those of the paper's claims.

namespace shmc::app {

using Verdicts = std::vector<verify::Verdict>;

/// A claim with the verdicts that bear on it.
struct Entry {
  std::string_view section;
  Claim claim;
  Verdicts verdicts{};

  /// Fails if any verdict does, and otherwise passes if any does. With no verdict it is inconclusive.
  [[nodiscard]] verify::Outcome outcome() const;
};

struct Ledger {
  Verdicts checks;
  Verdicts findings{};

  /// One for each claim. Checks that no claim names get one more, so that no failure can go unlisted.
  [[nodiscard]] std::vector<Entry> entries() const;
};

Value ledger_json(const Ledger& ledger, const ModelFile& example, std::uint64_t seed);
/// A line for each claim and each failure, and the exit status.
PartResult ledger_result(const Ledger& ledger);

}  // namespace shmc::app
