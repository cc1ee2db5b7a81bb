#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <vector>

#include "experiments/io/sample/draw_files.hpp"
#include "shmc/scheme/scheme.hpp"

namespace shmc::study {

struct SampleSettings {
  Scheme scheme{"SEBES"};
  double h = 0;
  std::uint64_t chains = 4;
  std::uint64_t draws = 10'000;  ///< of each chain
  std::uint64_t warmup = 0;      ///< steps before the first draw's
  std::uint64_t thin = 1;        ///< steps from one draw to the next
  std::uint64_t seed = 1;
  unsigned threads = 0;
  bool log_density = false;
};

struct ChainReport {
  std::uint64_t switches = 0;   ///< after the warm-up
  std::uint64_t gradients = 0;  ///< in all
  std::optional<std::uint64_t> diverged_by_step{};
};

/// Chain c draws from stream (seed, c), so neither the threads nor the number of chains change its digits. A chain that
/// diverges stops there. Memory does not grow with the number of draws.
std::vector<ChainReport> run_chains(const Model& model, const SampleSettings& settings, const DrawFiles& files);

}  // namespace shmc::study
