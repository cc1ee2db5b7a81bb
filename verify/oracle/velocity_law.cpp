#include "verify/oracle/velocity_law.hpp"

#include <cmath>

#include "verify/oracle/ode.hpp"

namespace shmc::verify {
namespace {

Vector evolved_moments(const VectorField& generator, double duration, double velocity, std::size_t order) {
  Vector moments{1};
  while (moments.size() <= order) moments.push_back(moments.back() * velocity);
  solve_ode(generator, moments, duration);
  return moments;
}

}  // namespace

Vector refreshed_moments(const Refreshment& refreshment, double t, double velocity, std::size_t order) {
  const double keep = std::cos(refreshment.angle);
  const double noise = std::sin(refreshment.angle);
  const auto generator = [=](const Vector& moments, Vector& slope) {
    for (std::size_t k = 0; k <= order; ++k) {
      slope[k] = -moments[k];
      double weight = 1;  // C(k, j) E(noise · Z)ʲ, which is 0 for odd j
      for (std::size_t j = 0; j <= k; j += 2) {
        const auto left = static_cast<double>(k - j);
        slope[k] += weight * std::pow(keep, left) * moments[k - j];
        weight *= left * (left - 1) / static_cast<double>(j + 2) * noise * noise;
      }
    }
  };
  return evolved_moments(generator, refreshment.rate * t, velocity, order);
}

Vector thermalised_moments(const Refreshment& refreshment, double t, double velocity, std::size_t order) {
  const auto generator = [=](const Vector& moments, Vector& slope) {
    for (std::size_t k = 0; k <= order; ++k) {
      const auto power = static_cast<double>(k);
      slope[k] = -power * moments[k] + (k >= 2 ? power * (power - 1) * moments[k - 2] : 0);
    }
  };
  const double friction = refreshment.rate * std::sin(refreshment.angle) * std::tan(refreshment.angle / 2);
  return evolved_moments(generator, friction * t, velocity, order);
}

}  // namespace shmc::verify
