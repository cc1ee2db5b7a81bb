#pragma once

#include <span>
#include <vector>

#include "shmc/model/model.hpp"

namespace shmc {

/// x = centre + factor · y. The factor is lower triangular with a positive diagonal, such as a covariance's Cholesky
/// factor.
struct Placement {
  Vector centre;
  Matrix factor;
};

/// A change of variables x = c_i + L_i y in each regime i. The unchanged algorithm runs on y, and its draws, mapped
/// back, have the original target. A switch keeps y, so it carries x to the matching point of the other regime.
class Frame {
 public:
  /// The user's own coordinates.
  Frame() = default;
  /// One placement for all regimes, or one for each.
  explicit Frame(std::vector<Placement> placements);

  /// Empty for the user's own coordinates.
  [[nodiscard]] const std::vector<Placement>& placements() const { return placements_; }

  /// The mixture of y: energies U_i(c_i + L_i y) and weights w_i det L_i. A `Gaussian` stays one.
  [[nodiscard]] Mixture transform(const Mixture& mixture) const;
  /// With the start's position mapped too. Its velocity and all rates are read in the frame's units. Custom rates are
  /// refused, since they may rest on the densities at one x.
  [[nodiscard]] Model transform(const Model& model) const;

  [[nodiscard]] Vector to_original(std::span<const double> y, std::size_t regime) const;
  [[nodiscard]] Vector from_original(std::span<const double> x, std::size_t regime) const;

 private:
  [[nodiscard]] const Placement& placement(std::size_t regime, std::size_t dimension) const;

  std::vector<Placement> placements_;
};

}  // namespace shmc
