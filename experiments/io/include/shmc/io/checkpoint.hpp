#pragma once

#include <chrono>
#include <cstdint>
#include <string>
#include <utility>
#include <vector>

#include "shmc/ensemble/ensemble.hpp"
#include "shmc/study/handler.hpp"

namespace shmc::io {

/// One ensemble under way. Tallies merge in block order, so this is all it takes to go on to the same digits.
struct JobState {
  std::vector<std::pair<std::string, std::string>> settings;  ///< by name: all that says which ensemble this is
  std::string arithmetic;  ///< the version and kind of path: they change the digits, but not the law
  std::uint64_t blocks_done = 0;
  Tally tally{};
};

/// The states of ensembles that run together. A study may have several batches.
using Batch = std::vector<JobState>;

/// The file of `--checkpoint`, whose format docs/clusters.md describes.
class Checkpoint {
 public:
  /// Reads the file if there is one. Throws `InputError` for one that is damaged or no checkpoint.
  explicit Checkpoint(std::string path);

  /// The first batch as the file holds it; empty for a new file.
  [[nodiscard]] Batch first_batch() const { return batches_.empty() ? Batch{} : batches_.front(); }

  /// Starts the next batch, and gives its states as far as the file has them. Throws `InputError`, with the file
  /// untouched, if it holds other settings. Warns if other arithmetic began it.
  [[nodiscard]] Batch resume(Batch fresh, const study::Handler& handler = {});

  /// Finds out before the long run. Throws `InputError`.
  void require_writable() const;

  /// Takes the current batch's progress, and saves it unless that would cost over a hundredth of the run time.
  void record(const Batch& batch);
  /// Saves any progress not yet saved. However the program ends, the file is either the old one or the new one.
  void save();

 private:
  void write() const;
  [[noreturn]] void refuse(const std::string& cause) const;
  void require_same_settings(const Batch& saved, const Batch& fresh) const;

  std::string path_;
  std::vector<Batch> batches_;
  std::size_t started_ = 0;
  bool unsaved_ = false;
  std::chrono::steady_clock::time_point next_save_{};
};

}  // namespace shmc::io
