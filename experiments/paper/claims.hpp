#pragma once

#include <string_view>
#include <vector>

namespace shmc::app {

/// A row of the ledger. Its verdict comes from the checks; nothing here says whether the claim holds.
struct Claim {
  std::string_view place;
  std::string_view statement;
  std::string_view code;
  /// Names of checks, or values of `Verdict::claim`. The row quotes the first that has figures, or else a failure.
  std::vector<std::string_view> evidence;
  std::string_view figure{};
};

/// Every algorithm, assumption, numbered result, table and figure of the paper.
const std::vector<Claim>& paper_claims();

/// A remark on the paper's text, listed only if its check confirms it.
struct Finding {
  std::string_view check;
  std::string_view remark;
  std::string_view command;
};

const std::vector<Finding>& paper_findings();

}  // namespace shmc::app
