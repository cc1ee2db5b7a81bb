#pragma once

#include <optional>
#include <string>

#include "shmc/scheme/scheme.hpp"

namespace shmc::study {

/// The extreme lengths of a mixture. Velocities are of order one, so they are its time scales too.
struct Scales {
  /// 1/√(largest curvature): for Gaussians the smallest standard deviation in any direction. A quartic's curvature has
  /// no bound, and is taken as far out as a long run goes.
  double narrowest = 0;
  double widest = 0;  ///< the largest standard deviation of any component's quadratic part
};

Scales find_scales(const Mixture& mixture);

/// The least h at which the scheme's deterministic part makes the stiffest direction grow.
double stability_limit(const Scheme& scheme, const Scales& scales);
/// Empty well below the limit.
std::optional<std::string> stability_warning(const Scheme& scheme, double h, const Scales& scales);

/// The time in which the widest direction forgets its start, by a factor e, within one regime.
double relaxation_time(const Refreshment& refreshment, const Scales& scales);
/// Empty unless the refreshment rate is far from suiting the model's units.
std::optional<std::string> refreshment_warning(const Model& model, const Scales& scales);

/// To so many significant digits, as the nearest double to that decimal.
double round_to_digits(double value, int digits);

}  // namespace shmc::study
