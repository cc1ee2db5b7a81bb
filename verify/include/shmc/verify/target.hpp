#pragma once

#include <optional>
#include <vector>

#include "shmc/model/mixture.hpp"
#include "shmc/verify/solver.hpp"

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

/// μ(φ), by the same closed forms and grids, and empty in the same cases. Throws `InputError` if the statistic does not
/// fit the mixture.
std::optional<double> exact_mean(const Mixture& mixture, const spectral::Statistic& statistic);
/// The same, for a caller that already holds the mixture's `exact_target`.
std::optional<double> exact_mean(const Mixture& mixture, const spectral::Statistic& statistic, const Target& target);

}  // namespace shmc::verify
