// A density without an integral has a coordinate whose marginal has none. So each coordinate is moved outward, with the
// others held and then with the others following the valley of U. At a distance t the mass is at least about
// t exp(-U) times the widths across. Those widths are what tell a funnel, along whose neck U may fall for ever, from a
// slope, and they give a multivariate Student's law its true index.

#include "experiments/study/survey/tails.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <limits>
#include <numbers>

#include "verify/numerics/dense.hpp"

namespace shmc::study {
namespace {

constexpr std::size_t ray_points = 14;  // from one width to `farthest`
constexpr double min_index = 0.01;

struct Ray {
  const EnergyProbe& probe;
  const LocalRegion& bulk;
  std::size_t axis;
  double unit;  // the signed width
};

/// The last three points of the ray, or none if U has no finite value on the way.
std::vector<Vector> follow_ray(const Ray& ray, std::size_t iterations) {
  Vector across = ray.bulk.widths;
  across[ray.axis] = 0;
  const EnergyProbe::Metric metric = diagonal_metric(across);
  const Vector nudge = moved(ray.probe.beside({ray.bulk.x, ray.bulk.energy, across}), -1, ray.bulk.x);
  std::vector<Vector> path;
  for (std::size_t n = 0; n < ray_points; ++n) {
    Vector x = n == 0 ? ray.bulk.x : moved(ray.bulk.x, tail_stride, moved(path.back(), -1, ray.bulk.x));
    x[ray.axis] = ray.bulk.x[ray.axis] + ray.unit * std::pow(tail_stride, n);
    if (iterations > 0) x = ray.probe.descend(moved(std::move(x), 1, nudge), metric, iterations);
    if (!std::isfinite(ray.probe.energy(x))) return {};
    path.push_back(std::move(x));
  }
  return {path.end() - 3, path.end()};
}

/// So that a ripple counts alike at every point.
Vector lowest_nearby(const Ray& ray, Vector x) {
  Vector best = x;
  double least = ray.probe.energy(x);
  for (int n = 0; n < 64; ++n) {
    x[ray.axis] += ray.unit * (std::numbers::phi - 1);
    if (const double energy = ray.probe.energy(x); energy < least) std::tie(least, best) = std::pair(energy, x);
  }
  return best;
}

struct TailEstimate {
  Tail tail;
  double energy = 0;
  double log_mass = 0;
  bool steady = false;  ///< the last two strides gave one index
};

/// Empty where the density falls faster than any power that matters.
std::optional<TailEstimate> estimate_tail(const Ray& ray, const std::vector<Vector>& path) {
  constexpr double largest_index = 30;
  const double stride = std::log(tail_stride);
  const double max_rise = (static_cast<double>(ray.bulk.x.size()) + largest_index) * stride;
  if (path.empty() || ray.probe.energy(path[2]) - ray.probe.energy(path[1]) > max_rise + 100) return std::nullopt;
  std::array<double, 3> log_masses{};
  LocalRegion region = ray.bulk;
  for (std::size_t n = 0; n < 3; ++n) {
    region = ray.probe.measure(lowest_nearby(ray, path[n]), region.widths, ray.axis);
    log_masses.at(n) = region.log_mass() + static_cast<double>(n) * stride;
    if (!std::isfinite(log_masses.at(n))) return std::nullopt;
  }
  const double earlier = (log_masses[0] - log_masses[1]) / stride;
  const double later = (log_masses[1] - log_masses[2]) / stride;
  if (later > largest_index) return std::nullopt;
  return TailEstimate{
      {ray.axis, later, path[1], path[2]}, region.energy, log_masses[2], std::abs(later - earlier) < 0.5};
}

std::optional<TailEstimate> estimate_along(const Ray& ray, std::size_t iterations) {
  const std::vector<Vector> straight = follow_ray(ray, 0);
  std::optional<TailEstimate> held = estimate_tail(ray, straight);
  if (ray.bulk.x.size() == 1) return held;
  const std::vector<Vector> valley = follow_ray(ray, iterations);
  if (valley.empty() || (held && ray.probe.energy(valley[2]) > held->energy - 1)) return held;
  std::optional<TailEstimate> free = estimate_tail(ray, valley);
  // A descent that has not converged leaves masses that rise and fall at random.
  const bool sound = free && (free->steady || free->energy < ray.bulk.energy + 1);
  return sound && (!held || free->log_mass > held->log_mass) ? free : held;
}

}  // namespace

std::vector<Tail> heavy_tails(const EnergyProbe& probe, const LocalRegion& bulk, double evaluations) {
  constexpr double evaluations_per_iteration = 4;
  const auto descents = static_cast<double>(2 * bulk.x.size() * ray_points);
  const auto iterations =
      static_cast<std::size_t>(std::clamp(evaluations / descents / evaluations_per_iteration, 2.0, 100.0));
  std::vector<Tail> tails;
  for (std::size_t axis = 0; axis < bulk.x.size(); ++axis) {
    for (const double side : {1, -1}) {
      std::optional<TailEstimate> estimate = estimate_along({probe, bulk, axis, side * bulk.widths[axis]}, iterations);
      if (!estimate) continue;
      if (estimate->tail.index < min_index) probe.refuse(estimate->tail.far);
      tails.push_back(std::move(estimate->tail));
    }
  }
  return tails;
}

}  // namespace shmc::study
