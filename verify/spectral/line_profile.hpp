#pragma once

#include <optional>
#include <vector>

#include "shmc/model/mixture.hpp"
#include "verify/numerics/line.hpp"
#include "verify/spectral/fourier_axis.hpp"
#include "verify/spectral/problem.hpp"

// What the solver reads off a potential on a line before it lays a grid.

namespace shmc::verify::spectral {

/// A potential's heights above its deepest point, wherever that is. It refers to the potential.
class LineProfile {
 public:
  explicit LineProfile(const Potential& potential);

  [[nodiscard]] double height(double x) const;
  [[nodiscard]] double slope(double x) const;
  /// Spans every point below the height `cut`.
  [[nodiscard]] Interval below(double cut) const;
  /// The highest barrier on the way from the deepest well to another, measured from that other well.
  [[nodiscard]] double barrier_height() const;
  /// Whether a tail falls so much more slowly than an exponential that no grid can hold it.
  [[nodiscard]] bool has_heavy_tail() const;
  /// A place in the bulk at which the slope jumps.
  [[nodiscard]] std::optional<double> kink() const;
  /// The lowest point beyond which a step is unstable all the way out, if there is one below the height 60.
  [[nodiscard]] std::optional<LinePoint> stability_edge(const StagedProblem& problem) const;

 private:
  const Potential* potential_;
  double floor_ = 0;
  std::vector<LinePoint> heights_;
  std::size_t deepest_ = 0;
};

std::vector<LineProfile> line_profiles(const Mixture& mixture);

/// Throws `Unsolvable`, with the place, if a potential on a line has a kink or makes a word unstable near its bulk.
void require_smooth_and_stable(const StagedProblem& problem);
/// Throws `Unsolvable` if a potential on a line has a heavy tail.
void require_light_tails(const StagedProblem& problem);
/// What may keep the answers from settling, to follow a message; or nothing.
std::string likely_obstacle(const StagedProblem& problem);

}  // namespace shmc::verify::spectral
