#pragma once

#include <functional>
#include <optional>
#include <string>

#include "shmc/model/potential.hpp"

namespace shmc::study {

/// A point, and a box about it within which U is not much higher.
struct LocalRegion {
  Vector x{};
  double energy = 0;
  Vector widths{};  ///< along each axis, where U has risen by 1 on the mean of both sides

  /// Of exp(-U) in the box. It falls short of a well's mass, since axes are the narrow way across a tilted one.
  [[nodiscard]] double log_mass() const;
};

/// An energy, for searches that go where no chain would. There a sound formula may overflow or divide 0 by 0, so a
/// point without a finite value is only a point to turn back from.
class EnergyProbe {
 public:
  /// Multiplies a gradient by a guess at the covariance.
  using Metric = std::function<Vector(Vector)>;

  explicit EnergyProbe(const Potential& potential);

  /// Infinite where U has no finite value. Throws `InputError` once U has fallen further than a density's could.
  [[nodiscard]] double energy(const Vector& x) const;
  /// The search for each width begins at its guess. A width lost in the rounding of x is 0.
  [[nodiscard]] LocalRegion measure(Vector x, Vector guesses, std::optional<std::size_t> skipped_axis = {}) const;
  /// Downhill, by limited-memory BFGS. It keeps to the range of the metric.
  [[nodiscard]] Vector descend(Vector x, const Metric& metric, std::size_t iterations) const;

  /// The heaviest region on the way down from the potential's centre. That is the bottom of a well, but the mouth of a
  /// funnel.
  [[nodiscard]] LocalRegion find_bulk() const;
  /// Within the region's box, but on none of its planes of symmetry.
  [[nodiscard]] Vector beside(const LocalRegion& region) const;

  /// Throws the `InputError` for a density whose mass lies ever further toward `far`.
  [[noreturn]] void refuse(const Vector& far) const;

  /// Of the energy, so far.
  [[nodiscard]] double evaluations() const { return evaluations_; }

 private:
  [[nodiscard]] double width(Vector& x, double level, std::size_t axis, double guess) const;
  [[nodiscard]] std::optional<Vector> slope(const Vector& x) const;
  [[nodiscard]] std::optional<LocalRegion> step_down(const LocalRegion& from, const Vector& direction,
                                                     double rate) const;

  const Potential& potential_;
  Vector centre_;
  double level_;  // U at the centre
  mutable double evaluations_ = 0;
};

/// The metric of these standard deviations along the axes.
EnergyProbe::Metric diagonal_metric(Vector deviations);

/// "(1, 2.5)". Of a long vector, its largest entries: "(x[3] = 1, x[7] = 2.5, ...)".
std::string in_words(const Vector& x);

}  // namespace shmc::study
