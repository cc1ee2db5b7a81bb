#pragma once

#include <cmath>

#include "shmc/model/model.hpp"

namespace shmc::test::solvable {

/// experiments/models/paper.toml.
inline Model paper() {
  return {.mixture = {gaussian_component(0.7, {1, 1}, {{2, 0.1}, {0.1, 0.5}}),
                      gaussian_component(0.5, {-2, -1}, {{1, -0.1}, {-0.1, 1}})},
          .rates = {RateFamily::density},
          .start = {{1, 1}, {0, 0}, 1}};
}
inline constexpr double paper_target = 133.0 / 24;

/// experiments/models/three-on-a-line.toml.
inline Model line(RateFamily family = RateFamily::density) {
  return {.mixture = {gaussian_component(0.5, {0}, {{2}}), gaussian_component(0.4, {2.5}, {{0.5}}),
                      gaussian_component(0.3, {-2}, {{1}})},
          .rates = {family},
          .refreshment = {1.5, 1}};
}

/// The rates out of regime 1 are too large by 2%, so μ is not invariant.
inline Model unbalanced() {
  Model model = line();
  model.rates.custom = [](auto, auto logs, std::size_t from, std::size_t to) {
    return std::exp(logs[to]) * (from == 0 ? 1.02 : 1);
  };
  return model;
}

/// Three regimes, of which the first is not convex.
inline Model rippled(RateFamily family = RateFamily::gibbs) {
  const auto bumpy = std::make_shared<PerturbedGaussian>(Gaussian({0}, {{1}}), Perturbation{0.3, 2, 0});
  return {.mixture = {{std::log(0.5), bumpy},
                      gaussian_component(0.3, {1.2}, {{0.6}}),
                      gaussian_component(0.2, {-1}, {{0.8}})},
          .rates = {family},
          .refreshment = {1.5, 1.2}};
}

inline Model single(double variance = 1) {
  return {.mixture = {gaussian_component(1, {0.5}, {{variance}})}, .refreshment = {1.5, 1}};
}

}  // namespace shmc::test::solvable
