#pragma once

#include "shmc/study/sample.hpp"

namespace shmc::study {

/// How many variables' diagnostics fit in memory at once. Throws `InputError` if not even one does.
unsigned diagnosing_threads(const SamplePlan& plan);

}  // namespace shmc::study
