#include "verify/oracle/barrier.hpp"

#include <algorithm>
#include <cmath>

#include "shmc/model/formula.hpp"
#include "verify/oracle/algebra.hpp"

namespace shmc::verify {
namespace {

/// The rest of U grows along every ray from the mean, and the ripple stays within ±|a|d.
double ripple_barrier(const PerturbedGaussian& potential) {
  const double a = std::abs(potential.perturbation().ripple_amplitude);
  const double k = potential.perturbation().ripple_frequency;
  const double widest_variance = symmetric_eigensystem(potential.base().covariance()).values.back();
  return a * k * k * widest_variance <= 1 ? 0 : 2 * a * static_cast<double>(potential.dimension());
}

double barrier_along(const Potential& potential, const Vector& direction) {
  const Vector centre = potential.centre();
  Vector x;
  const auto energy = [&](double distance) {
    x = centre;
    add_scaled(x, distance, direction);
    return searched_energy(potential, x);
  };
  double peak = energy(0);
  const double ceiling = peak + 40;
  double reach = 1e-12;
  while (reach < 1e12 && energy(reach) < ceiling) reach *= 2;

  double nearest = 1e-12;  // a heavy tail rises by 40 only far beyond the wells
  while (nearest < reach / 64 && std::abs(energy(4 * nearest) - peak) < 0.5) nearest *= 2;

  const int points = centre.size() == 1 ? 8192 : 1024;
  double highest = 0;
  for (int n = 0; n <= points; ++n) {
    const double here = energy(nearest * std::pow(64 * reach / nearest, static_cast<double>(n) / points));
    peak = std::max(peak, here);
    if (here < ceiling) highest = std::max(highest, peak - here);
  }
  return highest;
}

/// The rays pass through the integer points on the surface of a cube: 2, 64 or 218 of them.
double barrier_on_rays(const Potential& potential) {
  const std::size_t d = potential.dimension();
  const int half = d == 2 ? 8 : 3;
  const int side = 2 * half + 1;
  double highest = 0;
  Vector direction(d);
  for (int node = 0; node < std::pow(side, d); ++node) {
    bool on_surface = false;
    for (int rest = node; double& entry : direction) {
      const int steps = rest % side - half;
      on_surface = on_surface || std::abs(steps) == half;
      entry = steps;
      rest /= side;
    }
    if (on_surface) highest = std::max(highest, barrier_along(potential, direction));
  }
  return highest;
}

}  // namespace

double searched_energy(const Potential& potential, std::span<const double> x) {
  try {
    const double energy = potential.energy(x);
    return std::isnan(energy) ? HUGE_VAL : energy;
  } catch (const UndefinedValue&) {
    return HUGE_VAL;
  }
}

double barrier(const Potential& potential) {
  if (dynamic_cast<const Gaussian*>(&potential) != nullptr) return 0;
  const auto* perturbed = dynamic_cast<const PerturbedGaussian*>(&potential);
  return perturbed != nullptr ? ripple_barrier(*perturbed) : barrier_on_rays(potential);
}

double highest_barrier(const Mixture& mixture) {
  double highest = 0;
  for (const Component& component : mixture.components()) highest = std::max(highest, barrier(*component.potential));
  return highest;
}

}  // namespace shmc::verify
