#pragma once

#include <optional>
#include <string>
#include <vector>

#include "verify/spectral/krylov.hpp"
#include "verify/spectral/refinement.hpp"

namespace shmc::verify::spectral {

/// The transition operator P acts on functions, and its transpose on densities. Their dot product is the integral.
enum class Side { density, function };

/// The time for which a substep runs. With none, it stands for the substep's generator.
using Duration = std::optional<double>;
inline constexpr Duration as_generator;

/// A scheme's chain at one resolution. A vector holds the regimes one after another.
class Discretisation {
 public:
  explicit Discretisation(const Level& level)
      : problem_(level.problem),
        reference_(level.reference),
        work_(level.work),
        gap_between_wells_(level.gap_between_wells) {}
  virtual ~Discretisation() = default;

  [[nodiscard]] virtual std::string description() const = 0;
  [[nodiscard]] const StagedProblem& problem() const { return problem_; }
  [[nodiscard]] const ReferenceModel& reference() const { return reference_; }
  [[nodiscard]] Work& work() const { return work_; }
  [[nodiscard]] std::optional<double>& gap_between_wells() const { return gap_between_wells_; }
  [[nodiscard]] Index size() const { return one_.size(); }
  /// Where a regime begins; the number of regimes gives the end.
  [[nodiscard]] virtual Index begin(Index regime) const { return regime * size() / regimes(); }
  [[nodiscard]] Index regimes() const { return static_cast<Index>(problem_.model.mixture.regimes()); }
  [[nodiscard]] Index dimension() const { return static_cast<Index>(problem_.model.mixture.dimension()); }

  /// The constant function.
  [[nodiscard]] const VectorXd& one() const { return one_; }
  /// The density of μ.
  [[nodiscard]] const VectorXd& gibbs() const { return gibbs_; }
  /// The density of the point mass at the model's start.
  [[nodiscard]] virtual VectorXd start() const = 0;
  /// Pⁿφ, for n = `steps_in_function()`.
  [[nodiscard]] virtual VectorXd function(const Statistic& statistic) const = 0;
  [[nodiscard]] virtual std::uint64_t steps_in_function() const { return 0; }
  /// For a stationary mean: the same, but standing also for any tails that the grid leaves out. `mean` is μ(φ).
  [[nodiscard]] virtual VectorXd function_with_tails(const Statistic& statistic, double /*mean*/) const {
    return function(statistic);
  }
  /// μ(φ).
  [[nodiscard]] virtual double target(const Statistic& statistic) const { return gibbs_.dot(function(statistic)); }

  virtual VectorXd step(VectorXd u, Side side) = 0;
  /// A number of steps that damps fine detail noticeably, whatever h is.
  [[nodiscard]] virtual std::uint64_t stride() const = 0;
  VectorXd steps(VectorXd u, std::uint64_t count, Side side);
  /// How much each entry of a density's residual matters, at most 1.
  [[nodiscard]] virtual VectorXd residual_weights() const { return VectorXd::Ones(size()); }
  /// Roughly (I - P)⁻¹ u.
  virtual VectorXd precondition(const VectorXd& u, Side /*side*/) { return u; }

  /// exp(tQ(x)), or Q(x). Nothing else in the solver knows of rates.
  [[nodiscard]] Matrix switching(const VectorXd& x, Duration t) const;

 protected:
  const StagedProblem& problem_;
  const ReferenceModel& reference_;
  Work& work_;
  std::optional<double>& gap_between_wells_;
  VectorXd one_;
  VectorXd gibbs_;
};

/// One regime on a lattice in (x, v), fine enough to integrate on.
struct PhaseSpaceTable {
  MatrixXd positions;       ///< a column a point
  VectorXd squared_speeds;  ///< |v|²
  MatrixXd values;          ///< by position and velocity: of a function, or a density's mass in the cell
};

/// The chain of a word, which runs its stages in turn.
class Splitting : public Discretisation {
 public:
  using Discretisation::Discretisation;

  VectorXd step(VectorXd u, Side side) final;
  [[nodiscard]] std::uint64_t stride() const final;
  /// The Fokker-Planck operator of one substep.
  virtual VectorXd generate(Substep substep, VectorXd density) = 0;
  [[nodiscard]] virtual PhaseSpaceTable tabulate(const VectorXd& u, Index regime, Side side) const = 0;

 protected:
  /// The semigroup of one substep.
  virtual void advance(Substep substep, double t, VectorXd& u, Side side) = 0;
};

/// The energy that a grid holds above its cut, so that mass can cross the barriers between its wells. Too little
/// crosses a higher barrier to be resolved.
inline constexpr double max_barrier_height = 12;

}  // namespace shmc::verify::spectral
