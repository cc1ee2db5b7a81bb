#include "experiments/study/survey/portrait.hpp"

#include <algorithm>
#include <cmath>
#include <numbers>
#include <utility>

#include <boost/math/special_functions/gamma.hpp>

#include "experiments/study/survey/barriers.hpp"
#include "experiments/study/survey/explore.hpp"
#include "experiments/study/survey/line.hpp"
#include "shmc/model/cancellation.hpp"
#include "verify/numerics/dense.hpp"

namespace shmc::study {
namespace {

/// Its tails are Gaussian or lighter, and its wells lie along the axes.
const PerturbedGaussian* as_perturbed(const Potential& potential) {
  return dynamic_cast<const PerturbedGaussian*>(&potential);
}

/// The variance along an axis is one over that diagonal entry of the precision. A quadratic part gives the rest.
Placement first_guess(const Potential& potential, const Sketch& sketch) {
  const PerturbedGaussian* perturbed = as_perturbed(potential);
  const std::size_t d = potential.dimension();
  Matrix precision = perturbed != nullptr ? perturbed->base().precision() : Matrix(d, d);
  for (std::size_t k = 0; k < d; ++k) precision(k, k) = std::max(precision(k, k), std::pow(sketch.deviations[k], -2));
  const std::optional<Matrix> root = cholesky_factor(precision);
  if (!root) throw InputError("it is too nearly singular for its scale to be found");
  return {sketch.bulk.x, gram_factor(transposed(solve_lower(*root, identity(d))))};
}

/// A flat direction that lies along no axis shows as a placement that never stops growing.
void require_bounded(const Potential& potential, const Sketch& sketch, const Portrait& portrait) {
  if (as_perturbed(potential) != nullptr || portrait.lacks_moment(2)) return;
  for (std::size_t k = 0; k < potential.dimension(); ++k) {
    if (portrait.deviation(k) > farthest * sketch.deviations[k]) Terrain(potential).refuse(portrait.points.back());
  }
}

/// Finds the placement and the points: short walks until the placement settles, then long ones.
void locate(const Component& component, const Sketch& sketch, const std::optional<Placement>& exact, double evaluations,
            Random& random, Portrait& portrait) {
  constexpr int max_short_walks = 12;
  constexpr int long_walks = 2;
  constexpr double evaluations_per_point = 18;
  const Potential& potential = *component.potential;
  const auto few = 50 + 2 * potential.dimension();
  const auto many =
      std::max(2 * few, static_cast<std::size_t>(std::min(evaluations / evaluations_per_point / 3, 3000.0)));
  const auto walk = [&](std::size_t count) {
    portrait.points = explore(component, portrait.placement, sketch.deviations, portrait.points.back(), count, random);
  };
  portrait.placement = exact ? *exact : first_guess(potential, sketch);
  portrait.points = {sketch.bulk.x};
  if (exact) return walk(many);

  for (int n = 0; n < max_short_walks; ++n) {
    walk(few);
    const Placement before =
        std::exchange(portrait.placement, balanced(potential, portrait.placement, portrait.points));
    require_bounded(potential, sketch, portrait);
    const Vector growth = eigenvalues(gram(solve_lower(before.factor, portrait.placement.factor)));
    if (n > 0 && growth.front() > 0.25 && growth.back() < 4) break;
  }
  for (int n = 0; n < long_walks; ++n) {
    walk(many);
    portrait.placement =
        refit(balanced(potential, portrait.placement, portrait.points), portrait.points, portrait.lacks_moment(4));
  }
  require_bounded(potential, sketch, portrait);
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
double curvature_at(const Potential& standard, const Vector& z, double nudge, Random& random) {
  Vector slope(z.size());
  cancellation_point();
  standard.gradient(z, slope);
  Vector direction(z.size());
  for (double& entry : direction) entry = random.normal();
  double length = std::sqrt(dot(direction, direction));
  for (int round = 0; round < 8 && std::isnormal(length); ++round) {
    standard.gradient(moved(z, nudge / length, direction), direction);
    for (std::size_t k = 0; k < z.size(); ++k) direction[k] = (direction[k] - slope[k]) / nudge;
    length = std::sqrt(dot(direction, direction));
  }
  return std::isfinite(length) ? length : 0;
}

/// A long run goes further out than the points did, so the largest is raised by its lead over the median.
void measure_stiffness(const Potential& standard, const std::vector<Vector>& standard_points, Random& random,
                       Portrait& portrait) {
  const double typical = std::max(eigenvalues(portrait.mean_curvature).back(), 1e-3);
  Vector curvatures;
  for (const Vector& z : standard_points) {
    curvatures.push_back(curvature_at(standard, z, 0.25 / std::sqrt(typical), random));
  }
  portrait.stiffest =
      portrait.points[static_cast<std::size_t>(std::ranges::max_element(curvatures) - curvatures.begin())];
  std::ranges::sort(curvatures);
  const double median = curvatures[curvatures.size() / 2];
  const double largest = std::max(2 * curvatures.back() - median, typical);
  portrait.stiffening = curvatures.back() / std::max(median, 1.0);
  portrait.largest_curvature = identity(standard.dimension(), largest);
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
void estimate_integral(const Mixture& standard, const std::vector<Vector>& standard_points, Portrait& portrait) {
  double most = static_cast<double>(standard.dimension()) * (std::log(2 * std::numbers::pi) + 1) / 2;
  for (const Vector& z : standard_points)
    most += standard.log_density(z, 0) / static_cast<double>(standard_points.size());
  double gap = 0;
  for (const double curvature : eigenvalues(portrait.mean_curvature)) gap += std::log(std::max(curvature, 1e-3)) / 2;
  portrait.log_integral = most - gap / 2;
  portrait.log_integral_doubt = std::abs(gap) / 2;
}

/// By importance sampling, in directions at random and at up to a thousand times the radius of the furthest point.
double outlying_share(const Component& component, const Terrain& terrain, const Portrait& portrait,
                      const std::vector<Vector>& standard_points, Random& random) {
  constexpr int draws = 2000;
  const double log_range = std::log(1000);
  const Frame frame({portrait.placement});
  const auto d = static_cast<double>(portrait.placement.centre.size());
  double furthest = 0;
  for (const Vector& z : standard_points) furthest = std::max(furthest, std::sqrt(dot(z, z)));
  const double log_sphere = std::log(2) + d / 2 * std::log(std::numbers::pi) - boost::math::lgamma(d / 2);
  const double log_unit = component.log_weight + log_determinant(portrait.placement.factor) + log_sphere -
                          (portrait.log_integral + portrait.log_integral_doubt);
  double ratio = 0;
  Vector z(portrait.placement.centre.size());
  for (int n = 0; n < draws; ++n) {
    for (double& entry : z) entry = random.normal();
    const double radius = furthest * std::exp(log_range * (n + 0.5) / draws);
    const Vector x = frame.to_original(moved(Vector(z.size()), radius / std::sqrt(dot(z, z)), z), 0);
    ratio += std::exp(log_unit + d * std::log(radius) - terrain.energy(x)) * log_range / draws;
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

Sketch sketch(const Potential& potential, double nanoseconds) {
  const std::size_t d = potential.dimension();
  const double evaluations = nanoseconds / energy_cost(potential);
  Sketch found{{potential.centre()}};
  if (as_perturbed(potential) == nullptr) {
    const Terrain terrain(potential);
    found.bulk = terrain.foothold();
    found.portrait.tails = heavy_tails(terrain, found.bulk, evaluations / 2);
  }
  const Vector through = found.bulk.widths.empty() ? found.bulk.x : Terrain(potential).beside(found.bulk);
  const auto nodes = static_cast<std::size_t>(std::clamp(evaluations / static_cast<double>(4 * d), 129.0, 8193.0));
  for (std::size_t axis = 0; axis < d; ++axis) {
    const Line line = scan_line(potential, through, axis, nodes);
    const Vector normal = axis_vector(d, axis);
    found.deviations.push_back(std::sqrt(line.variance));
    if (line.delay > 1) found.portrait.barriers.push_back({moved(through, line.pass, normal), normal, line.delay});
    if (line.delay > high_delay) found.portrait.kurtosis = std::max(found.portrait.kurtosis, line.kurtosis);
  }
  return found;
}

Portrait portray(const Component& component, Sketch sketch, const std::optional<Placement>& exact, double nanoseconds,
                 Random random) {
  const Potential& potential = *component.potential;
  const double evaluations = nanoseconds / density_cost({component});
  Portrait portrait = std::move(sketch.portrait);
  locate(component, sketch, exact, evaluations, random, portrait);

  const Frame frame({portrait.placement});
  const Mixture standard = frame.transform(Mixture{component});
  std::vector<Vector> standard_points;
  for (const Vector& x : portrait.points) standard_points.push_back(frame.from_original(x, 0));
  portrait.mean_curvature = mean_curvature(standard.potential(0), standard_points);
  estimate_integral(standard, standard_points, portrait);
  if (const PerturbedGaussian* perturbed = as_perturbed(potential)) {
    portrait.largest_curvature = largest_curvature(*perturbed, portrait.placement.factor);
    return portrait;
  }
  measure_stiffness(standard.potential(0), standard_points, random, portrait);
  if (!portrait.lacks_moment(4)) {
    portrait.kurtosis = std::max(portrait.kurtosis, largest_kurtosis(portrait.points));
  }
  const Terrain terrain(potential);
  if (!exact) portrait.outlying_share = outlying_share(component, terrain, portrait, standard_points, random);
  std::ranges::copy(hidden_barriers(terrain, sketch.bulk, portrait, evaluations / 5, random),
                    std::back_inserter(portrait.barriers));
  return portrait;
}

}  // namespace shmc::study
