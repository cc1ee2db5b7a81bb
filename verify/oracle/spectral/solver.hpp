#pragma once

#include <cstddef>
#include <cstdint>
#include <string>
#include <vector>

#include "shmc/error.hpp"
#include "shmc/model/model.hpp"

// The law of a scheme's chain, computed without sampling. Every answer is refined until its truncation error meets a
// tolerance or the work allowed runs out.

namespace shmc::verify::spectral {

/// The problem is too large for the solver, has no stable answer, or does not converge.
class Unsolvable : public InputError {
 public:
  explicit Unsolvable(const std::string& cause) : InputError("the spectral solver cannot answer: " + cause) {}
};

struct Problem {
  Model model;
  std::string scheme;  ///< "langevin", or any word over E, B and S in capitals
  double h = 0;
};

/// An observable φ(x, regime).
struct Statistic {
  enum class Kind { squared_norm, coordinate, coordinate_square, regime_mass, half_space };
  Kind kind = Kind::squared_norm;
  std::size_t index = 0;  ///< of the coordinate or regime, from 0
  Vector normal{};        ///< the half-space is normal · x > offset
  double offset = 0;

  double operator()(std::span<const double> x, std::size_t regime) const;
};

/// For words. Langevin always takes its grid.
enum class Method { automatic, hermite, fourier };

struct Settings {
  double tolerance = 1e-6;  ///< refinement stops when every error is below tolerance + relative · |value|
  double relative = 0;
  double work = 1e10;  ///< the arithmetic allowed to one method, in units of about a nanosecond
  Method method = Method::automatic;
};

struct Estimate {
  double value = 0;
  double error = 0;
};

struct Solution {
  std::vector<Estimate> estimates{};
  std::string method{};  ///< with its resolution, such as "Hermite-Galerkin, degree 16"
  std::size_t unknowns = 0;
  double work = 0;
  bool converged = false;  ///< the tolerance was met; the errors hold either way
};

/// μ_h(φ) for each statistic.
Solution stationary_means(const Problem& problem, const std::vector<Statistic>& statistics,
                          const Settings& settings = {});
/// μ_h(φ) - μ(φ), both at one resolution, so that a small bias keeps its digits.
Solution stationary_biases(const Problem& problem, const std::vector<Statistic>& statistics,
                           const Settings& settings = {});
/// E φ after `steps` steps from the model's start.
Solution means_after(const Problem& problem, std::uint64_t steps, const std::vector<Statistic>& statistics,
                     const Settings& settings = {});
/// γ(h) = -log|z| / h, where z is the largest eigenvalue of the transition operator other than 1.
Estimate decay_rate(const Problem& problem, const Settings& settings);
/// The least h at which second moments grow without bound in some Gaussian component, were the chain held there.
/// Infinite if no component has a Gaussian part.
double stability_limit(const Model& model, const std::string& scheme);

// The rest is for words only. Ψ solves the discrete Poisson equation (P - I) Ψ / h = φ - μ_h(φ), and
// W = 1 + |x|² + |v|².

struct ErrorFormula {
  Estimate scaled_bias;  ///< (μ_h(φ) - μ(φ)) / h²
  /// -∫ (Ψ + hφ/2) 𝒮*ρ, with 𝒮 from the symmetric Baker-Campbell-Hausdorff formula. The added term vanishes with h,
  /// and takes away the only odd power of h in Ψ.
  Estimate commutators;
};
/// For palindromes. `innermost` multiplies [Y, [Y, X]] for the middle letter Y and its neighbour X.
ErrorFormula error_formula(const Problem& problem, const Statistic& statistic, const Settings& settings,
                           double innermost = 1.0 / 12);

/// Suprema are over the bulk: the states whose energy is within 6 of that at their regime's centre.
struct PoissonSolution {
  Estimate bound;   ///< sup |Ψ| / W
  double residual;  ///< sup |(P - I) Ψ / h - φ + μ_h(φ)| / W, with μ_h from a solve of its own
};
PoissonSolution solve_poisson(const Problem& problem, const Statistic& statistic, const Settings& settings);

struct Efficiency {
  Estimate bias;
  Estimate variance;  ///< the limit of T Var(mean of φ over time T)
};
Efficiency efficiency(const Problem& problem, const Statistic& statistic, const Settings& settings);

/// Between μ_h and μ.
struct Distances {
  Estimate total_variation;    ///< ∫ |μ_h - μ| over (x, v, regime)
  Estimate weighted;           ///< ∫ W |μ_h - μ| over the same
  Estimate bounded_lipschitz;  ///< of the marginals of the first coordinate
  Estimate wasserstein;        ///< W₁ of the same marginals
};
Distances distances(const Problem& problem, const Settings& settings);

}  // namespace shmc::verify::spectral
