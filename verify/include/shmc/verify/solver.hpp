#pragma once

#include <cstddef>
#include <cstdint>
#include <optional>
#include <span>
#include <string>
#include <vector>

#include "shmc/error.hpp"
#include "shmc/model/formula.hpp"
#include "shmc/model/frame.hpp"
#include "shmc/model/model.hpp"
#include "shmc/model/word.hpp"

/// The law of a scheme's chain, computed without sampling, in up to three dimensions. Every answer is refined until its
/// truncation error meets a tolerance or the work allowed runs out. Threads may call these functions concurrently.
namespace shmc::verify::spectral {

/// The problem is too large for the solver, has no stable answer, or does not converge. A malformed problem gives a
/// plain `InputError`.
class Unsolvable : public InputError {
 public:
  enum class Obstacle { other, slow_mixing };

  explicit Unsolvable(const std::string& cause, Obstacle obstacle = Obstacle::other)
      : InputError("the spectral solver cannot answer: " + cause), obstacle_(obstacle) {}

  [[nodiscard]] Obstacle obstacle() const { return obstacle_; }

 private:
  Obstacle obstacle_;
};

/// The chain that a scheme makes of a model at the step size h. An adjusted word is `Unsolvable`.
struct Problem {
  Model model;
  Scheme scheme;
  double h = 0;
};

/// An observable φ(x, regime). The default is |x|².
struct Statistic {
  enum class Kind { squared_norm, coordinate, coordinate_square, regime_mass, half_space, formula };
  Kind kind = Kind::squared_norm;
  std::size_t index = 0;  ///< of the coordinate or regime, from 0
  Vector normal{};        ///< the half-space is normal · x > offset
  double offset = 0;
  Frame frame{};  ///< for a model that was moved to this frame: φ is then of the original x
  std::optional<Formula> formula{};

  /// φ at a state of a model that the statistic fits. A formula that is not finite at a finite x throws
  /// `UndefinedValue`.
  double operator()(std::span<const double> x, std::size_t regime) const;
  /// The power of length in φ's units: 2 for |x|², and 0 for an indicator or a formula.
  [[nodiscard]] int degree() const;
};

/// How a word's chain is represented. Switching Langevin has one method of its own.
enum class Method {
  automatic,  ///< the first of the two below that applies and meets the tolerance
  hermite,    ///< Hermite-Galerkin, for Gaussian components
  fourier,    ///< Fourier collocation, for one dimension
};

/// When refinement stops.
struct Settings {
  double tolerance = 1e-6;  ///< every error should be below tolerance + relative · |value|
  double relative = 0;
  double work = 1e10;  ///< the arithmetic allowed to one method, in units of about a nanosecond
  Method method = Method::automatic;
};

/// A value with its numerical error, which is an estimate and not a bound.
struct Estimate {
  double value = 0;
  double error = 0;
};

/// The best answer that the work allowed.
struct Solution {
  std::vector<Estimate> estimates{};  ///< one for each statistic
  std::string method{};               ///< with its resolution, such as "Hermite-Galerkin, degree 16"
  std::size_t unknowns = 0;
  double work = 0;         ///< spent, in the units of `Settings::work`
  bool converged = false;  ///< the tolerance was met; the errors hold either way
};

/// μ_h(φ) for each statistic, where μ_h is the chain's stationary law.
Solution stationary_means(const Problem& problem, const std::vector<Statistic>& statistics,
                          const Settings& settings = {});
/// μ_h(φ) - μ(φ), where μ is the target. Both are taken at one resolution, so that a small bias keeps its digits. For a
/// half-space under switching Langevin that is `Unsolvable`: subtract `exact_mean` from the stationary mean.
Solution stationary_biases(const Problem& problem, const std::vector<Statistic>& statistics,
                           const Settings& settings = {});
/// E φ after `steps` steps from the model's start.
Solution means_after(const Problem& problem, std::uint64_t steps, const std::vector<Statistic>& statistics,
                     const Settings& settings = {});
/// γ(h) = -log|z| / h, where z is the largest eigenvalue of the transition operator other than 1.
Estimate decay_rate(const Problem& problem, const Settings& settings = {});

/// The two parts of a time average's mean squared error.
struct Efficiency {
  Estimate bias;      ///< μ_h(φ) - μ(φ)
  Estimate variance;  ///< the limit of T Var(mean of φ over time T)

  /// The root-mean-square error of one trajectory's mean over the time T, which should be many times 1 / `decay_rate`.
  /// Without the start's `transient` it is that of a trajectory that has already forgotten its start. The transient's
  /// own scatter is left out, so it must be well below T times the error.
  [[nodiscard]] double error_after(double time, double transient = 0) const;
};
/// For words only.
Efficiency efficiency(const Problem& problem, const Statistic& statistic, const Settings& settings = {});
/// What the model's start leaves in that mean: the limit of T (E(mean of φ over time T) - μ_h(φ)). For words only.
Estimate transient(const Problem& problem, const Statistic& statistic, const Settings& settings = {});

/// The least h at which second moments grow without bound on U = curvature · x² / 2. It takes under a millisecond for
/// a short word.
///
/// For switching Langevin it is 4 / curvature; `largest_langevin_step` is a separate limit. For a word without
/// refreshment it is where the leapfrog map turns unstable, which is 2 / √curvature for SEBES. Refreshment moves it
/// either way: down to √(3 / curvature) for SEBES if it is rare and complete, and up if it is strong. For an adjusted
/// word it is that of the proposal, near which most steps are rejected.
double stability_limit(const Refreshment& refreshment, const Scheme& scheme, double curvature);
/// The same for the stiffest direction of any component's Gaussian part, were the chain held there; infinite if no
/// component has one. It costs one eigendecomposition a component, in any dimension.
///
/// Ripples, quartic terms and potentials of your own are left out, and a chain can be useless or diverge at smaller
/// steps because of them. To allow for those, pass their largest curvature to the overload above.
double stability_limit(const Model& model, const Scheme& scheme);

}  // namespace shmc::verify::spectral
