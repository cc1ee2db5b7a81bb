#pragma once

#include <optional>
#include <string>

#include "shmc/study/bias.hpp"

namespace shmc::study {

/// A bias study under way: what its stages share.
struct Inquiry {
  BiasStudy study;
  Survey survey;  ///< of the frame that runs
  const Handler& handler;
  const Executor& executor;
  bool lacks_variance = false;  ///< of the observable, so that a sample has no standard error

  /// Tells the caller at once, and keeps the warning for the record.
  void warn(std::optional<std::string> warning) {
    if (!warning) return;
    handler.warning(*warning);
    study.warnings.push_back(std::move(*warning));
  }
};

}  // namespace shmc::study
