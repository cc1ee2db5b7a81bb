#pragma once

#include "shmc/ensemble/observable.hpp"
#include "shmc/model/frame.hpp"
#include "shmc/verify/solver.hpp"

namespace shmc::study {

/// A statistic of the user's coordinates, for trajectories that run in `frame`.
Observable to_observable(const verify::spectral::Statistic& statistic, const Frame& frame);

}  // namespace shmc::study
