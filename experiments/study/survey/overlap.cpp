#include "experiments/study/survey/overlap.hpp"

#include <algorithm>
#include <cmath>
#include <numbers>

#include "shmc/model/cancellation.hpp"
#include "verify/numerics/dense.hpp"

namespace shmc::study {
namespace {

constexpr double nanoseconds = 3e8;  // for each of the two estimates
constexpr std::size_t bridge_points = 300;

/// From each component's own draws.
struct DirectEstimate {
  Matrix flux;
  Matrix squares;  // of the terms of the flux

  /// Ten draws or more carry the sum.
  [[nodiscard]] bool resolved(std::size_t a, std::size_t b) const {
    return flux(a, b) * flux(a, b) > 10 * squares(a, b);
  }
};

DirectEstimate estimate_directly(const Survey& survey, const std::vector<std::size_t>& regimes, Random& random) {
  const std::size_t m = regimes.size();
  const double affordable = nanoseconds / density_cost(survey.model.mixture) / static_cast<double>(m);
  const auto points = static_cast<std::size_t>(std::clamp(affordable, 16.0, 2000.0));
  DirectEstimate estimate{Matrix(m, m), Matrix(m, m)};
  Generator generator(Matrix(1, 1));
  for (std::size_t a = 0; a < m; ++a) {
    const ComponentSummary& component = survey.atlas->components[regimes[a]];
    for (std::size_t n = 0; n < points; ++n) {
      cancellation_point();
      generator.assign(survey.model.mixture, survey.model.rates,
                       survey.frame.from_original(component.draw(random), regimes[a]));
      for (std::size_t b = 0; b < m; ++b) {
        const double term = component.mass * generator.rate(regimes[a], regimes[b]) / static_cast<double>(points);
        estimate.flux(a, b) += term;
        estimate.squares(a, b) += term * term;
      }
    }
  }
  return estimate;
}

/// A component's Gaussian approximation in the frame, as the W and W m of its quadratic form |W y - W m|² / 2.
struct WhitenedForm {
  Matrix whitening;
  Vector white_mean;
};

WhitenedForm whitened_form(const Survey& survey, std::size_t regime) {
  const Placement& own = survey.atlas->components[regime].placement;
  Matrix whitening = whitening_in_frame(survey, regime);
  Vector white_mean = product(whitening, survey.frame.from_original(own.centre, regime));
  return {std::move(whitening), std::move(white_mean)};
}

/// The Gaussian proportional to √(ρ_i ρ_j). Its precision is the mean of the two, and it lies where they overlap.
Placement bridge(const WhitenedForm& one, const WhitenedForm& other) {
  const std::size_t d = one.white_mean.size();
  Matrix stacked(d, 2 * d);
  Vector means(2 * d);
  for (std::size_t i = 0; i < d; ++i) {
    means[i] = one.white_mean[i] / std::numbers::sqrt2;
    means[d + i] = other.white_mean[i] / std::numbers::sqrt2;
    for (std::size_t j = 0; j < d; ++j) {
      stacked(j, i) = one.whitening(i, j) / std::numbers::sqrt2;
      stacked(j, d + i) = other.whitening(i, j) / std::numbers::sqrt2;
    }
  }
  const Matrix inverse_root = solve_lower(gram_factor(stacked), identity(d));
  const Matrix spread = transposed(inverse_root);
  return {product(spread, product(inverse_root, product(stacked, means))), gram_factor(spread)};
}

/// Importance sampling from the bridge. Under every named family ρ_i q_ij ≤ c √(ρ_i ρ_j), so for Gaussians the weights
/// are bounded however little the two overlap.
double estimate_on_bridge(const Survey& survey, std::size_t from, std::size_t to, Random& random) {
  const ComponentSummary between{bridge(whitened_form(survey, from), whitened_form(survey, to))};
  const Frame standard({between.placement});
  const Mixture& mixture = survey.model.mixture;
  const double log_normaliser = log_determinant(between.placement.factor) +
                                static_cast<double>(mixture.dimension()) * std::log(2 * std::numbers::pi) / 2;
  Generator generator(Matrix(1, 1));
  double sum = 0;
  for (std::size_t n = 0; n < bridge_points; ++n) {
    const Vector y = between.draw(random);
    const Vector z = standard.from_original(y, 0);
    const double log_proposal = -dot(z, z) / 2 - log_normaliser;
    cancellation_point();
    const double log_target = mixture.log_density(y, from) - survey.atlas->log_integral;
    generator.assign(mixture, survey.model.rates, y);
    sum += std::exp(log_target - log_proposal + std::log(generator.rate(from, to)));
  }
  return std::isfinite(sum) ? sum / bridge_points : 0;
}

}  // namespace

Matrix fluxes(const Survey& survey, const std::vector<std::size_t>& regimes) {
  Random random({derive_seed(0, "overlap")});
  const DirectEstimate direct = estimate_directly(survey, regimes, random);
  Matrix flux(regimes.size(), regimes.size());
  std::vector<std::pair<std::size_t, std::size_t>> unresolved;
  for (std::size_t a = 0; a < regimes.size(); ++a) {
    for (std::size_t b = 0; b < a; ++b) {
      const bool forth = direct.resolved(a, b);
      const bool back = direct.resolved(b, a);
      const double either = forth ? direct.flux(a, b) : direct.flux(b, a);
      flux(a, b) = flux(b, a) = forth == back ? (direct.flux(a, b) + direct.flux(b, a)) / 2 : either;
      if (!forth && !back) unresolved.emplace_back(a, b);
    }
  }

  // Draws seldom reach a small overlap. The most promising such pairs get a bridge, as many as can be afforded.
  const double factoring = 10 * std::pow(survey.model.mixture.dimension(), 3);
  const double affordable = nanoseconds / (bridge_points * density_cost(survey.model.mixture) + factoring);
  std::ranges::stable_sort(unresolved, std::greater{}, [&](const auto& pair) { return flux(pair.first, pair.second); });
  unresolved.resize(std::min(unresolved.size(), static_cast<std::size_t>(affordable)));
  for (const auto& [a, b] : unresolved) {
    flux(a, b) = flux(b, a) = estimate_on_bridge(survey, regimes[a], regimes[b], random);
  }
  return flux;
}

}  // namespace shmc::study
