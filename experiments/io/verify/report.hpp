#pragma once

#include <span>
#include <string>

#include "shmc/io/folder.hpp"
#include "shmc/io/value.hpp"
#include "shmc/verify/verdict.hpp"

namespace shmc::io {

/// Draws `verdict.plot`, under the subject and the outcome.
Panel panel_of(const verify::Verdict& verdict, std::size_t most_names = 12);

Value verdicts_json(std::span<const verify::Verdict> verdicts);

/// How many verdicts had each outcome, and the chance of a false alarm among them.
std::string tally(std::span<const verify::Verdict> verdicts);

/// Writes report.md, with a section and a figure for each check.
void write_report(OutputFolder& folder, const std::string& title, std::span<const verify::Verdict> verdicts);

}  // namespace shmc::io
