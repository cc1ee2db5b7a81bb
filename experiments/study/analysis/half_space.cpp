#include "experiments/study/analysis/half_space.hpp"

#include <algorithm>
#include <cmath>

#include "shmc/io/model_file.hpp"
#include "verify/oracle/algebra.hpp"
#include "verify/stats/distributions.hpp"

namespace shmc::study {
namespace {

using verify::dot;

struct Node {
  double at = 0;
  double weight = 0;
};

/// Takahasi and Mori's tanh-sinh rule, which converges exponentially though the integrand is cut off at an end.
std::vector<Node> tanh_sinh_nodes(double low, double high, int count) {
  constexpr double reach = 3.2;  // the weights beyond are below 1e-15
  const double spacing = 2 * reach / count;
  std::vector<Node> nodes;
  for (int n = 0; n <= count && low < high; ++n) {
    const double t = n * spacing - reach;
    const double u = std::sinh(t) * std::acos(0.0);
    nodes.push_back({low + (high - low) * (1 + std::tanh(u)) / 2,
                     (high - low) * spacing * std::cosh(t) / std::pow(std::cosh(u), 2)});
  }
  return nodes;
}

/// Coordinates in which the boundary is a grid plane: s = normal · (x - m) replaces the coordinate on which it depends
/// most. The map is linear, so its Jacobian cancels in a ratio.
class Slices {
 public:
  Slices(const Mixture& mixture, std::size_t regime, const Vector& normal, double deviation)
      : potential_(mixture.potential(regime)), normal_(normal), centre_(potential_.centre()) {
    // Outside this box exp(-U) is below e⁻³⁰ of its value at the centre.
    const auto [amplitude, frequency, quartic] = perturbation(mixture, regime);
    const double energy = 30 + 2 * std::abs(amplitude) * static_cast<double>(normal.size());
    const double radius = std::pow(energy / std::max(quartic, 1e-300), 0.25);
    for (std::size_t k = 0; k < normal.size(); ++k) {
      const double variance = gaussian_part(mixture, regime).covariance()(k, k);
      half_widths_.push_back(std::min(radius, std::sqrt(2 * energy * variance)));
      if (std::abs(normal[k]) * half_widths_[k] > std::abs(normal[pivot_]) * half_widths_[pivot_]) pivot_ = k;
    }
    reach_ = std::min(radius * std::sqrt(dot(normal, normal)), std::sqrt(2 * energy) * deviation);
  }

  [[nodiscard]] double share_above(double s, int points) const {
    const double boundary = std::clamp(s, -reach_, reach_);
    const double above = integral(boundary, reach_, points);
    return above / (above + integral(-reach_, boundary, points));
  }

 private:
  [[nodiscard]] double integral(double low, double high, int points) const {
    double sum = 0;
    for (const auto& [s, weight] : tanh_sinh_nodes(low, high, 3 * points)) sum += weight * slice(s, points);
    return sum;
  }

  /// The trapezoidal rule over the plane at s.
  [[nodiscard]] double slice(double s, int points) const {
    const std::size_t d = centre_.size();
    const double level = potential_.energy(centre_);
    double sum = 0;
    Vector x(d);
    for (int node = 0; node < std::pow(points, d - 1); ++node) {
      double remaining = s;
      int rest = node;
      for (std::size_t k = 0; k < d; ++k) {
        if (k == pivot_) continue;
        const double shift = half_widths_[k] * (2.0 * (rest % points) / (points - 1) - 1);
        x[k] = centre_[k] + shift;
        remaining -= normal_[k] * shift;
        rest /= points;
      }
      x[pivot_] = centre_[pivot_] + remaining / normal_[pivot_];
      sum += std::exp(level - potential_.energy(x));
    }
    return sum;
  }

  const Potential& potential_;
  const Vector& normal_;
  Vector centre_;
  Vector half_widths_;
  std::size_t pivot_ = 0;
  double reach_ = 0;  // of s
};

}  // namespace

std::optional<double> half_space_share(const Mixture& mixture, std::size_t regime, const Vector& normal,
                                       double offset) {
  const Gaussian& gaussian = gaussian_part(mixture, regime);
  double variance = 0;
  for (std::size_t k = 0; k < normal.size(); ++k) variance += normal[k] * dot(gaussian.covariance().row(k), normal);
  const double distance = offset - dot(normal, gaussian.mean());
  if (mixture.gaussian(regime) != nullptr) return verify::normal_tail(distance / std::sqrt(variance));
  if (normal.size() > 3) return std::nullopt;

  const Slices slices(mixture, regime, normal, std::sqrt(variance));
  double coarse = -1;
  for (int points = 32; std::pow(points, normal.size()) < 3e6; points += points / 2 + 1) {
    const double fine = slices.share_above(distance, points);
    if (std::abs(fine - coarse) < 1e-9) return fine;
    coarse = fine;
  }
  return std::nullopt;
}

}  // namespace shmc::study
