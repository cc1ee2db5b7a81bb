#pragma once

#include "experiments/study/bias/study.hpp"

// One Richardson step: estimates at h and h/2 combine so that the leading term of the bias cancels.

namespace shmc::study {

/// Adds the row h/2 beside each row h of a planned study, where it is missing.
void add_half_steps(Study& study);

/// From each row h of a measured curve that has a row h/2. The errors of sampled rows are independent.
Curve extrapolate(const Curve& curve, bool sampled);

/// Adds that curve for each of a measured study's.
void add_extrapolations(Study& study);

}  // namespace shmc::study
