#include "experiments/study/survey/mixture_summary.hpp"

#include <algorithm>
#include <cmath>
#include <concepts>

#include <fmt/format.h>

#include "experiments/study/survey/component_summary.hpp"
#include "shmc/model/cancellation.hpp"
#include "shmc/model/formula.hpp"
#include "shmc/model/undefined.hpp"
#include "verify/numerics/dense.hpp"
#include "verify/numerics/log_sum_exp.hpp"

namespace shmc::study {
namespace {

ComponentSummary summarise_gaussian(const Gaussian& gaussian, double log_weight) {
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

void find_exact_values(const Mixture& mixture, const std::vector<InitialEstimate>& initial_estimates,
                       MixtureSummary& mixture_summary) {
  if (std::ranges::any_of(initial_estimates,
                          [](const InitialEstimate& initial) { return initial.summary.lacks_moment(2); })) {
    mixture_summary.exact_masses = verify::exact_masses(mixture);
  } else if (mixture_summary.target = verify::exact_target(mixture); mixture_summary.target) {
    mixture_summary.exact_masses = mixture_summary.target->masses;
  }
}

/// The mixture's density needs every energy wherever any component has mass, though a run in a frame may not.
void require_values_in(const ComponentSummary& component, const NamedModel& named) {
  constexpr std::size_t draws = 20;
  Random random({derive_seed(0, "values")});
  Vector deviations;
  for (std::size_t k = 0; k < component.placement.centre.size(); ++k) deviations.push_back(component.deviation(k));
  std::vector<Vector> points{moved(component.placement.centre, -4, deviations),
                             moved(component.placement.centre, 4, deviations)};
  while (points.size() < draws) points.push_back(component.draw(random));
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

double largest_mass(const MixtureSummary& mixture_summary, const ComponentSummary& own) {
  double others = 0;
  for (const ComponentSummary& other : mixture_summary.components) {
    const double lead = other.log_integral - other.log_integral_error - own.log_integral - own.log_integral_error;
    if (&other != &own) others += std::exp(lead);
  }
  return 1 / (1 + others);
}

void weigh(MixtureSummary& mixture_summary) {
  Vector logs;
  for (const ComponentSummary& component : mixture_summary.components) logs.push_back(component.log_integral);
  mixture_summary.log_integral = log_sum_exp(logs);
  for (std::size_t i = 0; i < mixture_summary.components.size(); ++i) {
    ComponentSummary& component = mixture_summary.components[i];
    component.mass = mixture_summary.exact_masses ? (*mixture_summary.exact_masses)[i]
                                                  : std::exp(component.log_integral - mixture_summary.log_integral);
    component.largest_mass = mixture_summary.exact_masses ? component.mass : largest_mass(mixture_summary, component);
  }
}

/// Those that do not matter hold, together, under a thousandth of the mass and of every variance.
void mark_those_that_matter(MixtureSummary& mixture_summary) {
  const std::size_t d = mixture_summary.components.front().placement.centre.size();
  const double min_share = 1e-3 / static_cast<double>(mixture_summary.components.size());
  mixture_summary.mean.resize(d);
  mixture_summary.variances.resize(d);
  for (ComponentSummary& component : mixture_summary.components)
    component.matters = component.largest_mass >= min_share;
  for (std::size_t k = 0; k < d; ++k) {
    const auto contribution = [&](const ComponentSummary& component) {
      return component.mass *
             std::pow(std::hypot(component.placement.centre[k] - mixture_summary.mean[k], component.deviation(k)), 2);
    };
    for (const ComponentSummary& component : mixture_summary.components)
      mixture_summary.mean[k] += component.mass * component.placement.centre[k];
    for (const ComponentSummary& component : mixture_summary.components)
      mixture_summary.variances[k] += contribution(component);
    for (ComponentSummary& component : mixture_summary.components) {
      component.matters = component.matters || contribution(component) >= min_share * mixture_summary.variances[k];
    }
  }
}

std::optional<Placement> exact_placement(const std::optional<verify::Target>& target, std::size_t regime) {
  const std::optional<Matrix> factor = target ? cholesky_factor(target->covariances[regime]) : std::nullopt;
  if (!target || !factor) return std::nullopt;
  return Placement{target->means[regime], *factor};
}

}  // namespace

double ComponentSummary::deviation(std::size_t axis) const {
  return std::sqrt(dot(placement.factor.row(axis), placement.factor.row(axis)));
}

bool ComponentSummary::lacks_moment(double order, std::optional<std::size_t> axis) const {
  return std::ranges::any_of(
      tails, [&](const Tail& tail) { return axis.value_or(tail.axis) == tail.axis && tail.lacks_moment(order); });
}

double MixtureSummary::mass_beside(std::size_t regime) const {
  double sum = 0;
  for (std::size_t i = 0; i < components.size(); ++i) sum += i == regime ? 0 : components[i].largest_mass;
  return sum;
}

bool MixtureSummary::lacks_moment(double order, std::optional<std::size_t> axis) const {
  return std::ranges::any_of(components, [&](const ComponentSummary& component) {
    return component.matters && component.lacks_moment(order, axis);
  });
}

Vector ComponentSummary::draw(Random& random) const {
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

std::shared_ptr<const MixtureSummary> summarise_mixture(const NamedModel& named) {
  validate(named.model);
  const Mixture& mixture = named.model.mixture;
  const double nanoseconds = 1e9 / static_cast<double>(mixture.regimes());
  std::vector<InitialEstimate> initial_estimates(mixture.regimes());
  for (std::size_t i = 0; i < mixture.regimes(); ++i) {
    if (mixture.gaussian(i) != nullptr) continue;
    initial_estimates[i] =
        for_component(named.number(i), [&] { return initial_estimate(mixture.potential(i), nanoseconds); });
  }
  MixtureSummary mixture_summary;
  find_exact_values(mixture, initial_estimates, mixture_summary);
  for (std::size_t i = 0; i < mixture.regimes(); ++i) {
    cancellation_point();
    const Component& component = mixture.components()[i];
    mixture_summary.operations += operations_of(*component.potential);
    mixture_summary.components.push_back(for_component(named.number(i), [&] {
      if (const Gaussian* gaussian = mixture.gaussian(i)) return summarise_gaussian(*gaussian, component.log_weight);
      // The label fixes the stream, and with it the digits of every tuned run.
      return summarise_component(component, std::move(initial_estimates[i]), exact_placement(mixture_summary.target, i),
                                 nanoseconds, Random({derive_seed(0, "portrait"), i}));
    }));
  }
  weigh(mixture_summary);
  mark_those_that_matter(mixture_summary);
  for (const ComponentSummary& component : mixture_summary.components) {
    if (component.matters && !mixture.is_gaussian()) require_values_in(component, named);
  }
  return std::make_shared<const MixtureSummary>(std::move(mixture_summary));
}

}  // namespace shmc::study
