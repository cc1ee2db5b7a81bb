#pragma once

#include <optional>

#include "shmc/model/model.hpp"
#include "shmc/random.hpp"

// S: each function draws from row `regime` of exp(tQ). One that would need more than `max_events` jumps throws
// `InputError`, except `SwitchMethod::automatic`, whose cost grows only as the logarithm of the rates.

namespace shmc {

/// Poisson(ηt) moves of the chain I + Q/η. η defaults to the largest exit rate, and may not be below it.
std::size_t switch_by_uniformization(const Generator& q, std::size_t regime, double t, Random& random,
                                     std::optional<double> eta = std::nullopt);

std::size_t switch_by_gillespie(const Generator& q, std::size_t regime, double t, Random& random);

/// For q_ij = c p_j, where exp(tQ) = e^(-ct) I + (1 - e^(-ct)) 1 p'. Refuses any other Q.
std::size_t switch_in_closed_form(const Generator& q, std::size_t regime, double t, Random& random);

std::size_t switch_regime(const Generator& q, std::size_t regime, double t, Random& random,
                          SwitchMethod method = SwitchMethod::automatic);

}  // namespace shmc
