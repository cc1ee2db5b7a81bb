#pragma once

#include "shmc/model/potential.hpp"

namespace shmc::study {

/// exp(-U) along one axis through a point.
struct AxisScan {
  double variance = 0;
  /// The time that a diffusion on the line takes to forget its position, over that of a Gaussian of the same variance.
  /// Near 1 for one well, and about exp(barrier) for several.
  double delay = 1;
  double kurtosis = 3;    ///< large if a seldom visited well carries the variance
  double bottleneck = 0;  ///< how far along the axis the diffusion is held up most
};

/// Wells behind a barrier of more than 60, a ripple's aside, are not seen.
AxisScan scan_axis(const Potential& potential, const Vector& through, std::size_t axis, std::size_t nodes);

}  // namespace shmc::study
