#pragma once

#include <optional>

#include "experiments/study/survey/atlas.hpp"

namespace shmc::study {

/// What can be learnt of a component that is not Gaussian from its centre alone.
struct Sketch {
  Spot bulk{};
  Vector deviations{};  ///< along each axis, with the other coordinates held
  Portrait portrait{};  ///< its tails, and the barriers along the axes
};

/// Throws `InputError` for a density that cannot be normalised, or that has no value somewhere near its bulk. Each
/// stage takes some `nanoseconds`.
Sketch sketch(const Potential& potential, double nanoseconds);

/// The whole portrait but for the masses, by exploring. An `exact` placement is kept.
Portrait portray(const Component& component, Sketch sketch, const std::optional<Placement>& exact, double nanoseconds,
                 Random random);

}  // namespace shmc::study
