#include "shmc/model/mixture.hpp"

#include <cmath>

#include "lib/model/log_space.hpp"
#include "lib/require.hpp"

namespace shmc {
namespace {

using detail::require;

Vector log_densities(const Mixture& mixture, std::span<const double> x) {
  Vector values(mixture.regimes());
  for (std::size_t i = 0; i < values.size(); ++i) values[i] = mixture.log_density(x, i);
  return values;
}

}  // namespace

Component gaussian_component(double weight, Vector mean, const Matrix& covariance) {
  return {std::log(weight), std::make_shared<Gaussian>(std::move(mean), covariance)};
}

Mixture::Mixture(std::vector<Component> components)
    : components_(std::make_shared<const std::vector<Component>>(std::move(components))) {
  require(regimes() > 0, "a mixture needs at least one component");
  for (std::size_t i = 0; i < regimes(); ++i) {
    const Component& component = (*components_)[i];
    require(std::isfinite(component.log_weight), "component ", i + 1, ": the weight must be positive and finite");
    require(component.potential != nullptr, "component ", i + 1, " has no potential");
    require(potential(i).dimension() > 0, "component ", i + 1, " has dimension 0");
    require(potential(i).dimension() == dimension(), "component ", i + 1, " has dimension ", potential(i).dimension(),
            " but component 1 has dimension ", dimension());
  }
}

const Gaussian* Mixture::gaussian(std::size_t regime) const {
  return dynamic_cast<const Gaussian*>(&potential(regime));
}

bool Mixture::is_gaussian() const {
  for (std::size_t i = 0; i < regimes(); ++i) {
    if (gaussian(i) == nullptr) return false;
  }
  return true;
}

double Mixture::log_density(std::span<const double> x, std::size_t regime) const {
  require(regime < regimes(), "there is no regime ", regime + 1);
  require(x.size() == dimension(), "the position has ", x.size(), " entries but the dimension is ", dimension());
  return components()[regime].log_weight - potential(regime).energy(x);
}

double Mixture::log_density(std::span<const double> x) const {
  Vector values = log_densities(*this, x);
  return detail::normalise_logs(values);
}

Vector Mixture::shares(std::span<const double> x) const {
  Vector values = log_densities(*this, x);
  detail::normalise_logs(values);
  return values;
}

}  // namespace shmc
