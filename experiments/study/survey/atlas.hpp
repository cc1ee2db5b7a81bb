#pragma once

#include <optional>
#include <vector>

#include "shmc/model/frame.hpp"
#include "shmc/random.hpp"
#include "shmc/study/survey.hpp"
#include "shmc/verify/target.hpp"

namespace shmc::study {

/// One component in the user's coordinates: exact for a Gaussian, and otherwise good enough to tune by.
struct Portrait {
  Placement placement;      ///< its mean, and the Cholesky factor of its covariance
  double log_integral = 0;  ///< of its ρ
  double mass = 0;
  /// It holds enough of the mass, or of some coordinate's variance, for a run that missed it to be wrong.
  bool matters = true;
  double barrier_delay = 1;
  double kurtosis = 3;  ///< the largest along an axis that has barriers
  // The rest is empty for a Gaussian. Curvatures are in the standard coordinates z, where x = centre + factor · z.
  std::vector<Vector> points{};
  Matrix mean_curvature{};
  Matrix largest_curvature{};

  /// The standard deviation of one coordinate.
  [[nodiscard]] double deviation(std::size_t axis) const;
  [[nodiscard]] Vector draw(Random& random) const;
};

/// What is known of a mixture in any frame and under any rates. It is the costly part of a survey.
struct Atlas {
  std::optional<verify::Target> target;
  std::vector<Portrait> portraits;
  double log_integral = 0;  ///< of Σ ρ_i
  Vector mean{};            ///< of the whole mixture, by the portraits
  Vector variances{};
};

Atlas chart(const Mixture& mixture);

/// `atlas` is of the model's mixture.
Survey survey(const Model& model, FrameKind kind, std::shared_ptr<const Atlas> atlas);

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

}  // namespace shmc::study
