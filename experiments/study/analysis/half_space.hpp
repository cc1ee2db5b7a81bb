#pragma once

#include <optional>

#include "shmc/model/mixture.hpp"

namespace shmc::study {

/// P(normal · x > offset) under one regime's density: exact for a Gaussian, and otherwise by quadrature in up to three
/// dimensions, refined until two grids agree to 1e-9. Empty if they do not.
std::optional<double> half_space_share(const Mixture& mixture, std::size_t regime, const Vector& normal, double offset);

}  // namespace shmc::study
