#pragma once

#include "experiments/study/bias/context.hpp"

namespace shmc::study {

/// A statistic of the user's coordinates, for the trajectories of a study. It throws `UndefinedValue` for a value that
/// is not finite, unless the trajectory has diverged.
Observable to_observable(const verify::spectral::Statistic& statistic, const BiasContext& context);

/// The mean distance of the study's observable from its mean, roughly.
double observable_spread(const BiasContext& context);

/// Throws `InputError` if heavy tails leave the observable without a mean, and warns if without a variance.
void check_observable_moments(BiasContext& context);

}  // namespace shmc::study
