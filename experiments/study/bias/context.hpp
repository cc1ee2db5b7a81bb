#pragma once

#include <optional>

#include "experiments/study/findings/findings.hpp"
#include "shmc/study/bias.hpp"

namespace shmc::study {

/// A bias study under way: what its stages share.
struct BiasContext {
  BiasStudy study;
  Survey survey;  ///< of the frame that runs
  const Handler& handler;
  const Executor& executor;
  bool lacks_variance = false;  ///< of the observable, so that a sample has no standard error

  /// Tells the caller at once, and keeps the warning for the record.
  void warn(const std::optional<Finding>& warning) {
    if (!warning) return;
    tell(handler, *warning);
    keep_warning(study, *warning);
  }
};

}  // namespace shmc::study
