#pragma once

#include <stdexcept>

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

}  // namespace shmc::app
