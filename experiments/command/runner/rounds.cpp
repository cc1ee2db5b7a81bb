#include "experiments/command/runner/rounds.hpp"

#include <algorithm>
#include <cstring>
#include <numeric>
#include <span>

#include "experiments/command/runner/cluster.hpp"
#include "experiments/command/runner/stopwatch.hpp"

namespace shmc::app {
namespace {

/// Long enough to hide the exchange and the wait for the last block; short enough for progress, Ctrl-C and checkpoints.
constexpr double round_seconds = 0.5;
constexpr double max_blocks_per_thread = 1024;

// Ranks run the same program, so values travel as their bytes.
template <class T>
concept Plain = std::is_trivially_copyable_v<T>;

template <Plain T>
void put(std::string& message, const T& value) {
  message.append(reinterpret_cast<const char*>(&value), sizeof value);
}

template <Plain T>
T take(std::string_view& message) {
  T value;
  std::memcpy(&value, message.data(), sizeof value);
  message.remove_prefix(sizeof value);
  return value;
}

void put_tally(std::string& message, const Tally& tally) {
  put(message, tally.diverged);
  put(message, tally.moments.size());
  for (const Moments& moments : tally.moments) put(message, moments);
}

void take_tally(std::string_view& message, Tally& tally) {
  tally.diverged = take<std::uint64_t>(message);
  tally.moments.resize(take<std::size_t>(message));
  for (Moments& moments : tally.moments) moments = take<Moments>(message);
}

struct Share {
  std::uint64_t offset;
  std::uint64_t count;
};

/// Each rank gets the blocks that it requests or, when too few blocks are left, the same fraction of them.
Share share_of(std::size_t rank, std::span<const std::uint64_t> requested_blocks, std::uint64_t left) {
  const auto sum = [&](std::size_t ranks) {
    return std::reduce(requested_blocks.data(), requested_blocks.data() + ranks);
  };
  const std::uint64_t total = sum(requested_blocks.size());
  const auto boundary = [&](std::size_t ranks) { return sum(ranks) * std::min(left, total) / total; };
  return {boundary(rank), boundary(rank + 1) - boundary(rank)};
}

/// The same number of blocks for every thread. It grows with caution, since a short round gives a rough speed.
std::uint64_t next_request(std::uint64_t blocks, double seconds, unsigned threads) {
  const double growth = seconds > round_seconds / 8 ? round_seconds / seconds : 8;
  const double blocks_per_thread = growth * static_cast<double>(blocks) / threads;
  return threads * static_cast<std::uint64_t>(std::clamp(blocks_per_thread, 1.0, max_blocks_per_thread));
}

}  // namespace

std::uint64_t max_blocks_per_round(std::size_t moments) {
  const std::size_t tally_bytes = sizeof(Tally::diverged) + sizeof moments + moments * sizeof(Moments);
  return std::max<std::uint64_t>(1, (std::uint64_t{1} << 30) / tally_bytes);
}

Rounds::Rounds(const Ensemble& ensemble, unsigned threads, io::JobState& state)
    : ensemble_(ensemble), threads_(threads), state_(state) {
  std::string message;
  put(message, threads);
  put(message, state.blocks_done);
  put_tally(message, state.tally);
  for (const std::string& received : exchange(message)) {
    std::string_view rest = received;
    requested_blocks_.push_back(take<unsigned>(rest));
    if (requested_blocks_.size() > 1) continue;
    state.blocks_done = take<std::uint64_t>(rest);
    take_tally(rest, state.tally);
  }
}

void Rounds::run_next(TimeSpent& spent) {
  const std::uint64_t available =
      std::min(ensemble_.blocks() - state_.blocks_done, max_blocks_per_round(state_.tally.moments.size()));
  const auto [offset, count] = share_of(this_rank(), requested_blocks_, available);
  const Stopwatch stopwatch;
  const std::vector<Tally> tallies = ensemble_.run_blocks(state_.blocks_done + offset, count, threads_);
  const double seconds = stopwatch.seconds();

  std::string message;
  put(message, seconds);
  put(message, next_request(count, seconds, threads_));
  for (const Tally& tally : tallies) put_tally(message, tally);
  const std::vector<std::string> messages = exchange(message);

  double slowest = 0;
  double average = 0;
  Tally tally;
  for (std::size_t rank = 0; rank < messages.size(); ++rank) {
    std::string_view rest = messages[rank];
    const auto its_seconds = take<double>(rest);
    slowest = std::max(slowest, its_seconds);
    average += its_seconds / static_cast<double>(messages.size());
    requested_blocks_[rank] = take<std::uint64_t>(rest);
    for (; !rest.empty(); ++state_.blocks_done) {
      take_tally(rest, tally);
      state_.tally.merge(tally);
    }
  }
  spent.computing += average;
  spent.waiting += slowest - average;
}

}  // namespace shmc::app
