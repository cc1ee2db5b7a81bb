#pragma once

#include <string_view>
#include <vector>

#include "shmc/study/sample.hpp"

namespace shmc::study {

/// How many chains move together, on one thread.
std::size_t group_size(const SamplePlan& plan);

/// A chain that diverges stops there. Memory does not grow with the number of draws.
std::vector<ChainReport> run_chains(const SamplePlan& plan, Draws& draws, std::string_view task,
                                    const Handler& handler);

}  // namespace shmc::study
