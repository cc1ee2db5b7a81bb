#pragma once

#include <memory>
#include <span>

#include "shmc/model/potential.hpp"

namespace shmc::verify {

/// The energy φ(y) of one coordinate.
enum class Profile {
  skewed,   ///< y²/2 + 0.3 y √(1 + y²): four times as stiff on the right as on the left
  humped,   ///< y²/2 + 1/(1 + y²): two wells
  student,  ///< Student's law with 7 degrees of freedom: heavy tails, and a force that fades
  quartic,  ///< y⁴/4: light tails, and a force with no Lipschitz constant
};

/// U = Σ_k φ(y_k), where y_k = z_k + shear · z_(k-1) and z_k = (x_k - m_k) / width_k. The y_k are independent, so the
/// law can be drawn from in any dimension, while the x_k are correlated.
class ProductPotential final : public Potential {
 public:
  ProductPotential(Profile profile, Vector centre, const Vector& widths, double shear);

  [[nodiscard]] std::size_t dimension() const override { return centre_.size(); }
  [[nodiscard]] double energy(std::span<const double> x) const override;
  void gradient(std::span<const double> x, std::span<double> out) const override;
  [[nodiscard]] Vector centre() const override { return centre_; }

  [[nodiscard]] Profile profile() const { return profile_; }
  /// dy/dx.
  [[nodiscard]] Matrix whitening() const;
  /// φ, as a potential on the line.
  [[nodiscard]] ProductPotential factor() const { return {profile_, {0}, {1}, 0}; }
  /// Turns y into x.
  void place(std::span<double> y) const;
  /// log |dx/dy|.
  [[nodiscard]] double log_volume() const;

 private:
  Profile profile_;
  Vector centre_;
  Vector inverse_widths_;
  double shear_;
};

}  // namespace shmc::verify
