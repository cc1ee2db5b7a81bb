#include "experiments/io/model/parameters.hpp"

#include <algorithm>

#include "experiments/io/formula/syntax.hpp"

namespace shmc::io {
namespace {

bool same_parameter(const formula::Parameter& a, const formula::Parameter& b) {
  if (a.index() != b.index() || !std::ranges::equal(formula::numbers_of(a), formula::numbers_of(b))) return false;
  return !std::holds_alternative<Matrix>(a) || std::get<Matrix>(a).rows() == std::get<Matrix>(b).rows();
}

}  // namespace

GaussianParameters parameters(const Mixture& mixture, std::size_t regime) {
  const auto* perturbed = dynamic_cast<const PerturbedGaussian*>(&mixture.potential(regime));
  if (perturbed != nullptr) return {&perturbed->base(), perturbed->perturbation()};
  return {mixture.gaussian(regime)};
}

const Formula* energy_formula(const Mixture& mixture, std::size_t regime) {
  const auto* potential = dynamic_cast<const FormulaPotential*>(&mixture.potential(regime));
  return potential != nullptr ? &potential->formula() : nullptr;
}

bool is_all_numbers(const Model& model) {
  for (std::size_t i = 0; i < model.mixture.regimes(); ++i) {
    if (parameters(model.mixture, i).gaussian == nullptr && energy_formula(model.mixture, i) == nullptr) return false;
  }
  return !model.rates.custom;
}

Formula::Parameters common_parameters(const Mixture& mixture) {
  std::optional<Formula::Parameters> common;
  for (std::size_t i = 0; i < mixture.regimes(); ++i) {
    const Formula* energy = energy_formula(mixture, i);
    if (energy == nullptr) continue;
    const Formula::Parameters& own = energy->source().parameters;
    if (!common) common = own;
    std::erase_if(*common, [&](const auto& entry) {
      const auto found = own.find(entry.first);
      return found == own.end() || !same_parameter(found->second, entry.second);
    });
  }
  return std::move(common).value_or(Formula::Parameters{});
}

}  // namespace shmc::io
