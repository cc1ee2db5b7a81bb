#pragma once

#include <string>
#include <string_view>

#include "shmc/verify/verdict.hpp"

// How a check gives a verdict its finding and its advice. The sentences come from wording.hpp.

namespace shmc::verify {

/// A finding with the words for it. Code reads the finding, and only passes the words on.
template <typename Kind>
  requires std::is_enum_v<Kind>
struct Worded {
  Finding<Kind> finding;
  std::string text;

  /// For words that describe a measurement, whatever its outcome.
  [[nodiscard]] Worded as(Kind kind) const { return {{kind, finding.figures, finding.remedies}, text}; }
};

using Conclusion = Worded<VerdictKind>;
using Suggestion = Worded<AdviceKind>;

/// Replaces the verdict's outcome, finding and detail.
void conclude(Verdict& verdict, Conclusion conclusion);
/// Adds the figures, and puts the words before the detail. A kind other than `unspecified` replaces the verdict's.
void qualify(Verdict& verdict, const Conclusion& qualification);
/// Changes the kind, and the outcome with it.
void reclassify(Verdict& verdict, VerdictKind kind);
/// Adds a line of advice.
void advise(Verdict& verdict, Suggestion suggestion);
void withdraw_advice(Verdict& verdict);

/// The values of the figure "aspect", which says what the comparison nearest to failing tests.
namespace aspect {
inline constexpr std::string_view finiteness = "finiteness";
inline constexpr std::string_view repeats = "repeats";
inline constexpr std::string_view independence = "independence";
inline constexpr std::string_view normals = "normals";
inline constexpr std::string_view waits = "waits";
inline constexpr std::string_view regime_share = "regime-share";
inline constexpr std::string_view regime_position = "regime-position";
}  // namespace aspect

/// Empty if the verdict has none.
std::string_view aspect_of(const Verdict& verdict);
void set_aspect(Verdict& verdict, std::string_view aspect);

}  // namespace shmc::verify
