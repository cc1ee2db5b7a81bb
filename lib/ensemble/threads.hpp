#pragma once

#include <cstdint>
#include <functional>

namespace shmc::detail {

/// `threads`, or for 0 the number of cores that this process may use.
unsigned thread_count(unsigned threads);

/// Calls `task` for 0, ..., count - 1, on this thread and others. If tasks throw, rethrows from the lowest of them.
void parallel_for(std::uint64_t count, unsigned threads, const std::function<void(std::uint64_t)>& task);

}  // namespace shmc::detail
