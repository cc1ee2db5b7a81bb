#pragma once

#include <span>

#include "shmc/verify/solver.hpp"

namespace shmc::verify::spectral {

/// A scheme's chain on U = curvature · x² / 2. A step is a linear map of its second moments, plus a constant.
struct Oscillator {
  std::span<const Stage> stages;  ///< empty for switching Langevin
  Refreshment refreshment;
  double curvature;

  /// The spectral radius of that map.
  [[nodiscard]] double growth(double h) const;
  [[nodiscard]] bool is_unstable(double h) const;
  /// The least unstable h. A long word can be stable again above it.
  [[nodiscard]] double stability_limit() const;
};

/// Along every principal axis of the components' Gaussian parts, the largest first.
Vector gaussian_curvatures(const Mixture& mixture);

}  // namespace shmc::verify::spectral
