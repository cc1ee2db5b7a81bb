#pragma once

#include <vector>

#include "shmc/model/model.hpp"
#include "shmc/verify/verdict.hpp"

namespace shmc::paper {

/// The findings that a moment's arithmetic shows. A pass confirms the statement in `detail`.
std::vector<verify::Verdict> arithmetic_findings(const Model& example, std::uint64_t seed);

}  // namespace shmc::paper
