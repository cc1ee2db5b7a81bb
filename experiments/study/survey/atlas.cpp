#include "experiments/study/survey/atlas.hpp"

#include <algorithm>
#include <cmath>
#include <concepts>

#include <fmt/format.h>

#include "experiments/study/survey/portrait.hpp"
#include "shmc/model/cancellation.hpp"
#include "shmc/model/formula.hpp"
#include "shmc/model/undefined.hpp"
#include "verify/numerics/dense.hpp"
#include "verify/numerics/log_sum_exp.hpp"

namespace shmc::study {
namespace {

Portrait portray_gaussian(const Gaussian& gaussian, double log_weight) {
  return {.placement = {gaussian.mean(), solve_lower(gaussian.whitening(), identity(gaussian.dimension()))},
          .log_integral = log_weight + gaussian.log_normaliser()};
}

/// Does the work, and puts the component's number before any refusal.
template <std::invocable Work>
std::invoke_result_t<Work> for_component(std::size_t number, Work work) try {
  return work();
} catch (const UndefinedInComponent&) {
  throw;
} catch (const UndefinedValue& error) {
  throw UndefinedInComponent(fmt::format("component {}: {}", number, error.what()));
} catch (const InputError& error) {
  throw InputError(fmt::format("component {}: {}", number, error.what()));
}

void find_exact_values(const Mixture& mixture, const std::vector<Sketch>& sketches, Atlas& atlas) {
  if (std::ranges::any_of(sketches, [](const Sketch& sketch) { return sketch.portrait.lacks_moment(2); })) {
    atlas.exact_masses = verify::exact_masses(mixture);
  } else if (atlas.target = verify::exact_target(mixture); atlas.target) {
    atlas.exact_masses = atlas.target->masses;
  }
}

/// The mixture's density needs every energy wherever any component has mass, though a run in a frame may not.
void require_values_in(const Portrait& portrait, const NamedModel& named) {
  constexpr std::size_t draws = 20;
  Random random({derive_seed(0, "values")});
  Vector deviations;
  for (std::size_t k = 0; k < portrait.placement.centre.size(); ++k) deviations.push_back(portrait.deviation(k));
  std::vector<Vector> points{moved(portrait.placement.centre, -4, deviations),
                             moved(portrait.placement.centre, 4, deviations)};
  while (points.size() < draws) points.push_back(portrait.draw(random));
  const Mixture& mixture = named.model.mixture;
  for (std::size_t i = 0; i < mixture.regimes(); ++i) {
    if (mixture.gaussian(i) != nullptr) continue;
    for (const Vector& x : points) for_component(named.number(i), [&] { return mixture.potential(i).energy(x); });
  }
}

double operations_of(const Potential& potential) {
  if (const auto* typed = dynamic_cast<const FormulaPotential*>(&potential)) {
    return static_cast<double>(typed->formula().nodes().size());
  }
  const bool perturbed = dynamic_cast<const PerturbedGaussian*>(&potential) != nullptr;
  return perturbed ? 15 * static_cast<double>(potential.dimension()) : 0;
}

double largest_mass(const Atlas& atlas, const Portrait& own) {
  double others = 0;
  for (const Portrait& other : atlas.portraits) {
    const double lead = other.log_integral - other.log_integral_doubt - own.log_integral - own.log_integral_doubt;
    if (&other != &own) others += std::exp(lead);
  }
  return 1 / (1 + others);
}

void weigh(Atlas& atlas) {
  Vector logs;
  for (const Portrait& portrait : atlas.portraits) logs.push_back(portrait.log_integral);
  atlas.log_integral = log_sum_exp(logs);
  for (std::size_t i = 0; i < atlas.portraits.size(); ++i) {
    Portrait& portrait = atlas.portraits[i];
    portrait.mass =
        atlas.exact_masses ? (*atlas.exact_masses)[i] : std::exp(portrait.log_integral - atlas.log_integral);
    portrait.largest_mass = atlas.exact_masses ? portrait.mass : largest_mass(atlas, portrait);
  }
}

/// Those that do not matter hold, together, under a thousandth of the mass and of every variance.
void mark_those_that_matter(Atlas& atlas) {
  const std::size_t d = atlas.portraits.front().placement.centre.size();
  const double min_share = 1e-3 / static_cast<double>(atlas.portraits.size());
  atlas.mean.resize(d);
  atlas.variances.resize(d);
  for (Portrait& portrait : atlas.portraits) portrait.matters = portrait.largest_mass >= min_share;
  for (std::size_t k = 0; k < d; ++k) {
    const auto contribution = [&](const Portrait& portrait) {
      return portrait.mass *
             std::pow(std::hypot(portrait.placement.centre[k] - atlas.mean[k], portrait.deviation(k)), 2);
    };
    for (const Portrait& portrait : atlas.portraits) atlas.mean[k] += portrait.mass * portrait.placement.centre[k];
    for (const Portrait& portrait : atlas.portraits) atlas.variances[k] += contribution(portrait);
    for (Portrait& portrait : atlas.portraits) {
      portrait.matters = portrait.matters || contribution(portrait) >= min_share * atlas.variances[k];
    }
  }
}

std::optional<Placement> exact_placement(const std::optional<verify::Target>& target, std::size_t regime) {
  const std::optional<Matrix> factor = target ? cholesky_factor(target->covariances[regime]) : std::nullopt;
  if (!target || !factor) return std::nullopt;
  return Placement{target->means[regime], *factor};
}

}  // namespace

double Portrait::deviation(std::size_t axis) const {
  return std::sqrt(dot(placement.factor.row(axis), placement.factor.row(axis)));
}

bool Portrait::lacks_moment(double order, std::optional<std::size_t> axis) const {
  return std::ranges::any_of(
      tails, [&](const Tail& tail) { return axis.value_or(tail.axis) == tail.axis && tail.lacks_moment(order); });
}

double Atlas::mass_beside(std::size_t regime) const {
  double sum = 0;
  for (std::size_t i = 0; i < portraits.size(); ++i) sum += i == regime ? 0 : portraits[i].largest_mass;
  return sum;
}

bool Atlas::lacks_moment(double order, std::optional<std::size_t> axis) const {
  return std::ranges::any_of(
      portraits, [&](const Portrait& portrait) { return portrait.matters && portrait.lacks_moment(order, axis); });
}

Vector Portrait::draw(Random& random) const {
  if (!points.empty()) return points[random.bits() % points.size()];
  Vector z(placement.centre.size());
  for (double& entry : z) entry = random.normal();
  Vector x = product(placement.factor, z);
  for (std::size_t k = 0; k < x.size(); ++k) x[k] += placement.centre[k];
  return x;
}

double energy_cost(const Potential& potential) {
  const auto d = static_cast<double>(potential.dimension());
  if (dynamic_cast<const Gaussian*>(&potential) != nullptr) return 30 + d * d / 2;
  const bool typed = dynamic_cast<const FormulaPotential*>(&potential) != nullptr;
  return typed ? 30 + 4 * operations_of(potential) : 80 + 20 * d + d * d / 2;
}

// A frame adds a triangular product to all but a Gaussian.
double density_cost(const Mixture& mixture) {
  const auto d = static_cast<double>(mixture.dimension());
  double cost = 0;
  for (std::size_t i = 0; i < mixture.regimes(); ++i) {
    cost += energy_cost(mixture.potential(i)) + (mixture.gaussian(i) != nullptr ? 0 : d * d / 2);
  }
  return cost;
}

std::shared_ptr<const Atlas> chart(const NamedModel& named) {
  validate(named.model);
  const Mixture& mixture = named.model.mixture;
  const double nanoseconds = 1e9 / static_cast<double>(mixture.regimes());
  std::vector<Sketch> sketches(mixture.regimes());
  for (std::size_t i = 0; i < mixture.regimes(); ++i) {
    if (mixture.gaussian(i) != nullptr) continue;
    sketches[i] = for_component(named.number(i), [&] { return sketch(mixture.potential(i), nanoseconds); });
  }
  Atlas atlas;
  find_exact_values(mixture, sketches, atlas);
  for (std::size_t i = 0; i < mixture.regimes(); ++i) {
    cancellation_point();
    const Component& component = mixture.components()[i];
    atlas.operations += operations_of(*component.potential);
    atlas.portraits.push_back(for_component(named.number(i), [&] {
      if (const Gaussian* gaussian = mixture.gaussian(i)) return portray_gaussian(*gaussian, component.log_weight);
      return portray(component, std::move(sketches[i]), exact_placement(atlas.target, i), nanoseconds,
                     Random({derive_seed(0, "portrait"), i}));
    }));
  }
  weigh(atlas);
  mark_those_that_matter(atlas);
  for (const Portrait& portrait : atlas.portraits) {
    if (portrait.matters && !mixture.is_gaussian()) require_values_in(portrait, named);
  }
  return std::make_shared<const Atlas>(std::move(atlas));
}

}  // namespace shmc::study
