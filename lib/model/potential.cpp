#include "shmc/model/potential.hpp"

#include <cmath>

#include "lib/require.hpp"

namespace shmc {
namespace {

using detail::require;

double squared_distance(std::span<const double> x, const Vector& y) {
  double sum = 0;
  for (std::size_t j = 0; j < y.size(); ++j) sum += (x[j] - y[j]) * (x[j] - y[j]);
  return sum;
}

class FunctionPotential final : public Potential {
 public:
  FunctionPotential(std::size_t dimension, EnergyFunction energy, GradientFunction gradient)
      : dimension_(dimension), energy_(std::move(energy)), gradient_(std::move(gradient)) {}

  [[nodiscard]] std::size_t dimension() const override { return dimension_; }
  [[nodiscard]] double energy(std::span<const double> x) const override { return energy_(x); }
  void gradient(std::span<const double> x, std::span<double> out) const override { gradient_(x, out); }

 private:
  std::size_t dimension_;
  EnergyFunction energy_;
  GradientFunction gradient_;
};

}  // namespace

PerturbedGaussian::PerturbedGaussian(Gaussian base, Perturbation perturbation)
    : base_(std::move(base)), perturbation_(perturbation) {
  const auto [a, k, b] = perturbation_;
  require(std::isfinite(a) && std::isfinite(k), "the ripple's amplitude and frequency must be finite");
  require(b >= 0 && std::isfinite(b), "the quartic coefficient must be finite and at least 0, not ", b);
}

double PerturbedGaussian::energy(std::span<const double> x) const {
  const auto [a, k, b] = perturbation_;
  const double r2 = squared_distance(x, base_.mean());
  double sum = base_.energy(x) + b * r2 * r2;
  if (a == 0) return sum;
  for (const double coordinate : x) sum += a * std::cos(k * coordinate);
  return sum;
}

void PerturbedGaussian::gradient(std::span<const double> x, std::span<double> out) const {
  const auto [a, k, b] = perturbation_;
  const double r2 = squared_distance(x, base_.mean());
  base_.gradient(x, out);
  for (std::size_t j = 0; j < x.size(); ++j) {
    out[j] += 4 * b * r2 * (x[j] - base_.mean()[j]);
    if (a != 0) out[j] -= a * k * std::sin(k * x[j]);
  }
}

std::shared_ptr<const Potential> make_potential(std::size_t dimension, EnergyFunction energy,
                                                GradientFunction gradient) {
  require(energy && gradient, "a potential needs both an energy and a gradient");
  return std::make_shared<FunctionPotential>(dimension, std::move(energy), std::move(gradient));
}

}  // namespace shmc
