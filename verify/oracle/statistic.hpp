#pragma once

#include <functional>
#include <span>
#include <vector>

#include "shmc/verify/solver.hpp"

// In each regime a statistic is a sum of ridges, or else a function that is smooth between its edges. The solver's
// methods and the exact target know those two forms alone, so only statistic.cpp tells one kind from another.

namespace shmc::verify {

/// constant + linear · s + square · s² + jump · 1{s > edge}, as a function of s = direction · x.
struct Ridge {
  Vector direction;  ///< not zero
  double constant = 0;
  double linear = 0;
  double square = 0;
  double jump = 0;
  double edge = 0;

  /// The mean of the terms without the jump, from the mean and variance of s.
  [[nodiscard]] double polynomial_mean(double mean, double variance) const {
    return constant + linear * mean + square * (mean * mean + variance);
  }
  /// The mean of all terms, for a normal s.
  [[nodiscard]] double normal_mean(double mean, double variance) const;
};

/// Throws `InputError` unless the statistic is defined on the mixture's states.
void require_fits(const spectral::Statistic& statistic, const Mixture& mixture);

bool reads_position(const spectral::Statistic& statistic);

/// φ, which may be infinite. NaN throws `UndefinedValue`.
double unbounded_value(const spectral::Statistic& statistic, std::span<const double> x, std::size_t regime);

/// φ may jump or bend only where one of these functions of the position changes sign.
std::vector<std::function<double(std::span<const double>)>> edges(const spectral::Statistic& statistic,
                                                                  std::size_t regime);

/// Throws `Unsolvable` if it has edges.
void require_smooth(const spectral::Statistic& statistic, std::size_t regime);

bool has_ridges(const spectral::Statistic& statistic);
/// Of a statistic that has them.
std::vector<Ridge> ridges(const spectral::Statistic& statistic, std::size_t dimension, std::size_t regime);

}  // namespace shmc::verify
