#pragma once

#include <string>
#include <vector>

#include "shmc/io/folder.hpp"
#include "shmc/io/value.hpp"
#include "shmc/study/bias.hpp"
#include "shmc/verify/budget.hpp"
#include "shmc/verify/verdict.hpp"

// The folders that `shmc bias` and `shmc verify` write. `DrawFiles` writes that of `shmc sample`.

namespace shmc::io {

/// Writes bias.json, bias.csv and the figure, and publishes the folder.
void publish(OutputFolder& folder, const study::BiasStudy& study);

/// What came of running checks on a model.
struct Verification {
  study::NamedModel named;
  verify::Budget budget{};
  std::vector<std::string> warnings{};  ///< from `study::mixing_forecast`
  std::vector<verify::Verdict> verdicts{};
  std::vector<study::Finding> findings{};  ///< `warnings` as values, from `study::mixing_findings`
};

/// What follows the verdicts on a terminal: their tally, what is undecided, and the warnings.
std::string verify_summary(const Verification& found);
/// The contents of verify.json.
Value verify_json(const Verification& found);
/// Writes verify.json, report.md and its figures, and publishes the folder.
void publish(OutputFolder& folder, const Verification& found);

}  // namespace shmc::io
