#include "experiments/study/survey/axis_scan.hpp"

#include <algorithm>
#include <cmath>
#include <limits>
#include <numeric>

#include "verify/numerics/line.hpp"
#include "verify/numerics/log_sum_exp.hpp"

namespace shmc::study {
namespace {

/// How far above its value at the given point U must rise for nothing to lie beyond.
double rise_at_edge(const Potential& potential) {
  const auto* perturbed = dynamic_cast<const PerturbedGaussian*>(&potential);
  return 60 + (perturbed != nullptr ? 2 * std::abs(perturbed->perturbation().ripple_amplitude) : 0);
}

/// ∫ F² / ρ, where F(x) integrates (s - mean) ρ(s) up to x, is the variance times the integrated autocorrelation time
/// of a unit diffusion. F is summed from the nearer end, so that the tails keep their digits.
/// Gives the term of each node.
Vector diffusion_terms(const Vector& density, double mean) {
  constexpr double floor = 1e-200;
  const auto offset = [&](std::size_t n) { return static_cast<double>(n) - mean; };
  Vector terms(density.size());
  double flux = 0;
  for (std::size_t n = 0; offset(n) < 0; ++n) {
    flux += offset(n) * density[n];
    terms[n] = flux * flux / std::max((density[n] + density[n + 1]) / 2, floor);
  }
  flux = 0;
  for (std::size_t n = density.size() - 1; n > 0 && offset(n - 1) >= 0; --n) {
    flux += offset(n) * density[n];
    terms[n] = flux * flux / std::max((density[n] + density[n - 1]) / 2, floor);
  }
  return terms;
}

}  // namespace

AxisScan scan_axis(const Potential& potential, const Vector& through, std::size_t axis, std::size_t nodes) {
  Vector x = through;
  const auto energy = [&](double offset) {
    x[axis] = through[axis] + offset;
    const double value = potential.energy(x);
    return std::isfinite(value) ? value : std::numeric_limits<double>::infinity();
  };
  const double ceiling = energy(0) + rise_at_edge(potential);
  const auto edge = [&](double direction) {
    constexpr double nearest = 1e-30;
    const auto is_below = [&](double reach) { return energy(direction * reach) < ceiling; };
    return direction * std::max(nearest, 2 * extent(is_below, {nearest, nearest, 1e100}));
  };
  const double low = edge(-1);
  const double spacing = (edge(1) - low) / static_cast<double>(nodes - 1);

  Vector log_density(nodes);
  for (std::size_t n = 0; n < nodes; ++n) log_density[n] = -energy(low + static_cast<double>(n) * spacing);
  const Vector density = softmax(log_density);
  double mean = 0;  // in nodes, as is the variance
  for (std::size_t n = 0; n < nodes; ++n) mean += static_cast<double>(n) * density[n];
  double variance = 0;
  for (std::size_t n = 0; n < nodes; ++n) variance += std::pow(static_cast<double>(n) - mean, 2) * density[n];

  // A heavy tail puts the edges so far out that the bulk falls between two nodes. Its width is then where U rises by 1.
  if (!(variance > 1)) {
    const auto is_in_bulk = [&](double reach) { return std::min(energy(-reach), energy(reach)) <= energy(0) + 1; };
    const double width = is_in_bulk(spacing) ? spacing : extent(is_in_bulk, {spacing / 2, 0, spacing});
    return {width * width, 1};
  }
  double fourth_moment = 0;
  for (std::size_t n = 0; n < nodes; ++n) fourth_moment += std::pow(static_cast<double>(n) - mean, 4) * density[n];
  const Vector terms = diffusion_terms(density, mean);
  return {.variance = variance * spacing * spacing,
          .delay = std::max(1.0, std::accumulate(terms.begin(), terms.end(), 0.0) / (variance * variance)),
          .kurtosis = fourth_moment / (variance * variance),
          .bottleneck = low + spacing * static_cast<double>(std::ranges::max_element(terms) - terms.begin())};
}

}  // namespace shmc::study
