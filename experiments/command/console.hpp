#pragma once

#include <functional>
#include <string_view>

// Results go to standard output; progress, warnings and errors to standard error.

#include "shmc/study/handler.hpp"

namespace shmc::app {

/// From now on this process prints nothing and writes no results: for all but one process of a parallel
/// run.
void mute();
bool muted();
/// The last error that a muted process would have printed, for the others to tell.
std::string held_error();

/// Throws if standard output does not take it all.
void print(std::string_view text);
/// Prints, then saves. If either fails the other is still done, and the failure is thrown after it.
void deliver(std::string_view text, const std::function<void()>& save);
void note(std::string_view message);
void warn(std::string_view message);
void report_error(std::string_view message);

/// Prints a library's warnings and notes, shows its progress, and cancels it after Ctrl-C.
study::Handler console_handler();

/// Shows the share done and the time left of work that lasts more than a few seconds: in place on a terminal, and
/// otherwise as an occasional line.
class Progress {
 public:
  Progress();
  ~Progress();
  Progress(const Progress&) = delete;
  Progress& operator=(const Progress&) = delete;

  /// Throws `Interrupted` after Ctrl-C.
  void update(std::string_view label, double fraction);

 private:
  double started_;
  double next_report_;
};

}  // namespace shmc::app
