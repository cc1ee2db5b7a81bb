#include "experiments/study/survey/explore.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>

#include "shmc/model/cancellation.hpp"
#include "verify/numerics/dense.hpp"

namespace shmc::study {
namespace {

/// The walk takes place in z, where x = centre + factor · z.
class PreconditionedHmc {
 public:
  PreconditionedHmc(const Component& component, const Placement& placement, const Vector& start, Random& random)
      : frame_({placement}),
        placed_(frame_.transform(Mixture{component})),
        random_(random),
        z_(frame_.from_original(start, 0)),
        energy_(placed_.potential(0).energy(z_)) {}

  /// The step size drifts toward an acceptance rate of 0.8.
  void hmc_step() {
    constexpr int leapfrog_steps = 8;
    const double step = step_ * (0.5 + random_.uniform());
    Vector z = z_;
    Vector v(z.size());
    Vector slope(z.size());
    for (double& entry : v) entry = random_.normal();
    const double kinetic = dot(v, v) / 2;
    const double unstable = 100 * (static_cast<double>(z.size()) + 10);
    for (int n = 0; n < leapfrog_steps; ++n) {
      if (!(dot(v, v) < unstable)) {
        step_ *= 0.5;
        return;
      }
      for (std::size_t k = 0; k < z.size(); ++k) z[k] += step / 2 * v[k];
      cancellation_point();
      placed_.potential(0).gradient(z, slope);
      for (std::size_t k = 0; k < z.size(); ++k) {
        v[k] -= step * slope[k];
        z[k] += step / 2 * v[k];
      }
    }
    step_ *= propose(std::move(z), dot(v, v) / 2 - kinetic) ? 1.05 : 0.82;
  }

  void jump(std::size_t axis, double length) {
    Vector x = position();
    x[axis] += 2 * length * random_.normal();
    propose(frame_.from_original(x, 0), 0);
  }

  [[nodiscard]] Vector position() const { return frame_.to_original(z_, 0); }

 private:
  bool propose(Vector z, double kinetic_change) {
    const double energy = placed_.potential(0).energy(z);
    if (!std::isfinite(energy) || !(random_.exponential() > energy - energy_ + kinetic_change)) return false;
    z_ = std::move(z);
    energy_ = energy;
    return true;
  }

