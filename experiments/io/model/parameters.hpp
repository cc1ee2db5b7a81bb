#pragma once

#include "shmc/model/formula.hpp"
#include "shmc/model/model.hpp"

namespace shmc::io {

/// All the numbers of a potential that a model file can hold. `gaussian` is null for any other, and for a formula.
struct GaussianParameters {
  const Gaussian* gaussian = nullptr;
  Perturbation perturbation{};
};

GaussianParameters parameters(const Mixture& mixture, std::size_t regime);
/// Null unless the potential is a formula.
const Formula* energy_formula(const Mixture& mixture, std::size_t regime);
/// Whether it holds no code of its user's.
bool is_all_numbers(const Model& model);

/// The parameters that every formula of the mixture has, with the same value.
Formula::Parameters common_parameters(const Mixture& mixture);

}  // namespace shmc::io
