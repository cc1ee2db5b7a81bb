#pragma once

#include <gmock/gmock.h>

#include "shmc/shmc.hpp"

namespace shmc::test {

/// Overlapping components with unequal, non-diagonal covariances, in any dimension.
inline Model overlapping(std::size_t d, std::size_t m, RateFamily family = RateFamily::gibbs) {
  std::vector<Component> components;
  for (std::size_t i = 0; i < m; ++i) {
    const auto place = static_cast<double>(i);
    Vector mean(d);
    Matrix covariance(d, d);
    for (std::size_t k = 0; k < d; ++k) {
      mean[k] = 1.5 * std::sin(2 * place + static_cast<double>(k)) / std::sqrt(static_cast<double>(d));
      for (std::size_t l = 0; l < d; ++l) {
        const auto lag = static_cast<double>(k > l ? k - l : l - k);
        covariance(k, l) = (1 + 0.3 * std::cos(place)) * std::pow(0.3 * std::cos(3 * place), lag);
      }
    }
    components.push_back(gaussian_component(1 / (2 + place), mean, covariance));
  }
  return {.mixture = Mixture(components), .rates = {family, 0.8}, .refreshment = {1.3, 0.9}};
}

inline auto refused(const std::string& cause) { return testing::ThrowsMessage<InputError>(testing::HasSubstr(cause)); }

}  // namespace shmc::test
