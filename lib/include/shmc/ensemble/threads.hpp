#pragma once

#include <cstdint>
#include <functional>

namespace shmc {

/// `threads`, or for 0 the number of cores that this process may use.
unsigned thread_count(unsigned threads);

/// Calls `task` for 0, ..., count - 1, concurrently, on this thread and up to `thread_count(threads)` - 1 others. If
/// tasks throw, starts no more of them, and rethrows from the lowest that threw.
void parallel_for(std::uint64_t count, unsigned threads, const std::function<void(std::uint64_t)>& task);

}  // namespace shmc
