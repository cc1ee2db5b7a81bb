#include "experiments/study/survey/component_summary.hpp"

#include <algorithm>
#include <cmath>
#include <numbers>
#include <utility>

#include "experiments/study/survey/axis_scan.hpp"
#include "experiments/study/survey/barriers.hpp"
#include "experiments/study/survey/explore.hpp"
#include "shmc/model/cancellation.hpp"
#include "verify/numerics/dense.hpp"
#include "verify/numerics/distributions.hpp"

namespace shmc::study {
namespace {

/// Its tails are Gaussian or lighter, and its wells lie along the axes.
const PerturbedGaussian* as_perturbed(const Potential& potential) {
  return dynamic_cast<const PerturbedGaussian*>(&potential);
}

/// The variance along an axis is one over that diagonal entry of the precision. A quadratic part gives the rest.
Placement first_guess(const Potential& potential, const InitialEstimate& initial) {
  const PerturbedGaussian* perturbed = as_perturbed(potential);
  const std::size_t d = potential.dimension();
  Matrix precision = perturbed != nullptr ? perturbed->base().precision() : Matrix(d, d);
  for (std::size_t k = 0; k < d; ++k) precision(k, k) = std::max(precision(k, k), std::pow(initial.deviations[k], -2));
  const std::optional<Matrix> root = cholesky_factor(precision);
  if (!root) throw InputError("it is too nearly singular for its scale to be found");
  return {initial.bulk.x, gram_factor(transposed(solve_lower(*root, identity(d))))};
}

/// A flat direction that lies along no axis shows as a placement that never stops growing.
void require_bounded(const Potential& potential, const InitialEstimate& initial, const ComponentSummary& summary) {
  if (as_perturbed(potential) != nullptr || summary.lacks_moment(2)) return;
  for (std::size_t k = 0; k < potential.dimension(); ++k) {
    if (summary.deviation(k) > farthest * initial.deviations[k]) EnergyProbe(potential).refuse(summary.points.back());
  }
}

/// Finds the placement and the points: short walks until the placement settles, then long ones.
void locate(const Component& component, const InitialEstimate& initial, const std::optional<Placement>& exact,
            double evaluations, Random& random, ComponentSummary& summary) {
  constexpr int max_short_walks = 12;
  constexpr int long_walks = 2;
  constexpr double evaluations_per_point = 18;
  const Potential& potential = *component.potential;
  const auto few = 50 + 2 * potential.dimension();
  const auto many =
      std::max(2 * few, static_cast<std::size_t>(std::min(evaluations / evaluations_per_point / 3, 3000.0)));
  const auto walk = [&](std::size_t count) {
    summary.points = explore(component, summary.placement, initial.deviations, summary.points.back(), count, random);
  };
  summary.placement = exact ? *exact : first_guess(potential, initial);
  summary.points = {initial.bulk.x};
  if (exact) return walk(many);

  for (int n = 0; n < max_short_walks; ++n) {
    walk(few);
    const Placement before = std::exchange(summary.placement, balanced(potential, summary.placement, summary.points));
    require_bounded(potential, initial, summary);
    const Vector growth = eigenvalues(gram(solve_lower(before.factor, summary.placement.factor)));
    if (n > 0 && growth.front() > 0.25 && growth.back() < 4) break;
  }
  for (int n = 0; n < long_walks; ++n) {
    walk(many);
    summary.placement =
        refit(balanced(potential, summary.placement, summary.points), summary.points, summary.lacks_moment(4));
  }
  require_bounded(potential, initial, summary);
}

/// E ∇²U = E ∇U ∇U', by parts.
Matrix mean_curvature(const Potential& standard, const std::vector<Vector>& standard_points) {
  Matrix slopes(standard_points.size(), standard.dimension());
  for (std::size_t n = 0; n < slopes.rows(); ++n) {
    cancellation_point();
    standard.gradient(standard_points[n], slopes.row(n));
    for (double& entry : slopes.row(n)) entry /= std::sqrt(static_cast<double>(slopes.rows()));
  }
  const Matrix curvature = gram(transposed(slopes));
  return isotropic_within_noise(curvature, slopes.rows()).value_or(curvature);
}

/// The norm of the Hessian at z, by power iteration on differences of the gradient. They are taken over a fair part of
/// a step, so that a kink counts for what a step feels of it.
double curvature_at(const Potential& standard, const Vector& z, double spacing, Random& random) {
  Vector slope(z.size());
  cancellation_point();
  standard.gradient(z, slope);
  Vector direction(z.size());
  for (double& entry : direction) entry = random.normal();
  double length = std::sqrt(dot(direction, direction));
  for (int round = 0; round < 8 && std::isnormal(length); ++round) {
    standard.gradient(moved(z, spacing / length, direction), direction);
    for (std::size_t k = 0; k < z.size(); ++k) direction[k] = (direction[k] - slope[k]) / spacing;
    length = std::sqrt(dot(direction, direction));
  }
  return std::isfinite(length) ? length : 0;
}

/// A long run goes further out than the points did, so the largest is raised by its lead over the median.
void measure_stiffness(const Potential& standard, const std::vector<Vector>& standard_points, Random& random,
                       ComponentSummary& summary) {
  const double typical = std::max(eigenvalues(summary.mean_curvature).back(), 1e-3);
  Vector curvatures;
  for (const Vector& z : standard_points) {
    curvatures.push_back(curvature_at(standard, z, 0.25 / std::sqrt(typical), random));
  }
  summary.stiffest =
      summary.points[static_cast<std::size_t>(std::ranges::max_element(curvatures) - curvatures.begin())];
  std::ranges::sort(curvatures);
  const double median = curvatures[curvatures.size() / 2];
  const double largest = std::max(2 * curvatures.back() - median, typical);
  summary.curvature_ratio = curvatures.back() / std::max(median, 1.0);
  summary.largest_curvature = identity(standard.dimension(), largest);
}

/// A quartic's curvature has no bound, and is taken where U exceeds its minimum about once in 1e8 independent draws.
Matrix largest_curvature(const PerturbedGaussian& potential, const Matrix& factor) {
  const auto [a, k, b] = potential.perturbation();
  double added = std::abs(a) * k * k;
  if (b > 0) {
    const auto half_d = static_cast<double>(potential.dimension()) / 2;
    const double rare_energy = half_d + 4 * std::sqrt(half_d) + 14;
    const double variance = eigenvalues(potential.base().covariance()).back();
    added += 12 * b * std::min(2 * rare_energy * variance, std::sqrt(rare_energy / b));
  }
  Matrix bound = potential.base().precision();
  for (std::size_t j = 0; j < bound.rows(); ++j) bound(j, j) += added;
  return product(transposed(factor), product(bound, factor));
}

/// log ∫ρ is E log ρ plus the entropy. That is at most a Gaussian's of the same covariance, and by Stam's inequality
/// at least a Gaussian's of the same mean curvature.
void estimate_integral(const Mixture& standard, const std::vector<Vector>& standard_points, ComponentSummary& summary) {
  double upper_bound = static_cast<double>(standard.dimension()) * (std::log(2 * std::numbers::pi) + 1) / 2;
  for (const Vector& z : standard_points)
    upper_bound += standard.log_density(z, 0) / static_cast<double>(standard_points.size());
  double gap = 0;
  for (const double curvature : eigenvalues(summary.mean_curvature)) gap += std::log(std::max(curvature, 1e-3)) / 2;
  summary.log_integral = upper_bound - gap / 2;
  summary.log_integral_error = std::abs(gap) / 2;
}

/// By importance sampling, in directions at random and at up to a thousand times the radius of the furthest point.
double outlying_share(const Component& component, const EnergyProbe& probe, const ComponentSummary& summary,
                      const std::vector<Vector>& standard_points, Random& random) {
  constexpr int draws = 2000;
  const double log_range = std::log(1000);
  const Frame frame({summary.placement});
  const auto d = static_cast<double>(summary.placement.centre.size());
  double furthest = 0;
  for (const Vector& z : standard_points) furthest = std::max(furthest, std::sqrt(dot(z, z)));
  const double log_sphere = std::log(2) + d / 2 * std::log(std::numbers::pi) - log_gamma(d / 2);
  const double log_unit = component.log_weight + log_determinant(summary.placement.factor) + log_sphere -
                          (summary.log_integral + summary.log_integral_error);
  double ratio = 0;
  Vector z(summary.placement.centre.size());
  for (int n = 0; n < draws; ++n) {
    for (double& entry : z) entry = random.normal();
    const double radius = furthest * std::exp(log_range * (n + 0.5) / draws);
    const Vector x = frame.to_original(moved(Vector(z.size()), radius / std::sqrt(dot(z, z)), z), 0);
    ratio += std::exp(log_unit + d * std::log(radius) - probe.energy(x)) * log_range / draws;
  }
  return 1 / (1 + 1 / ratio);
}

double largest_kurtosis(const std::vector<Vector>& points) {
  double largest = 0;
  Vector column(points.size());
  for (std::size_t k = 0; k < points.front().size(); ++k) {
    for (std::size_t n = 0; n < points.size(); ++n) column[n] = points[n][k];
    largest = std::max(largest, kurtosis(column));
  }
  return largest;
}

}  // namespace

InitialEstimate initial_estimate(const Potential& potential, double nanoseconds) {
  const std::size_t d = potential.dimension();
  const double evaluations = nanoseconds / energy_cost(potential);
  InitialEstimate found{{potential.centre()}};
  if (as_perturbed(potential) == nullptr) {
    const EnergyProbe probe(potential);
    found.bulk = probe.find_bulk();
    found.summary.tails = heavy_tails(probe, found.bulk, evaluations / 2);
  }
  const Vector through = found.bulk.widths.empty() ? found.bulk.x : EnergyProbe(potential).beside(found.bulk);
  const auto nodes = static_cast<std::size_t>(std::clamp(evaluations / static_cast<double>(4 * d), 129.0, 8193.0));
  for (std::size_t axis = 0; axis < d; ++axis) {
    const AxisScan scan = scan_axis(potential, through, axis, nodes);
    const Vector normal = axis_vector(d, axis);
    found.deviations.push_back(std::sqrt(scan.variance));
    if (scan.delay > 1) found.summary.barriers.push_back({moved(through, scan.bottleneck, normal), normal, scan.delay});
    if (scan.delay > high_delay) found.summary.kurtosis = std::max(found.summary.kurtosis, scan.kurtosis);
  }
  return found;
}

ComponentSummary summarise_component(const Component& component, InitialEstimate initial,
                                     const std::optional<Placement>& exact, double nanoseconds, Random random) {
  const Potential& potential = *component.potential;
  const double evaluations = nanoseconds / density_cost({component});
  ComponentSummary summary = std::move(initial.summary);
  locate(component, initial, exact, evaluations, random, summary);

  const Frame frame({summary.placement});
  const Mixture standard = frame.transform(Mixture{component});
  std::vector<Vector> standard_points;
  for (const Vector& x : summary.points) standard_points.push_back(frame.from_original(x, 0));
  summary.mean_curvature = mean_curvature(standard.potential(0), standard_points);
  estimate_integral(standard, standard_points, summary);
  if (const PerturbedGaussian* perturbed = as_perturbed(potential)) {
    summary.largest_curvature = largest_curvature(*perturbed, summary.placement.factor);
    return summary;
  }
  measure_stiffness(standard.potential(0), standard_points, random, summary);
  if (!summary.lacks_moment(4)) {
    summary.kurtosis = std::max(summary.kurtosis, largest_kurtosis(summary.points));
  }
  const EnergyProbe probe(potential);
  if (!exact) summary.outlying_share = outlying_share(component, probe, summary, standard_points, random);
  std::ranges::copy(hidden_barriers(probe, initial.bulk, summary, evaluations / 5, random),
                    std::back_inserter(summary.barriers));
  return summary;
}

}  // namespace shmc::study
