#pragma once

#include <optional>

#include "experiments/study/findings/findings.hpp"
#include "shmc/study/survey.hpp"

namespace shmc::study {

/// Barriers that slow the mixing by more than this factor are named in warnings.
inline constexpr double severe_barrier_delay = 100;

/// Empty if all regimes exchange readily. It has neither a cause nor remedies.
std::optional<Finding> slow_exchange(const NamedModel& named, const Survey& survey);
/// The same, with the cause and its remedy.
std::optional<Finding> exchange_warning(const NamedModel& named, const Survey& survey);

/// Empty well below the limit.
std::optional<Finding> stability_warning(const Survey& survey, const Scheme& scheme, double h);

/// The refreshment rate, to two digits, at which the widest direction mixes about fastest.
double suited_refresh_rate(const Survey& survey);

/// Empty unless the refreshment rate is 0, or far from suiting the model's units.
std::optional<Finding> refreshment_warning(const Survey& survey);

}  // namespace shmc::study
