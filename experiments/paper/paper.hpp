#pragma once

#include <cstdint>
#include <optional>
#include <span>
#include <string>
#include <string_view>

#include "experiments/paper/models.hpp"
#include "shmc/io/folder.hpp"
#include "shmc/study/bias.hpp"

// What a front end needs to regenerate the paper.

namespace shmc::paper {

struct PaperSettings {
  bool full = false;
  std::optional<std::uint64_t> trajectories{};
  std::uint64_t seed = 1;
  double false_alarm = 1e-6;
  std::string path = "auto";
};

/// What the parts share.
struct Paper {
  PaperSettings settings{};
  io::OutputFolder& folder;  ///< the parts write to it, and the caller publishes
  study::Handler handler{};
  study::Executor executor{};

  study::NamedModel example = example_model();
  std::optional<study::BiasStudy> reproduced{};

  /// The ensembles of Table 1, run at the first call.
  const study::BiasStudy& table_one();
};

struct PartResult {
  std::string summary;  ///< a few whole lines
  bool failed = false;  ///< a check failed, or trajectories diverged
};

struct PaperPart {
  std::string_view name;
  std::string_view to_read;  ///< the files to open first
  PartResult (*make)(Paper&);
  bool runs_ensembles = false;  ///< through the executor, so every process of a parallel run must take part
  bool is_long = false;         ///< so it is made only when it is named, or at the paper's sizes
};

/// In the order in which they are made.
std::span<const PaperPart> parts();

}  // namespace shmc::paper
