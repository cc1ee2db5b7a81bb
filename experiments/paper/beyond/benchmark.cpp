#include "experiments/paper/beyond/benchmark.hpp"

#include <algorithm>
#include <cmath>

#include "experiments/paper/models.hpp"
#include "shmc/study/bias.hpp"

namespace shmc::paper {
namespace {

namespace spectral = verify::spectral;

std::vector<spectral::Statistic> compared_statistics() { return {{}, {spectral::Statistic::Kind::regime_mass}}; }

double squared_length(const Sizes& sizes) { return std::pow(sizes[0].value, 2) + std::pow(sizes[1].value, 2); }

/// U = a y²/2 + b log(1 + exp(k y)), with y = x - centre. Its curvature is at most a + b k²/4.
Component lopsided_well(double weight, double centre, double a, double b, double k) {
  const auto energy = [=](std::span<const double> x) {
    const double y = x[0] - centre;
    return a * y * y / 2 + b * (std::max(k * y, 0.0) + std::log1p(std::exp(-std::abs(k * y))));
  };
  const auto gradient = [=](std::span<const double> x, std::span<double> out) {
    const double y = x[0] - centre;
    out[0] = a * y + b * k / (1 + std::exp(-k * y));
  };
  return {std::log(weight), make_potential(1, energy, gradient)};
}

Component rippled_well(double weight, double centre, double variance, double amplitude, double frequency) {
  return {std::log(weight),
          std::make_shared<PerturbedGaussian>(Gaussian({centre}, {{variance}}), Perturbation{amplitude, frequency, 0})};
}

}  // namespace

BenchmarkProblem::BenchmarkProblem(std::string name, Model model, double curvature)
    : name_(std::move(name)), model_(std::move(model)), curvature_(curvature) {
  for (std::size_t k = 0; const spectral::Statistic& statistic : compared_statistics()) {
    const spectral::Problem problem{model_, Scheme("SEBES"), usual_step()};
    units_.at(k++) = std::sqrt(efficiency(problem, statistic, {1e-3, 0.01}).variance.value);
  }
}

double BenchmarkProblem::usual_step() const { return step_per_gradient / std::sqrt(curvature_); }

double BenchmarkProblem::gradients(const Scheme& scheme) const {
  return study::gradients_per_step(model_, scheme, usual_step(), 1, 2000);
}

Sizes BenchmarkProblem::biases_at(const Scheme& scheme, double h, double tolerance) const {
  const spectral::Settings settings{tolerance * std::ranges::min(units_), 0.02, 3e9};
  const auto found = spectral::stationary_biases({model_, scheme, h}, compared_statistics(), settings).estimates;
  Sizes sizes;
  for (std::size_t k = 0; k < sizes.size(); ++k)
    sizes.at(k) = {found[k].value / units_.at(k), found[k].error / units_.at(k)};
  return sizes;
}

Sizes BenchmarkProblem::biases(const Scheme& scheme) const {
  return biases_at(scheme, gradients(scheme) * usual_step(), 2e-5);
}

Sizes BenchmarkProblem::errors_at(const Scheme& scheme, double h) const {
  const double time = h * gradient_budget / study::gradients_per_step(model_, scheme, h, 1, 2000);
  Sizes sizes;
  for (std::size_t k = 0; const spectral::Statistic& statistic : compared_statistics()) {
    const double unit = units_.at(k);
    const spectral::Settings settings{0.05 * unit / std::sqrt(time), 0.02, 3e9};
    const spectral::Efficiency parts = efficiency({model_, scheme, h}, statistic, settings);
    const spectral::Efficiency worst{{std::abs(parts.bias.value) + parts.bias.error},
                                     {parts.variance.value + parts.variance.error}};
    sizes.at(k++) = {parts.error_after(time) / unit, (worst.error_after(time) - parts.error_after(time)) / unit};
  }
  return sizes;
}

// With biases C h² and unit variances, the squared errors add up to |C|² h⁴ + 2g / (N h), which is least where
// h⁵ = g / (2N |C|²). The second round takes C near that step, and so allows for the higher powers.
Sizes BenchmarkProblem::errors(const Scheme& scheme) const {
  const double longest = 0.6 * spectral::stability_limit(model_.refreshment, scheme, curvature_);
  const double cost = gradients(scheme);
  double h = cost * usual_step();
  for (int round = 0; round < 2; ++round) {
    const double constant_squared = squared_length(biases_at(scheme, h, 1e-4)) / std::pow(h, 4);
    h = std::min(longest, std::pow(cost / (2 * gradient_budget * constant_squared), 0.2));
  }
  return errors_at(scheme, h);
}

std::vector<BenchmarkProblem> search_benchmarks() {
  const Model rippled{.mixture = {rippled_well(0.5, 0, 1, 0.3, 2), gaussian_component(0.3, {1.2}, {{0.6}}),
                                  gaussian_component(0.2, {-1}, {{0.8}})},
                      .refreshment = {1.5, 1.2}};
  const Model lopsided{.mixture = {lopsided_well(1, 0, 0.8, 1, 2), lopsided_well(0.7, 0.5, 1, 0.8, -1.5)},
                       .rates = {RateFamily::gibbs, 2},
                       .refreshment = {2, 1}};
  return {{"three on a line", three_regime_model().model, 2}, {"rippled", rippled, 2.2}, {"lopsided", lopsided, 1.8}};
}

std::vector<BenchmarkProblem> held_out_benchmarks() {
  const Model nested{.mixture = {gaussian_component(1, {0.3}, {{0.4}}), gaussian_component(0.4, {0}, {{2.5}})},
                     .rates = {RateFamily::barker, 1.5},
                     .refreshment = {1, 1.3}};
  const Model tempered{.mixture = {rippled_well(1, 0.2, 1.5, 0.9, 1.5), rippled_well(0.6, 0.2, 3, 0.45, 1.5)},
                       .refreshment = {1.2, 1}};
  return {{"the paper's", example_model().model, 2.03}, {"nested", nested, 2.5}, {"double well", tempered, 2.7}};
}

}  // namespace shmc::paper
