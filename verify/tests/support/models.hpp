#pragma once

#include <cmath>

#include "shmc/model/model.hpp"
#include "verify/numerics/dense.hpp"

namespace shmc::test {

/// Overlapping components with unequal weights and unequal, oblique covariances, and no setting at a round value:
/// symmetric models hide most faults.
inline Model lopsided_model(std::size_t d, std::size_t m, RateFamily family = RateFamily::barker,
                            Perturbation perturbation = {}) {
  std::vector<Component> components;
  for (std::size_t i = 0; i < m; ++i) {
    const double size = 0.55 + 0.35 * static_cast<double>(i % 3) + 0.01 * static_cast<double>(i);
    const Vector long_axis = numerics::generic_direction(d, 2 * i + 1);
    Vector mean = numerics::generic_direction(d, 2 * i + 4);
    Matrix covariance(d, d);
    for (std::size_t k = 0; k < d; ++k) {
      mean[k] = 0.2 + mean[k] * (0.4 + 0.3 * static_cast<double>(i % 4));
      numerics::add_scaled(covariance.row(k), size * long_axis[k], long_axis);
      covariance(k, k) += size * (0.8 + 0.1 * static_cast<double>(k % 3));
    }
    const Gaussian base(mean, covariance);
    Component component{std::log(0.9 - 0.3 * static_cast<double>((i + 1) % 3)), std::make_shared<Gaussian>(base)};
    if (perturbation.ripple_amplitude != 0 || perturbation.quartic != 0) {
      component.potential = std::make_shared<PerturbedGaussian>(base, perturbation);
    }
    components.push_back(component);
  }
  return {.mixture = Mixture(components), .rates = {family, 1.3}, .refreshment = {1.4, 0.6}};
}

/// A model whose generator is `q` everywhere.
inline Model model_with_generator(const Matrix& q, SwitchMethod method) {
  Model model = lopsided_model(1, q.rows());
  model.rates = {.custom = [q](auto, auto, std::size_t from, std::size_t to) { return q(from, to); }};
  model.switch_method = method;
  return model;
}

/// The example of Section 6.
inline Model section_6_model() {
  return {.mixture = {gaussian_component(0.7, {1, 1}, {{2, 0.1}, {0.1, 0.5}}),
                      gaussian_component(0.5, {-2, -1}, {{1, -0.1}, {-0.1, 1}})},
          .rates = {RateFamily::density}};
}

}  // namespace shmc::test
