#pragma once

#include <optional>

#include "shmc/model/potential.hpp"

// The trapezoidal rule on a box, in up to three dimensions. It needs a smooth U with light tails, and then takes many
// wells at no extra cost. Each result is empty unless two grids agree to 1e-10.

namespace shmc::verify {

struct ComponentMoments {
  double log_integral = 0;  // of exp(-U)
  Vector mean;
  Matrix covariance;
};

std::optional<ComponentMoments> moments_on_box(const Potential& potential);
/// P(normal · x > offset).
std::optional<double> share_on_box(const Potential& potential, const Vector& normal, double offset);

}  // namespace shmc::verify
