#pragma once

#include "experiments/study/bias/inquiry.hpp"

namespace shmc::study {

/// Fills in every row without sampling.
void solve(Inquiry& inquiry);

}  // namespace shmc::study
