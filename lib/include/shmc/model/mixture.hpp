#pragma once

#include <memory>
#include <span>
#include <vector>

#include "shmc/model/potential.hpp"

namespace shmc {

/// ρ(x; i) = w exp(-U(x)). The weight is held as a logarithm: in high dimension w itself leaves the range of a double.
struct Component {
  double log_weight = 0;
  std::shared_ptr<const Potential> potential;
};

/// `weight` is the paper's w, which multiplies the unnormalised exp(-U).
Component gaussian_component(double weight, Vector mean, const Matrix& covariance);

/// ρ(x) ∝ Σ_i ρ(x; i). Immutable and cheap to copy. Regimes are indexed from 0.
class Mixture {
 public:
  explicit Mixture(std::vector<Component> components);
  Mixture(std::initializer_list<Component> components) : Mixture(std::vector<Component>(components)) {}

  [[nodiscard]] std::size_t dimension() const { return potential(0).dimension(); }
  [[nodiscard]] std::size_t regimes() const { return components_->size(); }
  [[nodiscard]] const std::vector<Component>& components() const { return *components_; }
  [[nodiscard]] const Potential& potential(std::size_t regime) const { return *components()[regime].potential; }
  /// Null unless that regime's potential is a `Gaussian`.
  [[nodiscard]] const Gaussian* gaussian(std::size_t regime) const;
  [[nodiscard]] bool is_gaussian() const;

  /// log ρ(x; regime), unnormalised.
  [[nodiscard]] double log_density(std::span<const double> x, std::size_t regime) const;
  /// log Σ_i ρ(x; i), unnormalised.
  [[nodiscard]] double log_density(std::span<const double> x) const;
  /// ρ(x; i) / Σ_j ρ(x; j): the law of the regime given x.
  [[nodiscard]] Vector shares(std::span<const double> x) const;

 private:
  std::shared_ptr<const std::vector<Component>> components_;
};

}  // namespace shmc
