#pragma once

#include "shmc/model/undefined.hpp"
#include "shmc/study/named_model.hpp"

namespace shmc::study {

/// The error, after "component 2: ". Components that share its formula are all listed.
UndefinedInComponent annotate_component(const UndefinedEnergy& error, const NamedModel& named);

}  // namespace shmc::study
