#pragma once

#include <optional>

#include "shmc/study/sample.hpp"

namespace shmc::study {

/// What a run showed that its survey could not.
struct ObservedFaults {
  std::optional<double> min_ess{};
  bool disagrees = false;  ///< with an exact value
  bool diverged = false;
  bool rejects = false;  ///< most of its steps, or some that blow up
};

/// Adds the options of a run that should be healthy, as near to this one as is practical, and that run's cost. They
/// remedy every fault at once, so that following one warning does not lead to another.
Finding with_remedies(Finding finding, const SamplePlan& plan, const ObservedFaults& observed);

}  // namespace shmc::study
