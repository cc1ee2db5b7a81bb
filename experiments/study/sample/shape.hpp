#pragma once

#include <optional>
#include <vector>

#include "shmc/study/sample.hpp"

// What the shape of a target keeps any run from showing. No option is a remedy for it.

namespace shmc::study {

/// Whether some component that matters is far stiffer in places than in its bulk.
bool has_neck(const MixtureSummary& mixture_summary);
/// Which one, and where.
std::optional<Finding> neck_warning(const NamedModel& named, const MixtureSummary& mixture_summary);

/// Of a component with a tenth of its mass beyond all that its survey reached.
std::optional<Finding> outlying_warning(const NamedModel& named, const MixtureSummary& mixture_summary);

/// Warnings of a coordinate without a variance, of mass out of reach, and of a funnel's neck. `passed` says that the
/// draws met every test.
std::vector<Finding> shape_warnings(const SamplePlan& plan, bool passed);

/// What follows "Not checked".
std::vector<Finding> unchecked_by_shape(const SamplePlan& plan);

}  // namespace shmc::study