  Frame frame_;
  Mixture placed_;
  Random& random_;
  Vector z_;
  double energy_;
  double step_ = 0.2;
};

/// Equal, but for points beyond three times the median distance from the median: those count as if they lay there.
Vector robust_weights(const std::vector<Vector>& points) {
  const auto median = [](Vector values) {
    const auto middle = values.begin() + std::ssize(values) / 2;
    std::ranges::nth_element(values, middle);
    return *middle;
  };
  Vector squares(points.size());
  Vector column(points.size());
  for (std::size_t k = 0; k < points.front().size(); ++k) {
    for (std::size_t n = 0; n < points.size(); ++n) column[n] = points[n][k];
    const double centre = median(column);
    for (std::size_t n = 0; n < points.size(); ++n) squares[n] += std::pow(column[n] - centre, 2);
  }
  const double limit = 9 * median(squares);
  for (double& square : squares) square = square > limit ? limit / square : 1;
  return squares;
}

struct WeightedMoments {
  Vector mean;
  Matrix covariance;
};

/// With a trace of the identity added, so that the covariance has an inverse.
WeightedMoments weighted_moments(const std::vector<Vector>& points, const Vector& weights) {
  constexpr double min_variance = 1e-6;
  const std::size_t d = points.front().size();
  const double total = std::accumulate(weights.begin(), weights.end(), 0.0);
  Vector mean(d);
  for (std::size_t n = 0; n < points.size(); ++n) mean = moved(std::move(mean), weights[n] / total, points[n]);
  Matrix offsets(d, points.size());
  for (std::size_t n = 0; n < points.size(); ++n) {
    for (std::size_t k = 0; k < d; ++k) offsets(k, n) = (points[n][k] - mean[k]) * std::sqrt(weights[n] / total);
  }
  Matrix covariance = gram(offsets);
  for (std::size_t k = 0; k < d; ++k) covariance(k, k) += min_variance;
  return {std::move(mean), std::move(covariance)};
}

std::vector<Vector> standardised(const Placement& placement, std::vector<Vector> points) {
  const Frame frame({placement});
  for (Vector& x : points) x = frame.from_original(x, 0);
  return points;
}

/// The placement whose mean, and a factor of whose covariance, are these in the standard coordinates of `outer`.
Placement composed(const Placement& outer, const Vector& mean, const Matrix& factor) {
  Placement inner{Frame({outer}).to_original(mean, 0), gram_factor(product(outer.factor, factor))};
  return std::isfinite(log_determinant(inner.factor)) ? inner : outer;
}

}  // namespace

std::vector<Vector> explore(const Component& component, const Placement& placement, const Vector& jumps,
                            const Vector& start, std::size_t count, Random& random) {
  constexpr std::size_t discarded = 50;
  constexpr std::size_t jumps_per_flight = 8;
  PreconditionedHmc sampler(component, placement, start, random);
  std::vector<Vector> points;
  for (std::size_t n = 0; n < discarded + count; ++n) {
    sampler.hmc_step();
    for (std::size_t j = 0; j < jumps_per_flight; ++j) {
      const std::size_t axis = (n * jumps_per_flight + j) % jumps.size();
      sampler.jump(axis, jumps[axis]);
    }
    if (n >= discarded) points.push_back(sampler.position());
  }
  return points;
}

// With G = R R', the solution of Σ G Σ = X is inv(R)' √(R' X R) inv(R).
Placement balanced(const Potential& potential, const Placement& placement, const std::vector<Vector>& points) {
  const Matrix to_standard_slope = transposed(placement.factor);
  std::vector<Vector> slopes;
  Vector slope(potential.dimension());
  for (const Vector& x : points) {
    cancellation_point();
    potential.gradient(x, slope);
    slopes.push_back(product(to_standard_slope, slope));
  }
  const std::vector<Vector> z = standardised(placement, points);
  const Vector weights = robust_weights(z);
  const WeightedMoments positions = weighted_moments(z, weights);
  const std::optional<Matrix> root = cholesky_factor(weighted_moments(slopes, weights).covariance);
  if (!root) return placement;
  const Matrix inner = power(product(transposed(*root), product(positions.covariance, *root)), 0.25);
  return composed(placement, positions.mean, product(transposed(solve_lower(*root, identity(root->rows()))), inner));
}

double kurtosis(std::span<const double> values) {
  const auto count = static_cast<double>(values.size());
  const double mean = std::accumulate(values.begin(), values.end(), 0.0) / count;
  double second = 0;
  double fourth = 0;
  for (const double value : values) {
    const double square = (value - mean) * (value - mean);
    second += square;
    fourth += square * square;
  }
  return second > 0 ? count * fourth / (second * second) : 0;
}

// The variances of n independent standard points, along their principal axes, lie within (1 ± √(d/n))², by Marchenko
// and Pastur. Half of the points are taken to be independent.
std::optional<Matrix> isotropic_within_noise(const Matrix& covariance, std::size_t points) {
  const Vector variances = eigenvalues(covariance);
  const auto d = static_cast<double>(variances.size());
  const double usual = std::accumulate(variances.begin(), variances.end(), 0.0) / d;
  const double noise = std::sqrt(2 * d / static_cast<double>(points));
  if (!(std::sqrt(variances.back() / usual) < 1 + noise && std::sqrt(variances.front() / usual) > 1 - noise)) {
    return std::nullopt;
  }
  return identity(variances.size(), usual);
}

// In z the present covariance is the identity, and it counts as 2d points.
Placement refit(const Placement& placement, const std::vector<Vector>& points, bool robustly) {
  const std::vector<Vector> z = standardised(placement, points);
  auto [mean, covariance] = weighted_moments(z, robustly ? robust_weights(z) : Vector(z.size(), 1));
  if (const auto round = isotropic_within_noise(covariance, z.size()))
    return composed(placement, mean, power(*round, 0.5));
  const double kept = static_cast<double>(2 * mean.size()) / static_cast<double>(z.size() + 2 * mean.size());
  for (std::size_t j = 0; j < mean.size(); ++j) {
    for (double& entry : covariance.row(j)) entry *= 1 - kept;
    covariance(j, j) += kept;
  }
  return composed(placement, mean, power(covariance, 0.5));
}

}  // namespace shmc::study
