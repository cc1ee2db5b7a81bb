#pragma once

#include <span>
#include <string>

#include "shmc/io/folder.hpp"
#include "shmc/io/value.hpp"
#include "shmc/verify/registry.hpp"

namespace shmc::io {

/// A line for each check, with its parts below it.
std::string list_of_checks(std::span<const verify::Check> checks);
/// The same as JSON.
Value checks_json(std::span<const verify::Check> checks);

/// How many verdicts had each outcome, and the chance of a false alarm among them.
std::string tally(std::span<const verify::Verdict> verdicts);
/// Names the checks that decided nothing, and says plainly if slow mixing is a cause. Empty if all were decided.
std::string undecided(std::span<const verify::Verdict> verdicts);
/// The list `checks` of verify.json.
Value verdicts_json(std::span<const verify::Verdict> verdicts);

/// Draws `verdict.plot`, under the subject and the outcome.
Panel panel_of(const verify::Verdict& verdict, std::size_t max_names = 12);
/// Writes report.md, with a section and a figure for each check.
void write_report(OutputFolder& folder, const std::string& title, std::span<const verify::Verdict> verdicts,
                  const std::vector<std::string>& warnings = {});

}  // namespace shmc::io
