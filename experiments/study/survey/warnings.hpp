#pragma once

#include <optional>
#include <string>

#include "shmc/study/survey.hpp"

namespace shmc::study {

/// `exchange_forecast` without its cure.
std::optional<std::string> slow_exchange(const NamedModel& named, const Survey& survey);

/// Empty well below the limit.
std::optional<std::string> stability_warning(const Survey& survey, const Scheme& scheme, double h);

/// The refreshment rate, to two digits, at which the widest direction mixes about fastest.
double suited_refresh_rate(const Survey& survey);

/// Empty unless the refreshment rate is 0, or far from suiting the model's units.
std::optional<std::string> refreshment_warning(const Survey& survey);

/// To so many significant digits, as the nearest double to that decimal.
double rounded(double value, int digits);

}  // namespace shmc::study
