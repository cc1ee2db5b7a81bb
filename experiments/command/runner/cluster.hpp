#pragma once

#include <functional>
#include <string>
#include <vector>

// The processes that an MPI launcher started together. Without a launcher there is one, and MPI is never started.

namespace shmc::app {

/// Runs `program`, which returns an exit status, with every rank but the first muted.
int run_on_ranks(const std::function<int()>& program);

std::size_t this_rank();
std::size_t ranks();
unsigned ranks_on_this_machine();
/// False under an MPI that offers less than MPI_THREAD_FUNNELED.
bool threads_allowed();

/// Every rank passes a message and gets them all, in the order of the ranks. If one has left `program` instead, this
/// throws that rank's error on all the others, so that none is left waiting. Together the messages must be under 2 GiB.
std::vector<std::string> exchange(const std::string& message);

}  // namespace shmc::app
