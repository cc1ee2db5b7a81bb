#pragma once

#include <cstdint>
#include <vector>

#include "shmc/io/checkpoint.hpp"

namespace shmc::app {

/// Where the ranks' time went, in seconds of the clock.
struct TimeSpent {
  double computing = 0;  ///< by the average rank
  double waiting = 0;    ///< by the average rank, for the slowest of each round
};

/// Keeps the tallies of a round, each of so many moments, within 1 GiB: half of what an exchange can carry.
std::uint64_t max_blocks_per_round(std::size_t moments);

/// Runs one ensemble in rounds. In each, the ranks take consecutive runs of blocks, in proportion to their speed, and
/// then all merge every tally in block order. So the rounds and the ranks have no effect on the digits.
class Rounds {
 public:
  /// Every rank's `state` becomes the first rank's.
  Rounds(const Ensemble& ensemble, unsigned threads, io::JobState& state);

  [[nodiscard]] bool finished() const { return state_.blocks_done >= ensemble_.blocks(); }
  void run_next(TimeSpent& spent);

 private:
  const Ensemble& ensemble_;
  unsigned threads_;
  io::JobState& state_;
  std::vector<std::uint64_t> requested_blocks_;  // the blocks that each rank would take next
};

}  // namespace shmc::app
