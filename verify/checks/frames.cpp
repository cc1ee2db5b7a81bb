#include <algorithm>
#include <cmath>
#include <limits>

#include <fmt/format.h>

#include "shmc/error.hpp"
#include "shmc/model/formula.hpp"
#include "verify/checks/experiment.hpp"
#include "verify/numerics/dense.hpp"
#include "verify/stats/wording.hpp"

// The oracle is the definition, on the reference model: x = c + L y by a full product, log |det L| by an LU
// factorisation, and the chain rule. It never inverts L or forms a covariance of y, as the library does.

namespace shmc::verify {
namespace {

/// A lower triangular L with L L' = Σ, by Gram-Schmidt on the columns of a root of Σ.
Matrix covariance_factor(const Shape& shape) {
  const std::size_t d = shape.mean.size();
  Matrix columns(d, d);
  Matrix factor(d, d);
  for (std::size_t j = 0; j < d; ++j) {
    const std::span<double> column = columns.row(j);
    for (std::size_t k = 0; k < d; ++k) column[k] = shape.axes(k, j) / std::sqrt(shape.precisions[k]);
    for (std::size_t k = 0; k < j; ++k) {
      factor(j, k) = dot(column, columns.row(k));
      add_scaled(column, -factor(j, k), columns.row(k));
    }
    factor(j, j) = std::sqrt(dot(column, column));
    for (double& entry : column) entry /= factor(j, j);
  }
  return factor;
}

/// Near the regime's own centre and scale, but shifted, stretched and sheared: y ~ N(0, I) would hide most faults.
Placement oblique_placement(const Shape& shape, std::size_t regime) {
  const std::size_t d = shape.mean.size();
  Matrix shear(d, d);
  for (std::size_t j = 0; j < d; ++j) {
    add_scaled(shear.row(j).first(j), 0.4, generic_direction(d, j + regime));
    shear(j, j) = 0.63 + 0.17 * static_cast<double>((j + 2 * regime) % 5);
  }
  return {shape.unwhiten(generic_direction(d, regime + 11)), product(covariance_factor(shape), shear)};
}

/// Compares one regime, written in y, with the same regime in x.
class RegimeAudit {
 public:
  RegimeAudit(const ReferenceModel& original, const ReferenceModel& framed, const Frame& frame, std::size_t regime)
      : original_(original),
        framed_(framed),
        frame_(frame),
        regime_(regime),
        placement_(frame.placements()[regime % frame.placements().size()]),
        columns_(d(), d()) {
    for (std::size_t j = 0; j < d(); ++j) {
      for (std::size_t k = 0; k < d(); ++k) columns_(k, j) = placement_.factor(j, k);
    }
  }

  void compare_at(Comparisons& comparisons, double level, std::size_t index) const {
    const std::string where = fmt::format(" of regime {}, {} above its centre", regime_ + 1, level);
    const Vector probe = original_.probe(regime_, level, index);
    FramedPoint site{frame_.from_original(probe, regime_), placement_.centre, Vector(d())};
    const Vector back = frame_.to_original(site.y, regime_);
    for (std::size_t j = 0; j < d(); ++j) {
      site.x[j] += dot(placement_.factor.row(j), site.y);
      const double error = sum_error(placement_.factor.row(j), site.y, placement_.centre[j]);
      comparisons.close("the map to y and back" + where, site.x[j], probe[j], error);
      comparisons.close("the map to y and back" + where, back[j], site.x[j], error);
      site.displacement = std::hypot(site.displacement, error);
    }
    original_.gradient(site.x, regime_, site.force);
    site.energy = original_.energy(site.x, regime_);
    site.blur = original_.rounding() + framed_.rounding() + site.displacement / original_.length();
    comparisons.blurred_by(site.blur);
    compare_density(comparisons, site, "the log density" + where);
    compare_gradient(comparisons, site, "the gradient" + where);
  }

 private:
  struct FramedPoint {
    Vector y;
    Vector x;
    Vector force;
    double energy = 0;
    double displacement = 0;  ///< how far rounding may have moved x
    double blur = 0;          ///< the relative error of an energy or a force
  };

