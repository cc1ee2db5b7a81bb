#pragma once

#include <span>
#include <string>

#include "shmc/io/value.hpp"
#include "shmc/verify/registry.hpp"

namespace shmc::io {

/// A line for each check, with its parts below it.
std::string list_of_checks(std::span<const verify::Check> checks);
Value checks_json(std::span<const verify::Check> checks);

/// Names the checks that decided nothing, and says plainly if slow mixing is a cause. Empty if all were decided.
std::string undecided(std::span<const verify::Verdict> verdicts);

}  // namespace shmc::io
