#pragma once

#include <string_view>
#include <vector>

#include "shmc/verify/promise.hpp"

// Which of the registry's checks each promise calls for, and how they are run.

namespace shmc::verify {

/// Whether a result that is suspect or undecided is followed by a larger experiment.
enum class Staging { single, two_stage };

bool calls_for(const Promise& promise, std::string_view check);

/// The registry's entries for a promise, in the order in which they are run. Whatever fails in a single stage fails
/// alike in two.
std::vector<Check> planned_checks(const Promise& promise, Staging staging);

/// Throws `InputError` for a budget that no promise can be judged on.
void require_usable(const Budget& budget);

}  // namespace shmc::verify