  [[nodiscard]] std::size_t d() const { return original_.dimension(); }
  [[nodiscard]] const Shape& shape() const { return original_.shapes()[regime_]; }

  /// Bounds the rounding of `constant` + a · b, worked out on both sides.
  [[nodiscard]] double sum_error(std::span<const double> a, std::span<const double> b, double constant = 0) const {
    double size = std::abs(constant);
    for (std::size_t k = 0; k < d(); ++k) size += std::abs(a[k] * b[k]);
    return 8 * static_cast<double>(d() + 2) * std::numeric_limits<double>::epsilon() * size;
  }

  void compare_density(Comparisons& comparisons, const FramedPoint& site, const std::string& label) const {
    const double log_weight = original_.log_weight(regime_);
    const double expected = log_weight + log_abs_determinant(columns_) - site.energy;
    const double energy_error = site.blur * (1 + std::abs(site.energy) + shape().ripple_depth()) +
                                site.displacement * std::sqrt(dot(site.force, site.force));
    const double weight_error = 1e-13 * static_cast<double>(d()) * (1 + std::abs(log_weight) + std::abs(expected));
    comparisons.close(label, framed_.model().mixture.log_density(site.y, regime_), expected,
                      energy_error + weight_error);
  }

  void compare_gradient(Comparisons& comparisons, const FramedPoint& site, const std::string& label) const {
    Vector found(d());
    framed_.model().mixture.potential(regime_).gradient(site.y, found);
    const double widths_out = 1 + std::sqrt(2 * shape().quadratic_energy(site.x));
    // How much rounding in x moves a force that is not linear. A quartic steepens with the energy.
    const bool linear = original_.model().mixture.gaussian(regime_) != nullptr;
    const double bend = linear ? 0 : site.displacement * original_.curvature() * (1 + std::abs(site.energy));
    for (std::size_t k = 0; k < d(); ++k) {
      const std::span<const double> column = columns_.row(k);
      double squared_widths = 0;  // the column's length, in widths of the component
      for (std::size_t j = 0; j < d(); ++j) {
        squared_widths += shape().precisions[j] * std::pow(dot(shape().axes.row(j), column), 2);
      }
      const double error = site.blur * std::sqrt(squared_widths) * widths_out + sum_error(column, site.force) +
                           bend * std::sqrt(dot(column, column));
      comparisons.close(label, found[k], dot(column, site.force), error);
    }
  }

  const ReferenceModel& original_;
  const ReferenceModel& framed_;
  const Frame& frame_;
  std::size_t regime_;
  const Placement& placement_;
  Matrix columns_;  // L'
};

Verdict judge_frame(const Heading& heading, const FrameTransform& transform, const ReferenceModel& original,
                    std::vector<Placement> placements) {
  const Frame frame(std::move(placements));
  const ReferenceModel framed({.mixture = transform(frame, original.model().mixture)});
  if (framed.regimes() != original.regimes() || framed.dimension() != original.dimension()) {
    return heading.verdict(reason::frame_changed_sizes());
  }
  Comparisons comparisons;
  for (std::size_t i = 0; i < original.regimes(); ++i) {
    const RegimeAudit audit(original, framed, frame, i);
    std::size_t index = 0;
    for (const double level : {0.3, 5.0, 200.0}) audit.compare_at(comparisons, level, index++);
  }
  return comparisons.verdict(heading);
}

}  // namespace

std::vector<Verdict> check_frames(const Model& model, const FrameTransform& transform) {
  const ReferenceModel original(model);
  std::vector<Placement> own;
  for (const Shape& shape : original.shapes()) own.push_back(oblique_placement(shape, own.size()));
  std::vector<Verdict> verdicts{judge_frame({"frames", "one for each regime", "Frames"}, transform, original, own)};
  const Heading shared{"frames", "one for all regimes", "Frames"};
  try {
    verdicts.push_back(judge_frame(shared, transform, original, {own.front()}));
  } catch (const UndefinedValue&) {
    throw;
  } catch (const InputError& refusal) {  // one component can be singular to rounding in the units of another
    verdicts.push_back(shared.verdict(conclusion_of(refusal)));
  }
  return verdicts;
}

}  // namespace shmc::verify
