#pragma once

#include <utility>

#include "shmc/verify/verdict.hpp"

namespace shmc::paper {

/// Gives a verdict of one of the ledger's own checks its kind, and the outcome that goes with it.
inline verify::Verdict classified(verify::Verdict verdict, verify::VerdictKind kind) {
  verdict.finding.kind = kind;
  verdict.outcome = outcome_of(kind);
  return verdict;
}

/// The same for a remark on the paper's text, which is never a failure.
inline verify::Verdict confirmed_if(bool confirmed, verify::Verdict verdict) {
  using enum verify::VerdictKind;
  return classified(std::move(verdict), confirmed ? condition_holds : unresolved);
}

}  // namespace shmc::paper
