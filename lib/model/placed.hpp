#pragma once

#include "shmc/model/frame.hpp"

namespace shmc::detail {

/// U(c + L y), whose gradient is L' ∇U.
class PlacedPotential final : public Potential {
 public:
  PlacedPotential(std::shared_ptr<const Potential> original, Placement placement)
      : original_(std::move(original)), placement_(std::move(placement)) {}

  [[nodiscard]] std::size_t dimension() const override { return original_->dimension(); }
  [[nodiscard]] double energy(std::span<const double> y) const override;
  void gradient(std::span<const double> y, std::span<double> out) const override;
  [[nodiscard]] Vector centre() const override;

  [[nodiscard]] const Potential& original() const { return *original_; }
  [[nodiscard]] const Placement& placement() const { return placement_; }

 private:
  std::shared_ptr<const Potential> original_;
  Placement placement_;
};

}  // namespace shmc::detail
