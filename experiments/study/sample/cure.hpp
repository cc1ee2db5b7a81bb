#pragma once

#include <optional>
#include <string>

#include "shmc/study/sample.hpp"

namespace shmc::study {

/// What a run showed that its survey could not.
struct Symptoms {
  std::optional<double> min_ess{};
  bool disagrees = false;  ///< with an exact value
  bool diverged = false;
  bool rejects = false;  ///< most of its steps, or some that blow up
};

/// One sentence with the flags of a run that should be healthy, as near to this one as is practical. It cures every
/// fault at once, so that following one warning does not lead to another.
std::string cure(const SamplePlan& plan, const Symptoms& symptoms);

}  // namespace shmc::study
