#include <algorithm>
#include <cmath>

#include "shmc/error.hpp"
#include "shmc/proptests/generators.hpp"

namespace shmc::proptests {
namespace {

class Student final : public Potential {
 public:
  Student(Gaussian base, double freedom)
      : base_(std::move(base)), freedom_(freedom), power_(freedom + static_cast<double>(base_.dimension())) {}

  [[nodiscard]] std::size_t dimension() const override { return base_.dimension(); }
  [[nodiscard]] double energy(std::span<const double> x) const override {
    return power_ / 2 * std::log1p(2 * base_.energy(x) / freedom_);
  }
  void gradient(std::span<const double> x, std::span<double> out) const override {
    const double softening = power_ / (freedom_ + 2 * base_.energy(x));
    base_.gradient(x, out);
    for (double& entry : out) entry *= softening;
  }
  [[nodiscard]] Vector centre() const override { return base_.mean(); }

 private:
  Gaussian base_;
  double freedom_;  // ν
  double power_;    // ν + d
};

}  // namespace

Component ComponentCase::component() const {
  const Gaussian base(mean, covariance);
  const bool perturbed = perturbation.ripple_amplitude != 0 || perturbation.quartic != 0;
  if (degrees_of_freedom == 0) {
    if (perturbed) return {std::log(weight), std::make_shared<PerturbedGaussian>(base, perturbation)};
    return {std::log(weight), std::make_shared<Gaussian>(base)};
  }
  if (perturbed || degrees_of_freedom < 0 || !std::isfinite(degrees_of_freedom)) {
    throw InputError("Student's potential takes positive, finite degrees of freedom, and no perturbation");
  }
  return {std::log(weight), std::make_shared<Student>(base, degrees_of_freedom)};
}

Model ModelCase::model() const {
  std::vector<Component> built(components.size());
  std::ranges::transform(components, built.begin(), &ComponentCase::component);
  return {Mixture(std::move(built)), rates, switch_method, refreshment, start};
}

}  // namespace shmc::proptests
