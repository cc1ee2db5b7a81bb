#pragma once

// Only forwards: include the public header instead.
#include "shmc/ensemble/threads.hpp"

namespace shmc::detail {

using shmc::parallel_for;
using shmc::thread_count;

}  // namespace shmc::detail
