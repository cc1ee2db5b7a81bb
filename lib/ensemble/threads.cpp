#include "shmc/ensemble/threads.hpp"

#ifdef __linux__
#include <sched.h>
#endif

#include <algorithm>
#include <atomic>
#include <chrono>
#include <exception>
#include <future>
#include <mutex>
#include <thread>
#include <vector>

#include "shmc/model/cancellation.hpp"

namespace shmc {

unsigned thread_count(unsigned threads) {
  if (threads > 0) return threads;
#ifdef __linux__
  // A batch system or launcher grants cores through the affinity mask.
  cpu_set_t granted;
  if (sched_getaffinity(0, sizeof granted, &granted) == 0) return static_cast<unsigned>(CPU_COUNT(&granted));
#endif
  return std::max(1U, std::thread::hardware_concurrency());
}

void parallel_for(std::uint64_t count, unsigned threads, const std::function<void(std::uint64_t)>& task) {
  std::atomic<std::uint64_t> next = 0;
  std::mutex failure_mutex;
  std::uint64_t failed_task = count;
  std::exception_ptr failure;
  const auto work = [&, canceller = Canceller::current()] {
    const Canceller::Scope scope(canceller);
    for (std::uint64_t i = next++; i < count; i = next++) {
      try {
        cancellation_point();
        task(i);
      } catch (...) {
        next = count;
        const std::scoped_lock lock(failure_mutex);
        if (i < failed_task) failure = std::current_exception();
        failed_task = std::min(failed_task, i);
      }
    }
  };
  std::vector<std::future<void>> others;  // each waits for its thread when destroyed; libc++ 16 has no jthread
  while (others.size() + 1 < std::min<std::uint64_t>(thread_count(threads), count)) {
    others.push_back(std::async(std::launch::async, work));
  }
  work();
  // A canceller may learn of a request only on this thread, as Python does of a signal.
  for (const std::future<void>& other : others) {
    while (other.wait_for(std::chrono::milliseconds(20)) == std::future_status::timeout) cancellation_point();
  }
  if (failure) std::rethrow_exception(failure);
}

}  // namespace shmc
