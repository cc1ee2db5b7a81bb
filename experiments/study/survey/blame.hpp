#pragma once

#include "shmc/model/formula.hpp"
#include "shmc/study/named_model.hpp"

namespace shmc::study {

/// The error, after "component 2: " if it is that of an energy and names no component yet. A potential does not know
/// its number, so it is told by the formula that the message quotes. Components that share it are all listed.
UndefinedValue with_component(const UndefinedValue& error, const NamedModel& named);

}  // namespace shmc::study
