#include "experiments/study/survey/explore.hpp"

#include <algorithm>
#include <cmath>

#include "experiments/study/survey/dense.hpp"

namespace shmc::study {
namespace {

/// The walk takes place in z, where x = centre + factor · z.
class Explorer {
 public:
  Explorer(const Component& component, const Placement& placement, const Vector& start, Random& random)
      : frame_({placement}),
        placed_(frame_.transform(Mixture{component})),
        random_(random),
        z_(frame_.from_original(start, 0)),
        energy_(placed_.potential(0).energy(z_)) {}

  /// The step size drifts toward an acceptance rate of 0.8.
  void fly() {
    constexpr int leaps = 8;
    const double step = step_ * (0.5 + random_.uniform());
    Vector z = z_;
    Vector v(z.size());
    Vector slope(z.size());
    for (double& entry : v) entry = random_.normal();
    const double kinetic = dot(v, v) / 2;
    for (int leap = 0; leap < leaps; ++leap) {
      for (std::size_t k = 0; k < z.size(); ++k) z[k] += step / 2 * v[k];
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
    if (!(random_.exponential() > energy - energy_ + kinetic_change)) return false;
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

}  // namespace

std::vector<Vector> explore(const Component& component, const Placement& placement, const Vector& jumps,
                            const Vector& start, std::size_t count, Random& random) {
  constexpr std::size_t discarded = 50;
  constexpr std::size_t jumps_a_flight = 8;
  Explorer explorer(component, placement, start, random);
  std::vector<Vector> points;
  for (std::size_t n = 0; n < discarded + count; ++n) {
    explorer.fly();
    for (std::size_t j = 0; j < jumps_a_flight; ++j) {
      const std::size_t axis = (n * jumps_a_flight + j) % jumps.size();
      explorer.jump(axis, jumps[axis]);
    }
    if (n >= discarded) points.push_back(explorer.position());
  }
  return points;
}

// In z the present covariance is the identity, and it counts as 2d points.
Placement refit(const Placement& placement, const std::vector<Vector>& points) {
  const Frame frame({placement});
  const std::size_t d = placement.centre.size();
  const auto count = static_cast<double>(points.size());
  const double prior = 2 * static_cast<double>(d);
  Matrix z(d, points.size());
  Vector mean(d);
  for (std::size_t n = 0; n < points.size(); ++n) {
    const Vector standard = frame.from_original(points[n], 0);
    for (std::size_t k = 0; k < d; ++k) mean[k] += (z(k, n) = standard[k]) / count;
  }
  for (std::size_t k = 0; k < d; ++k) {
    for (double& entry : z.row(k)) entry = (entry - mean[k]) / std::sqrt(count + prior);
  }
  Matrix covariance = gram(z);
  for (std::size_t k = 0; k < d; ++k) covariance(k, k) += prior / (count + prior);
  const std::optional<Matrix> factor = cholesky_factor(covariance);
  return factor ? Placement{frame.to_original(mean, 0), product(placement.factor, *factor)} : placement;
}

}  // namespace shmc::study
