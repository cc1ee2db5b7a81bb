#pragma once

#include <cstdint>
#include <span>

#include "shmc/model/model.hpp"

namespace shmc {

/// ∇U(x; regime) of one mixture, evaluated again only when x or the regime has changed.
class GradientCache {
 public:
  explicit GradientCache(Mixture mixture) : mixture_(std::move(mixture)), gradient_(mixture_.dimension()) {}

  std::span<const double> at(const State& state);
  [[nodiscard]] std::uint64_t evaluations() const { return evaluations_; }

 private:
  Mixture mixture_;
  Vector gradient_;
  Vector position_;
  std::size_t regime_ = 0;
  std::uint64_t evaluations_ = 0;
};

/// B: v ← v - t ∇U(x; regime).
void kick(State& state, double t, GradientCache& gradient);

}  // namespace shmc
