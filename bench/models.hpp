#pragma once

#include <cmath>

#include "shmc/model/word.hpp"
#include "shmc/shmc.hpp"

namespace shmc::bench {

/// The model of experiments/models/paper.toml.
inline Model paper_model() {
  return {.mixture = {gaussian_component(0.7, {1, 1}, {{2, 0.1}, {0.1, 0.5}}),
                      gaussian_component(0.5, {-2, -1}, {{1, -0.1}, {-0.1, 1}})},
          .rates = {RateFamily::density},
          .start = {.position = {1, 1}, .regime = 1}};
}

/// The same with a ripple on each component, and Gibbs rates.
inline Model rippled_paper_model() {
  const Mixture smooth = paper_model().mixture;
  std::vector<Component> components = smooth.components();
  for (std::size_t i = 0; i < components.size(); ++i) {
    components[i].potential = std::make_shared<PerturbedGaussian>(*smooth.gaussian(i), Perturbation{0.5, 3, 0});
  }
  return {.mixture = Mixture(components)};
}

/// Overlapping components with full covariances and Gibbs rates, so that lanes switch often and sit in different
/// regimes.
inline Model mixed_model(std::size_t dimension, std::size_t regimes) {
  Random random({});
  std::vector<Component> components;
  for (std::size_t i = 0; i < regimes; ++i) {
    const double unit = 1 / std::sqrt(static_cast<double>(dimension));
    Vector mean(dimension);
    Vector axis(dimension);
    for (double& entry : mean) entry = unit * random.normal();
    for (double& entry : axis) entry = unit * random.normal();
    Matrix covariance(dimension, dimension);
    for (std::size_t k = 0; k < dimension; ++k) {
      for (std::size_t l = 0; l < dimension; ++l) covariance(k, l) = (k == l ? 1 : 0) + axis[k] * axis[l];
    }
    components.push_back(gaussian_component(0.5 + random.uniform(), mean, covariance));
  }
  return {.mixture = Mixture(components)};
}

inline const std::vector<std::string>& scheme_names() {
  static const std::vector<std::string> names(standard_words.begin(), standard_words.end());
  return names;
}

}  // namespace shmc::bench
