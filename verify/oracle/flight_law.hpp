#pragma once

#include <span>

#include "shmc/model/matrix.hpp"

// The law of one coordinate of E. Coordinates share the jump times and nothing else, so (u · x, u · v) has this law too
// for any unit vector u.

namespace shmc::verify {

/// Given n jump times, the 2 × (2 + n) matrix that takes (x, v, Z_1, ..., Z_n) to the final (x, v): the product of the
/// definition's drifts and refreshments.
Matrix flight_map(double t, double angle, std::span<const double> times);

/// Entry (a, b) is E[xᵃ vᵇ] for a + b ≤ `order`, after unit time from (0, `velocity`), when v ← `keep` v + `noise` Z
/// at rate `events`. The generator maps polynomials of each degree to themselves, so the moments solve a closed system
/// of ODEs. With no noise and unit velocity they are E[Aᵃ Bᵇ] of Lemma 4.3, with A in units of the duration.
Matrix flight_moments(double events, double keep, double noise, double velocity, std::size_t order);

}  // namespace shmc::verify
