#pragma once

#include "experiments/study/bias/inquiry.hpp"

namespace shmc::study {

/// A statistic of the user's coordinates, for the trajectories of a study. It throws `UndefinedValue` for a value that
/// is not finite, unless the trajectory has diverged.
Observable to_observable(const verify::spectral::Statistic& statistic, const Inquiry& inquiry);

/// The mean distance of the study's observable from its mean, roughly.
double observable_spread(const Inquiry& inquiry);

/// Throws `InputError` if heavy tails leave the observable without a mean, and warns if without a variance.
void check_observable_moments(Inquiry& inquiry);

}  // namespace shmc::study
