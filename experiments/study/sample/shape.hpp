#pragma once

#include <optional>
#include <string>
#include <vector>

#include "shmc/study/sample.hpp"

// What the shape of a target keeps any run from showing. No flag cures it.

namespace shmc::study {

/// Whether some component that matters is far stiffer in places than in its bulk.
bool has_neck(const Atlas& atlas);
/// Which one, where, and the cure.
std::optional<std::string> neck_warning(const NamedModel& named, const Atlas& atlas);

/// Of a component with a tenth of its mass beyond all that its survey reached.
std::optional<std::string> outlying_warning(const NamedModel& named, const Atlas& atlas);

/// Warnings of a coordinate without a variance, of mass out of reach, and of a funnel's neck. `passed` says that the
/// draws met every test.
std::vector<std::string> faults_of_shape(const SamplePlan& plan, bool passed);

/// What follows "Not checked".
std::vector<std::string> beyond_checking(const SamplePlan& plan);

}  // namespace shmc::study
