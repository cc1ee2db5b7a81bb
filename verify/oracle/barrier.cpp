#include "verify/oracle/barrier.hpp"

#include <algorithm>
#include <cmath>

#include "shmc/model/formula.hpp"
#include "verify/numerics/dense.hpp"
#include "verify/numerics/line.hpp"

namespace shmc::verify {
namespace {

/// The rest of U grows along every ray from the mean, and the ripple stays within ±|a|d.
double ripple_barrier(const PerturbedGaussian& potential) {
  const double a = std::abs(potential.perturbation().ripple_amplitude);
  const double k = potential.perturbation().ripple_frequency;
  const double widest_variance = eigenvalues(potential.base().covariance()).back();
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
  constexpr double shortest = 1e-12;
  const auto is_below = [&](double distance) { return energy(distance) < ceiling; };
  const double reach = std::max(shortest, 2 * extent(is_below, {shortest, shortest, 5e11}));
  // A heavy tail rises by 40 only far beyond the wells, so the scan begins where U is still flat.
  const auto is_flat = [&](double distance) { return std::abs(energy(2 * distance) - peak) < 0.5; };
  const double nearest = std::max(shortest, extent(is_flat, {shortest, shortest, reach / 64}));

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
