#pragma once

#include <stdexcept>
#include <string>

namespace shmc::app {

class Interrupted : public std::runtime_error {
 public:
  explicit Interrupted(int signal)
      : std::runtime_error("interrupted; unfinished results were not written"), signal_(signal) {}
  [[nodiscard]] int status() const { return 128 + signal_; }

 private:
  int signal_;
};

/// Call before any thread starts. After Ctrl-C or SIGTERM, `throw_if_interrupted` throws. If the program has not left
/// two seconds later, or the signal comes again, its scratch folders are removed and it is ended where it stands.
void watch_signals();
void throw_if_interrupted();

/// A new hidden folder inside `parent`, removed with its contents however the program ends, short of SIGKILL.
class ScratchFolder {
 public:
  explicit ScratchFolder(const std::string& parent);
  ~ScratchFolder();
  ScratchFolder(const ScratchFolder&) = delete;
  ScratchFolder& operator=(const ScratchFolder&) = delete;

  [[nodiscard]] const std::string& path() const { return path_; }
  /// Moves every file into the parent. A signal waits until all have moved.
  void move_files_up() const;

 private:
  std::string path_;
};

}  // namespace shmc::app
