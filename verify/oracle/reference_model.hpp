#pragma once

#include <span>
#include <vector>

#include "shmc/model/model.hpp"

namespace shmc::verify {

/// A potential along its principal axes: U = Σ_k p_k (e_k · (x - m))² / 2, plus the perturbation.
struct Shape {
  Vector mean;
  Vector precisions;  ///< p_k, descending
  Matrix axes;        ///< e_k, one a row
  Perturbation perturbation{};
  bool exact = true;  ///< false for a potential of the user's own, whose shape is only its Hessian at the centre
  /// Bounds the relative error that factoring the covariance leaves in the quadratic part, here or in the library. It
  /// is the same at every call, so differences of one energy do not see it.
  double factoring_error = 0;

  [[nodiscard]] double quadratic_energy(std::span<const double> x) const;
  /// How far the ripple can take U from its quadratic part.
  [[nodiscard]] double ripple_depth() const;
  /// m + Σ_k e_k y_k / √p_k.
  [[nodiscard]] Vector unwhiten(std::span<const double> y) const;
};

/// A model's energies, forces and rates, worked out afresh from its parameters by an eigendecomposition, where the
/// library uses Cholesky factors. Only a user's own potentials and rates are called as they are.
class ReferenceModel {
 public:
  explicit ReferenceModel(Model model);

  [[nodiscard]] const Model& model() const { return model_; }
  [[nodiscard]] std::size_t dimension() const { return shapes_.front().mean.size(); }
  [[nodiscard]] std::size_t regimes() const { return shapes_.size(); }
  [[nodiscard]] const std::vector<Shape>& shapes() const { return shapes_; }
  [[nodiscard]] double log_weight(std::size_t regime) const { return model_.mixture.components()[regime].log_weight; }

  [[nodiscard]] double energy(std::span<const double> x, std::size_t regime) const;
  void gradient(std::span<const double> x, std::size_t regime, std::span<double> out) const;
  [[nodiscard]] Vector log_densities(std::span<const double> x) const;
  [[nodiscard]] Vector shares(std::span<const double> x) const;
  /// Row `from` of Q(x), with 0 on the diagonal.
  [[nodiscard]] Vector rates(std::span<const double> x, const Vector& log_densities, std::size_t from) const;
  [[nodiscard]] Matrix generator(std::span<const double> x) const;
  [[nodiscard]] double largest_exit_rate(std::span<const double> x) const;

  /// Bounds the relative rounding error of an energy or a force, here or in the library.
  [[nodiscard]] double rounding() const { return rounding_; }
  /// The part of that which varies from point to point: all but `Shape::factoring_error`.
  [[nodiscard]] double noise() const { return noise_; }
  /// The largest norm of a Hessian: everywhere if it is bounded, otherwise in the bulk of the target.
  [[nodiscard]] double curvature() const { return curvature_; }
  /// A distance over which every potential is smooth.
  [[nodiscard]] double length() const { return length_; }
  /// Bounds every exit rate. For the user's own rates or potentials it is twice the largest seen, and may be passed.
  [[nodiscard]] double rate_bound() const { return rate_bound_; }

  /// A point, another for each `index`, at which a regime's energy lies `level` above that at its centre.
  [[nodiscard]] Vector probe(std::size_t regime, double level, std::size_t index = 0) const;
  /// A point near where the densities of a regime and the next cross, so that switching matters.
  [[nodiscard]] Vector contested_point(std::size_t regime = 0) const;

 private:
  [[nodiscard]] double find_curvature(std::size_t regime) const;
  [[nodiscard]] double find_rate_bound() const;
  [[nodiscard]] double probed_rate_bound() const;

  Model model_;
  std::vector<Shape> shapes_;
  double noise_ = 0;
  double rounding_ = 0;
  double curvature_ = 0;
  double length_ = 0;
  double rate_bound_ = 0;
};

}  // namespace shmc::verify
