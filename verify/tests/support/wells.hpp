#pragma once

#include <cmath>

#include "shmc/model/mixture.hpp"

// Components with several wells, on a line.

namespace shmc::test {

/// U = x² / (2 variance) + amplitude · cos(frequency · x).
inline Component rippled_line(double variance, double amplitude, double frequency) {
  return {0, std::make_shared<PerturbedGaussian>(Gaussian({0}, {{variance}}), Perturbation{amplitude, frequency, 0})};
}

/// A potential of the user's own, whose density is the sum of N(0, 1) and N(distance, 1).
inline Component two_wells(double distance) {
  const auto energy = [distance](std::span<const double> x) {
    const double near = x[0] * x[0] / 2;
    const double far = (x[0] - distance) * (x[0] - distance) / 2;
    return std::fmin(near, far) - std::log1p(std::exp(-std::abs(near - far)));
  };
  const auto gradient = [distance](std::span<const double> x, std::span<double> out) {
    out[0] = x[0] - distance * (1 + std::tanh(distance * (x[0] - distance / 2) / 2)) / 2;
  };
  return {0, make_potential(1, energy, gradient)};
}

}  // namespace shmc::test
