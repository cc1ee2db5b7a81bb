#pragma once

#include <optional>

#include "experiments/study/survey/mixture_summary.hpp"

namespace shmc::study {

/// What can be learnt of a component that is not Gaussian from its centre alone.
struct InitialEstimate {
  LocalRegion bulk{};
  Vector deviations{};         ///< along each axis, with the other coordinates held
  ComponentSummary summary{};  ///< its tails, and the barriers along the axes
};

/// Throws `InputError` for a density that cannot be normalised, or that has no value somewhere near its bulk. Each
/// stage takes some `nanoseconds`.
InitialEstimate initial_estimate(const Potential& potential, double nanoseconds);

/// The whole summary but for the masses, from a short run of HMC. An `exact` placement is kept.
ComponentSummary summarise_component(const Component& component, InitialEstimate initial,
                                     const std::optional<Placement>& exact, double nanoseconds, Random random);

}  // namespace shmc::study
