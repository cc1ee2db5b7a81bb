#include "experiments/study/analysis/scales.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <array>
#include <cmath>
#include <limits>

#include "shmc/io/model_file.hpp"
#include "shmc/io/words.hpp"
#include "verify/oracle/algebra.hpp"

namespace shmc::study {
namespace {

/// The substeps on U = x²/2 without refreshment, applied to both unit vectors (x, v).
struct Oscillator {
  std::array<double, 2> x{1, 0};
  std::array<double, 2> v{0, 1};

  void flight(double t) { x = {x[0] + t * v[0], x[1] + t * v[1]}; }
  void kick(double t) { v = {v[0] - t * x[0], v[1] - t * x[1]}; }
  void switch_regime(double /*t*/) {}
};

/// A step has determinant 1, so it has an eigenvalue outside the unit circle just when |trace| > 2.
bool is_unstable(const Scheme& scheme, double h) {
  Oscillator oscillator;
  step(oscillator, scheme.stages(), h);
  return std::abs(oscillator.x[0] + oscillator.v[1]) > 2 + 1e-12;
}

double unit_limit(const Scheme& scheme) {
  // A long word can be stable again past a narrow unstable band, so scan before bisecting.
  constexpr double stride = 1.0 / 256;
  double low = 0;
  while (!is_unstable(scheme, low + stride)) low += stride;
  double high = low + stride;
  while (high - low > 1e-10) {
    const double middle = (low + high) / 2;
    (is_unstable(scheme, middle) ? high : low) = middle;
  }
  return low;
}

/// The friction that refreshments exert on the mean velocity.
double friction(const Refreshment& refreshment) {
  return refreshment.rate * 2 * std::pow(std::sin(refreshment.angle / 2), 2);
}

}  // namespace

Scales find_scales(const Mixture& mixture) {
  // U exceeds its minimum by this much about once in 1e8 independent draws.
  const auto half_d = static_cast<double>(mixture.dimension()) / 2;
  const double rare_energy = half_d + 4 * std::sqrt(half_d) + 14;
  Scales scales{.narrowest = std::numeric_limits<double>::infinity()};
  for (std::size_t i = 0; i < mixture.regimes(); ++i) {
    const Gaussian& gaussian = gaussian_part(mixture, i);
    const auto [a, k, b] = perturbation(mixture, i);
    const double variance = verify::symmetric_eigensystem(gaussian.covariance()).values.back();
    double curvature = verify::symmetric_eigensystem(gaussian.precision()).values.back() + std::abs(a) * k * k;
    if (b > 0) curvature += 12 * b * std::min(2 * rare_energy * variance, std::sqrt(rare_energy / b));
    scales.narrowest = std::min(scales.narrowest, 1 / std::sqrt(curvature));
    scales.widest = std::max(scales.widest, std::sqrt(variance));
  }
  return scales;
}

double stability_limit(const Scheme& scheme, const Scales& scales) {
  // Langevin's Euler step multiplies x by 1 - h/(2σ²).
  if (scheme.is_langevin()) return 4 * scales.narrowest * scales.narrowest;
  return unit_limit(scheme) * scales.narrowest;
}

std::optional<std::string> stability_warning(const Scheme& scheme, double h, const Scales& scales) {
  const double limit = stability_limit(scheme, scales);
  // Refreshments can make second moments grow sooner: from √3/2 of Verlet's limit, if they are rare and complete.
  constexpr double safe_share = 0.85;
  if (h < limit) {
    if (scheme.is_langevin() || h < safe_share * limit) return std::nullopt;
    return fmt::format(
        "h = {} is close to the stability limit of {} on this model, h = {:.4g}: the variance may already be infinite",
        h, scheme.name(), limit);
  }
  return fmt::format(
      "h = {} is past the stability limit of {} on this model, h = {:.4g}: expect trajectories to diverge", h,
      scheme.name(), limit);
}

// The slower root of r² - γ r + 1/σ² = 0.
double relaxation_time(const Refreshment& refreshment, const Scales& scales) {
  const double damping = friction(refreshment) * scales.widest / 2;
  return scales.widest * (damping < 1 ? 1 / damping : damping + std::sqrt(damping * damping - 1));
}

std::optional<std::string> refreshment_warning(const Model& model, const Scales& scales) {
  if (model.refreshment.rate == 0) return "the refreshment rate is 0, so the chain need not converge to the target";
  // The paper's example takes 5 widths to relax, and critical damping takes 1.
  if (relaxation_time(model.refreshment, scales) < 50 * scales.widest) return std::nullopt;
  const double suited = 1 / (friction({1, model.refreshment.angle}) * scales.widest);
  return fmt::format(
      "the refreshment rate {:g} does not suit components of width {:.3g}, so mixing is slow: try --refresh-rate {:g} "
      "--rate-scale {:g}",
      model.refreshment.rate, scales.widest, round_to_digits(suited, 1),
      round_to_digits(std::max(model.rates.scale, 1 / scales.widest), 1));
}

double round_to_digits(double value, int digits) {
  return std::isfinite(value) ? parse_real(fmt::format("{:.{}g}", value, digits)) : value;
}

}  // namespace shmc::study
