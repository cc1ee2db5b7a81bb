#pragma once

#include "shmc/model/model.hpp"

// The law of one coordinate of the velocity under R and O. Their generators map polynomials of each degree to
// themselves, so the moments solve a closed system of ODEs.

namespace shmc::verify {

/// E vᵏ for k ≤ `order`, a time t after v = `velocity`, when v ← cos(φ) v + sin(φ) Z at rate λ.
Vector refreshed_moments(const Refreshment& refreshment, double t, double velocity, std::size_t order);
/// The same under the generator γ(∂² - v∂), with γ = λ(1 - cos φ).
Vector thermalised_moments(const Refreshment& refreshment, double t, double velocity, std::size_t order);

}  // namespace shmc::verify
