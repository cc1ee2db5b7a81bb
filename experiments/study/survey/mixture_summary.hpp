#pragma once

#include <optional>
#include <vector>

#include "experiments/study/survey/tails.hpp"
#include "shmc/model/frame.hpp"
#include "shmc/random.hpp"
#include "shmc/study/survey.hpp"
#include "shmc/verify/target.hpp"

namespace shmc::study {

/// A plane between wells of one component.
struct Barrier {
  Vector top;  ///< a point of it, on the straight way between them
  Vector normal;
  double delay = 1;  ///< the factor by which it slows the mixing, if there is no other way

  [[nodiscard]] bool is_behind(const Vector& x) const;
};

/// A delay up to this needs no barrier to explain it.
inline constexpr double high_delay = 10;

/// One component in the user's coordinates: exact for a Gaussian, and otherwise good enough to tune by.
struct ComponentSummary {
  /// Its mean, and the Cholesky factor of its covariance. Those of its bulk, if heavy tails leave no exact ones.
  Placement placement{};
  double log_integral = 0;        ///< of its ρ
  double log_integral_error = 0;  ///< how far that may be wrong
  double mass = 0;
  double largest_mass = 0;  ///< that the integrals' errors allow
  /// It holds enough of the mass, or of some coordinate's variance, for a run that missed it to be wrong.
  bool matters = true;
  double kurtosis = 3;         ///< the largest of any coordinate that has one
  double curvature_ratio = 1;  ///< the largest curvature met, over the median
  Vector stiffest{};           ///< where that was
  double outlying_share = 0;   ///< of its mass, what was found beyond all its points, as in a broad and faint part
  std::vector<Barrier> barriers{};
  std::vector<Tail> tails{};
  // The rest is empty for a Gaussian. Curvatures are in the standard coordinates z, where x = centre + factor · z.
  std::vector<Vector> points{};
  Matrix mean_curvature{};
  Matrix largest_curvature{};

  /// The standard deviation of one coordinate.
  [[nodiscard]] double deviation(std::size_t axis) const;
  /// Whether tails make the moment of that order infinite, for one coordinate or for any.
  [[nodiscard]] bool lacks_moment(double order, std::optional<std::size_t> axis = {}) const;
  [[nodiscard]] Vector draw(Random& random) const;
};

/// What is known of a mixture in any frame and under any rates. It is the costly part of a survey.
struct MixtureSummary {
  std::optional<verify::Target> target;
  std::vector<ComponentSummary> components;
  std::optional<Vector> exact_masses{};  ///< which tails without a variance leave, though they leave no target
  double log_integral = 0;               ///< of Σ ρ_i
  Vector mean{};                         ///< of the whole mixture, from the components' summaries
  Vector variances{};
  double operations = 0;  ///< in all the energies, beyond their quadratic parts

  /// The most that the other regimes may hold.
  [[nodiscard]] double mass_beside(std::size_t regime) const;
  /// As for one component. Components too light to matter are left out.
  [[nodiscard]] bool lacks_moment(double order, std::optional<std::size_t> axis = {}) const;
  /// Whether draws can be held to every mass, mean and spread. A spread's error needs a fourth moment.
  [[nodiscard]] bool can_judge_all() const { return target && !lacks_moment(4); }
};

/// Validates the model. Throws `InputError`, with the component's number, for a density that cannot be normalised or
/// has no value.
std::shared_ptr<const MixtureSummary> summarise_mixture(const NamedModel& named);

/// `mixture_summary` is of the model's mixture.
Survey survey(const Model& model, FrameKind kind, std::shared_ptr<const MixtureSummary> mixture_summary);

/// False for a component so light that no run would find itself there.
bool is_visited(const Survey& survey, std::size_t regime);

/// The derivative of a component's standard coordinates by the frame's. Lower triangular.
Matrix whitening_in_frame(const Survey& survey, std::size_t regime);

/// The friction that refreshments exert on the mean velocity.
double friction(const Refreshment& refreshment);
/// The time in which a word's chain in a Gaussian of that width forgets its start, by a factor e.
double oscillator_relaxation_time(const Refreshment& refreshment, double width);

/// The nanoseconds that all the components' densities at one point take, roughly. Work is limited by such counts and
/// never by the clock, so that the same input gives the same choices.
double density_cost(const Mixture& mixture);
/// The same for one energy, in the user's coordinates.
double energy_cost(const Potential& potential);

}  // namespace shmc::study
