// The models that `verify_sampler` brings. Nothing in them is symmetric, centred or of unit size, and the regimes
// overlap, so that a right sampler mixes quickly and a wrong one has nowhere to hide.

#include <algorithm>
#include <array>
#include <cmath>

#include <fmt/format.h>

#include "shmc/error.hpp"
#include "shmc/verify/kernel.hpp"
#include "verify/numerics/dense.hpp"
#include "verify/oracle/product.hpp"
#include "verify/oracle/reference_model.hpp"

namespace shmc::verify {
namespace {

struct TargetFamily {
  std::string_view name;
  std::optional<Profile> even;  ///< of regimes 0, 2, ...; without one they are Gaussian
  std::optional<Profile> odd;
  RateFamily family;
  double angle;
  double unit;  ///< of length, and so of a step, while the rates stay near 1
};

using enum Profile;
using enum RateFamily;
constexpr std::array<TargetFamily, 10> target_families{{{"gaussian", {}, {}, gibbs, 1, 1.1},
                                                        {"skewed", skewed, humped, gibbs, 1.1, 0.9},
                                                        {"heavy", student, {}, gibbs, 1.2, 0.8},
                                                        {"steep", quartic, skewed, gibbs, 1.3, 1.2},
                                                        {"barker", {}, {}, barker, 0.5, 0.8},
                                                        {"metropolis", {}, {}, metropolis, 1.4, 0.7},
                                                        {"density", {}, {}, density, 0.9, 1.3},
                                                        {"narrow", {}, {}, gibbs, 1.2, 3e-4},
                                                        {"wide", {}, {}, barker, 0.25, 70},
                                                        {"vast", {}, {}, metropolis, 0.05, 3000}}};

/// Numbers in [-1, 1] with no pattern in the regime, the coordinate or the purpose.
double scatter(std::size_t regime, std::size_t k, double purpose) {
  const auto i = static_cast<double>(regime + 1);
  const auto j = static_cast<double>(k + 1);
  return std::sin(2.4 * i * j + 1.7 * purpose * i + purpose * j);
}

/// Correlations `shear`^|j - k|.
Matrix covariance(const Vector& widths, double shear) {
  Matrix result(widths.size(), widths.size());
  for (std::size_t j = 0; j < widths.size(); ++j) {
    for (std::size_t k = 0; k < widths.size(); ++k) {
      result(j, k) = widths[j] * widths[k] * std::pow(shear, static_cast<double>(std::max(j, k) - std::min(j, k)));
    }
  }
  return result;
}

Component component(const TargetFamily& family, std::size_t d, std::size_t regime) {
  const double spread = 1 / std::sqrt(static_cast<double>(d));  // keeps the overlap as d grows
  Vector centre;
  Vector widths;
  double log_weight = 0.3 * scatter(regime, 0, 3);
  for (std::size_t k = 0; k < d; ++k) {
    centre.push_back(family.unit * (0.4 + 1.2 * spread * scatter(regime, k, 1)));
    const double width = std::exp(0.12 * scatter(0, k, 4) + 0.25 * spread * scatter(regime, k, 2));
    widths.push_back(family.unit * width);
    log_weight -= std::log(width);
  }
  const double shear = 0.15 + 0.1 * scatter(regime, 0, 5);
  const std::optional<Profile> profile = regime % 2 == 0 ? family.even : family.odd;
  if (!profile) return {log_weight, std::make_shared<Gaussian>(centre, covariance(widths, -shear))};
  // The humped profile lies about 1/2 above the others.
  if (profile == humped) log_weight += 0.55 * static_cast<double>(d);
  return {log_weight, std::make_shared<ProductPotential>(*profile, centre, widths, shear)};
}

std::string_view name(Profile profile) {
  switch (profile) {
    case skewed: return "skewed";
    case humped: return "humped";
    case student: return "student";
    case quartic: return "quartic";
  }
  throw InputError("unknown profile");
}

}  // namespace

Model hostile_model(std::string_view terrain, std::size_t dimension, std::size_t regimes) {
  const auto* found = std::ranges::find(target_families, terrain, &TargetFamily::name);
  if (found == target_families.end()) {
    std::string known;
    for (const TargetFamily& each : target_families) known.append(known.empty() ? "" : ", ").append(each.name);
    throw InputError(fmt::format("unknown terrain '{}'; the terrains are {}", terrain, known));
  }
  if (std::min(dimension, regimes) < 1 || std::max(dimension, regimes) > 100) {
    throw InputError("a hostile model has from 1 to 100 dimensions and regimes");
  }
  std::vector<Component> components;
  for (std::size_t i = 0; i < regimes; ++i) components.push_back(component(*found, dimension, i));
  return {.mixture = Mixture(components), .rates = {found->family, 1.7}, .refreshment = {1.4, found->angle}};
}

std::vector<HostileRegime> hostile_regimes(std::string_view terrain, std::size_t dimension, std::size_t regimes) {
  const ReferenceModel reference(hostile_model(terrain, dimension, regimes));
  std::vector<HostileRegime> all;
  for (std::size_t i = 0; i < regimes; ++i) {
    const Shape& shape = reference.shapes()[i];
    HostileRegime& regime =
        all.emplace_back(HostileRegime{reference.log_weight(i), "gaussian", shape.mean, shape.axes});
    if (const auto* product = dynamic_cast<const ProductPotential*>(&reference.model().mixture.potential(i))) {
      regime.profile = name(product->profile());
      regime.whitening = product->whitening();
      continue;
    }
    for (std::size_t k = 0; k < dimension; ++k) {
      for (double& entry : regime.whitening.row(k)) entry *= std::sqrt(shape.precisions[k]);
    }
  }
  return all;
}

}  // namespace shmc::verify
