#include "experiments/study/sample/memory.hpp"

#include <sys/resource.h>
#include <unistd.h>

#include <algorithm>

#include "experiments/study/findings/findings.hpp"
#include "shmc/ensemble/threads.hpp"

namespace shmc::study {
namespace {

double usable_memory() {
  rlimit limit{};
  getrlimit(RLIMIT_AS, &limit);
  const double physical = static_cast<double>(sysconf(_SC_PHYS_PAGES)) * static_cast<double>(sysconf(_SC_PAGESIZE));
  return 0.7 * std::min(physical, static_cast<double>(limit.rlim_cur));
}

}  // namespace

unsigned diagnosing_threads(const SamplePlan& plan) {
  // For one variable: its draws, their regimes, copies and ranks, and one chain's Fourier transform.
  const double bytes = static_cast<double>(plan.draws) * (64 * static_cast<double>(plan.request.chains) + 100);
  if (bytes > usable_memory()) {
    throw SettingError({FindingKind::out_of_memory,
                        {{"chains", real(plan.request.chains)},
                         {"draws", real(plan.draws)},
                         {"bytes", bytes},
                         {"available_bytes", usable_memory()}}});
  }
  return static_cast<unsigned>(std::clamp<double>(usable_memory() / 2 / bytes, 1, thread_count(plan.request.threads)));
}

}  // namespace shmc::study
