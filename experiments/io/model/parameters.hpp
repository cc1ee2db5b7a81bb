#pragma once

#include "shmc/model/model.hpp"

namespace shmc::io {

/// All the numbers of a potential that a model file can hold. `gaussian` is null for any other.
struct Parameters {
  const Gaussian* gaussian = nullptr;
  Perturbation perturbation{};
};

inline Parameters parameters(const Mixture& mixture, std::size_t regime) {
  const auto* perturbed = dynamic_cast<const PerturbedGaussian*>(&mixture.potential(regime));
  if (perturbed != nullptr) return {&perturbed->base(), perturbed->perturbation()};
  return {mixture.gaussian(regime)};
}

inline bool is_all_numbers(const Model& model) {
  for (std::size_t i = 0; i < model.mixture.regimes(); ++i) {
    if (parameters(model.mixture, i).gaussian == nullptr) return false;
  }
  return !model.rates.custom;
}

}  // namespace shmc::io
