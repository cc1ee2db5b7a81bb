#pragma once

#include "shmc/model/potential.hpp"

namespace shmc::study {

/// exp(-U) along one axis through a potential's centre.
struct Line {
  double variance = 0;
  /// The time that a diffusion on the line takes to forget its position, over that of a Gaussian of the same variance.
  /// Near 1 for one well, and about exp(barrier) for several.
  double delay = 1;
  double kurtosis = 3;  ///< large if a seldom visited well carries the variance
};

/// Wells behind a barrier of more than 60, a ripple's aside, are not seen. Throws `InputError` if the density does not
/// fall off along the axis.
Line scan_line(const Potential& potential, std::size_t axis, std::size_t nodes);

}  // namespace shmc::study
