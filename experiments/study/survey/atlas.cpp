#include "experiments/study/survey/atlas.hpp"

#include <algorithm>
#include <cmath>
#include <numbers>

#include "experiments/study/survey/dense.hpp"
#include "experiments/study/survey/explore.hpp"
#include "experiments/study/survey/line.hpp"

namespace shmc::study {
namespace {

const double log_two_pi = std::log(2 * std::numbers::pi);

Matrix inverse(const Matrix& lower) { return solve_lower(lower, identity(lower.rows())); }

Portrait portray_gaussian(const Gaussian& gaussian, double log_weight) {
  return {.placement = {gaussian.mean(), inverse(gaussian.whitening())},
          .log_integral = log_weight + gaussian.log_normaliser()};
}

/// The variance along an axis is one over that diagonal entry of the precision. A quadratic part gives the rest.
Placement first_guess(const Potential& potential, const Vector& line_deviations) {
  const auto* perturbed = dynamic_cast<const PerturbedGaussian*>(&potential);
  const std::size_t d = potential.dimension();
  Matrix precision = perturbed != nullptr ? perturbed->base().precision() : Matrix(d, d);
  for (std::size_t k = 0; k < d; ++k) precision(k, k) = std::max(precision(k, k), std::pow(line_deviations[k], -2));
  const std::optional<Matrix> root = cholesky_factor(precision);
  if (!root) throw InputError("a component is too nearly singular for its scale to be found");
  return {potential.centre(), gram_factor(transposed(inverse(*root)))};
}

/// E ∇²U = E ∇U ∇U', by parts.
Matrix mean_curvature(const Potential& standard, const std::vector<Vector>& standard_points) {
  Matrix slopes(standard_points.size(), standard.dimension());
  for (std::size_t n = 0; n < slopes.rows(); ++n) {
    standard.gradient(standard_points[n], slopes.row(n));
    for (double& entry : slopes.row(n)) entry /= std::sqrt(static_cast<double>(slopes.rows()));
  }
  return gram(transposed(slopes));
}

/// The norm of the Hessian at z, by power iteration on differences of the gradient.
double curvature_at(const Potential& standard, const Vector& z, Random& random) {
  constexpr double nudge = 1e-4;
  Vector slope(z.size());
  standard.gradient(z, slope);
  Vector direction(z.size());
  for (double& entry : direction) entry = random.normal();
  double length = std::sqrt(dot(direction, direction));
  for (int round = 0; round < 8 && length > 0; ++round) {
    Vector beside = z;
    for (std::size_t k = 0; k < z.size(); ++k) beside[k] += nudge * direction[k] / length;
    standard.gradient(beside, direction);
    for (std::size_t k = 0; k < z.size(); ++k) direction[k] = (direction[k] - slope[k]) / nudge;
    length = std::sqrt(dot(direction, direction));
  }
  return length;
}

/// A long run goes further out than the points did, hence the factor 2.
Matrix largest_curvature(const Potential& standard, const std::vector<Vector>& standard_points, Random& random) {
  double largest = 1;
  for (const Vector& z : standard_points) largest = std::max(largest, curvature_at(standard, z, random));
  Matrix bound = identity(standard.dimension());
  for (std::size_t k = 0; k < bound.rows(); ++k) bound(k, k) = 2 * largest;
  return bound;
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

/// Finds the placement and the points. `evaluations` is how many energies and gradients it may take, roughly.
Portrait locate(const Component& component, const std::optional<Placement>& exact, double evaluations, Random& random) {
  const Potential& potential = *component.potential;
  const std::size_t d = potential.dimension();
  Portrait portrait;
  Vector jumps;
  const auto nodes = static_cast<std::size_t>(std::clamp(evaluations / static_cast<double>(d), 129.0, 8193.0));
  for (std::size_t axis = 0; axis < d; ++axis) {
    const Line line = scan_line(potential, axis, nodes);
    jumps.push_back(std::sqrt(line.variance));
    portrait.barrier_delay = std::max(portrait.barrier_delay, line.delay);
    if (line.delay > 10) portrait.kurtosis = std::max(portrait.kurtosis, line.kurtosis);
  }

  constexpr int rounds = 6;
  constexpr double evaluations_a_point = 17;
  const auto count = static_cast<std::size_t>(std::clamp(evaluations / evaluations_a_point / rounds, 50.0, 2000.0));
  portrait.placement = exact ? *exact : first_guess(potential, jumps);
  portrait.points = {potential.centre()};
  for (int round = 0; round < (exact ? 1 : rounds); ++round) {
    portrait.points = explore(component, portrait.placement, jumps, portrait.points.back(), count, random);
    if (!exact) portrait.placement = refit(portrait.placement, portrait.points);
  }
  return portrait;
}

Portrait portray(const Component& component, const std::optional<Placement>& exact, double evaluations, Random random) {
  Portrait portrait = locate(component, exact, evaluations, random);
  const Frame frame({portrait.placement});
  const Mixture standard = frame.transform(Mixture{component});
  std::vector<Vector> standard_points;
  double mean_log_density = 0;
  for (const Vector& x : portrait.points) {
    standard_points.push_back(frame.from_original(x, 0));
    mean_log_density += standard.log_density(standard_points.back(), 0) / static_cast<double>(portrait.points.size());
  }
  // log ∫ρ is E log ρ plus the entropy, which is taken to be a Gaussian's.
  const double entropy = static_cast<double>(standard.dimension()) * (log_two_pi + 1) / 2;
  portrait.log_integral = mean_log_density + entropy;
  portrait.mean_curvature = mean_curvature(standard.potential(0), standard_points);
  const auto* perturbed = dynamic_cast<const PerturbedGaussian*>(component.potential.get());
  portrait.largest_curvature = perturbed != nullptr ? largest_curvature(*perturbed, portrait.placement.factor)
                                                    : largest_curvature(standard.potential(0), standard_points, random);
  return portrait;
}

void weigh(Atlas& atlas) {
  const double peak = std::ranges::max(atlas.portraits, {}, &Portrait::log_integral).log_integral;
  double total = 0;
  for (const Portrait& portrait : atlas.portraits) total += std::exp(portrait.log_integral - peak);
  atlas.log_integral = peak + std::log(total);
  for (std::size_t i = 0; i < atlas.portraits.size(); ++i) {
    Portrait& portrait = atlas.portraits[i];
    portrait.mass = atlas.target ? atlas.target->masses[i] : std::exp(portrait.log_integral - atlas.log_integral);
  }
}

/// Those that do not matter hold, together, under a thousandth of the mass and of every variance.
void mark_those_that_matter(Atlas& atlas) {
  const std::size_t d = atlas.portraits.front().placement.centre.size();
  const double least_share = 1e-3 / static_cast<double>(atlas.portraits.size());
  atlas.mean.resize(d);
  atlas.variances.resize(d);
  for (Portrait& portrait : atlas.portraits) portrait.matters = portrait.mass >= least_share;
  for (std::size_t k = 0; k < d; ++k) {
    const auto contribution = [&](const Portrait& portrait) {
      return portrait.mass *
             std::pow(std::hypot(portrait.placement.centre[k] - atlas.mean[k], portrait.deviation(k)), 2);
    };
    for (const Portrait& portrait : atlas.portraits) atlas.mean[k] += portrait.mass * portrait.placement.centre[k];
    for (const Portrait& portrait : atlas.portraits) atlas.variances[k] += contribution(portrait);
    for (Portrait& portrait : atlas.portraits) {
      portrait.matters = portrait.matters || contribution(portrait) >= least_share * atlas.variances[k];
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

Vector Portrait::draw(Random& random) const {
  if (!points.empty()) return points[random.bits() % points.size()];
  Vector z(placement.centre.size());
  for (double& entry : z) entry = random.normal();
  Vector x = product(placement.factor, z);
  for (std::size_t k = 0; k < x.size(); ++k) x[k] += placement.centre[k];
  return x;
}

double density_cost(const Mixture& mixture) {
  const auto d = static_cast<double>(mixture.dimension());
  double cost = 0;
  for (std::size_t i = 0; i < mixture.regimes(); ++i) {
    cost += mixture.gaussian(i) != nullptr ? 30 + d * d / 2 : 80 + 20 * d + d * d;
  }
  return cost;
}

Atlas chart(const Mixture& mixture) {
  constexpr double nanoseconds = 1e9;
  const double evaluations = nanoseconds / density_cost(mixture);
  Atlas atlas{verify::exact_target(mixture), {}};
  for (std::size_t i = 0; i < mixture.regimes(); ++i) {
    const Component& component = mixture.components()[i];
    const Gaussian* gaussian = mixture.gaussian(i);
    atlas.portraits.push_back(gaussian != nullptr ? portray_gaussian(*gaussian, component.log_weight)
                                                  : portray(component, exact_placement(atlas.target, i), evaluations,
                                                            Random({derive_seed(0, "portrait"), i})));
  }
  weigh(atlas);
  mark_those_that_matter(atlas);
  return atlas;
}

}  // namespace shmc::study
