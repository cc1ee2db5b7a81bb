#pragma once

#include <string_view>
#include <vector>

namespace shmc::paper {

/// A name, and the file that defines it, from the project's root.
struct Code {
  std::string_view symbol;
  std::string_view file;
};

/// Says what a check measures, in words that hold whatever it finds. `text` may use `{value}` with its interval,
/// `{estimate}` without, `{expected}`, `{residual}` beside its bound, the `{trend}` of the plot in h, and the verdict's
/// `{detail}`. The row's first verdict that fits is quoted.
struct Quote {
  std::string_view check;
  std::string_view text;
  std::vector<std::string_view> figures{};  ///< numbers that the verdict's finding must have, which `text` may use too
  std::string_view variant{};               ///< of the check's case, if it matters
};

/// A row of the ledger. Its verdict comes from the checks; nothing here says whether the claim holds.
struct Claim {
  std::string_view place;
  std::string_view statement;
  std::vector<Code> code{};
  std::vector<std::string_view> evidence{};  ///< names of checks, or values of `Verdict::claim`
  std::vector<Quote> quotes{};
  std::string_view figure{};    ///< a file that `shmc paper` writes
  bool is_main_result = false;  ///< so the summary names it even if it passes
};

struct ClaimSection {
  std::string_view title;
  std::vector<Claim> claims;
  bool is_ours = false;  ///< it holds no claims of the paper's
};

/// Every algorithm, assumption, numbered result, table and figure, in the paper's order.
const std::vector<ClaimSection>& paper_sections();

/// Our answers to the questions that the paper leaves open. They are no claims of the paper's.
const ClaimSection& open_questions();

/// A remark on the paper's text, listed only if its check confirms it.
struct Remark {
  std::string_view check;
  std::string_view remark;
  std::string_view command;
};

const std::vector<Remark>& paper_remarks();

}  // namespace shmc::paper
