#pragma once

#include <vector>

#include "shmc/verify/promise.hpp"

namespace shmc::verify {

/// Whether a result that is suspect or undecided is followed by a larger experiment.
enum class Looks { one, two };

/// Whatever fails with one look fails alike with two.
std::vector<Check> promise_checks(const Promise& promise, Looks looks);

/// Throws `InputError` for a budget that no promise can be judged on.
void require_usable(const Budget& budget);

}  // namespace shmc::verify
