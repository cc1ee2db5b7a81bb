#pragma once

#include <array>
#include <functional>
#include <span>
#include <vector>

#include "shmc/model/potential.hpp"

// Integrals against exp(-U) in up to three dimensions, one coordinate inside another. Every line finds its own wells
// and their widths, so bananas, funnels and heavy tails need nothing special.

namespace shmc::verify {

using Field = std::function<double(std::span<const double> x)>;

/// Enough for the moments up to the second.
using Terms = std::array<double, 10>;

struct Integrand {
  std::size_t size = 1;  ///< the terms in use. The first is 1
  /// Sets the others at x. They may depend on the deepest point of U.
  std::function<void(std::span<const double> x, std::span<const double> mode, Terms& terms)> fill{};
  /// The terms may jump or bend where one of these changes sign.
  std::vector<Field> edges{};
};

struct Integrals {
  enum class Convergence { found, divergent, too_costly };
  Convergence convergence = Convergence::found;
  Vector mode{};
  double log_integral = 0;  ///< of exp(-U)
  Terms means{};
};

/// To about 1e-10 of the mean of each term's size, or 1e-8 in three dimensions, or the rounding of U up to 1e-6.
/// An `UndefinedValue` passes through if the density is not negligible where it arose.
Integrals integrate_nested(const Potential& potential, const Integrand& integrand);

}  // namespace shmc::verify
