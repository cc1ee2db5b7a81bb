#pragma once

#include <functional>
#include <string_view>

#include "shmc/study/finding.hpp"

namespace shmc::study {

/// How a long call speaks to its caller: the libraries print nothing themselves. Calls may come from worker threads,
/// but never two at once. Any of them may throw to cancel the work, and the exception reaches the caller.
struct Handler {
  /// The share of the present task that is done. Each task begins by reporting 0.
  std::function<void(std::string_view task, double fraction)> progress = [](std::string_view, double) {};
  /// A doubt about the results, as soon as it is known. The results keep it too.
  std::function<void(std::string_view)> warning = [](std::string_view) {};
  /// Anything else that a person would want to know before the work ends, such as how long it will take.
  std::function<void(std::string_view)> note = [](std::string_view) {};
  /// Each warning and note of a study as a value, just before its sentence goes to `warning` or `note`.
  std::function<void(const Finding&)> finding = [](const Finding&) {};
};

}  // namespace shmc::study
