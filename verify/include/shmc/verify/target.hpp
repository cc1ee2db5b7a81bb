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

/// In closed form for Gaussian components, and otherwise by quadrature: to about 1e-10, or 1e-8 in three dimensions.
/// Empty if a second moment does not exist, if the quadrature does not converge within a fixed amount of work, or if
/// such a component has more than three dimensions. A formula's `UndefinedValue` passes through.
std::optional<Target> exact_target(const Mixture& mixture);

/// log ∫ exp(-U) dx, in the same way. It needs no moment.
std::optional<double> exact_log_normaliser(const Potential& potential);
/// P(regime i), from those integrals.
std::optional<Vector> exact_masses(const Mixture& mixture);

/// μ(φ), in the same way. It needs no moment but that of φ. A formula takes quadrature under Gaussian components too.
/// Throws `InputError` if the statistic does not fit the mixture.
std::optional<double> exact_mean(const Mixture& mixture, const spectral::Statistic& statistic);
/// The same, for a caller that already holds the mixture's `exact_target`.
std::optional<double> exact_mean(const Mixture& mixture, const spectral::Statistic& statistic, const Target& target);

}  // namespace shmc::verify
