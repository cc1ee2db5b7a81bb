#pragma once

#include <optional>
#include <vector>

#include "shmc/model/mixture.hpp"

namespace shmc::verify {

/// Moments of the target μ, found without sampling.
struct Target {
  Vector masses;                    ///< P(regime i)
  std::vector<Vector> means;        ///< E[x | regime i]
  std::vector<Matrix> covariances;  ///< Cov[x | regime i]

  [[nodiscard]] Vector mean() const;
  /// E[x x'].
  [[nodiscard]] Matrix second_moment() const;
  /// E|x|².
  [[nodiscard]] double squared_norm() const;
};

/// In closed form for Gaussian components. Others are integrated by the trapezoidal rule, refined until two grids agree
/// to 1e-10. Empty if they do not, or if such a component has more than three dimensions.
std::optional<Target> exact_target(const Mixture& mixture);

}  // namespace shmc::verify
