#pragma once

#include <functional>

#include "experiments/study/bias/study.hpp"

namespace shmc::study {

/// Fills in every row without sampling. `accuracy` is the truncation error to aim at; the default suits the
/// observable's size and the step.
void solve(Study& study, std::optional<double> accuracy, unsigned threads);

/// Runs independent tasks on threads, and shows their progress.
void run_tasks(std::string_view label, const std::vector<std::function<void()>>& tasks, unsigned threads);

}  // namespace shmc::study
