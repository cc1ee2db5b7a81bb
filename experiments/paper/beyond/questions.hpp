#pragma once

#include <vector>

#include "shmc/model/model.hpp"
#include "shmc/verify/budget.hpp"
#include "shmc/verify/verdict.hpp"

namespace shmc::paper {

/// "smaller-bias", "adjusted-bias" and "predicted-error", which `open_questions` quotes.
std::vector<verify::Verdict> check_open_questions(const Model& example, const verify::Budget& budget);

}  // namespace shmc::paper
