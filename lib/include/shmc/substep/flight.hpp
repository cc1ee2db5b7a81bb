#pragma once

#include <span>

#include "shmc/model/model.hpp"
#include "shmc/random.hpp"

// E: free flight for a time t, with refreshments. Jump times are measured from the start of the flight, and ascend.

namespace shmc {

/// Fills `times` with the points of a Poisson process on (0, t).
void draw_jump_times(double rate, double t, Random& random, Vector& times);

/// The definition. `normals` holds Z_1, ..., Z_n, one after another.
void flight_by_jumps(State& state, double t, double angle, std::span<const double> times,
                     std::span<const double> normals);

/// The same law from two Gaussian vectors. `normals` holds ξ_1, then ξ_2.
void flight_cholesky(State& state, double t, double angle, std::span<const double> times,
                     std::span<const double> normals);

/// Given the jump times, drawing the normals.
void flight_by_jumps(State& state, double t, double angle, std::span<const double> times, Random& random);
void flight_cholesky(State& state, double t, double angle, std::span<const double> times, Random& random);

/// Drawing the jump times too.
void flight_by_jumps(State& state, double t, const Refreshment& refreshment, Random& random);
void flight_cholesky(State& state, double t, const Refreshment& refreshment, Random& random);

// E's two parts, each on its own, and the limit of the second.

/// A: x ← x + t v.
void drift_for(State& state, double t);

/// R: the refreshments of a time t. After n ~ Poisson(λt) of them, v ← cosⁿφ v + √(1 - cos²ⁿφ) ξ.
void refresh_for(State& state, double t, const Refreshment& refreshment, Random& random);

/// O: the Ornstein-Uhlenbeck flow with the friction γ = λ(1 - cos φ), so v ← exp(-γt) v + √(1 - exp(-2γt)) ξ.
void thermalise_for(State& state, double t, const Refreshment& refreshment, Random& random);

}  // namespace shmc
