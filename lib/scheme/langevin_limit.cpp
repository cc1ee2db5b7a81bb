#include <algorithm>
#include <cmath>
#include <limits>

#include "shmc/scheme/scheme.hpp"

namespace shmc {
namespace {

// The gradient of log max_i q_i(x) for density rates, where the largest exit rate is Σρ less the smallest ρ.
Vector uphill(const Mixture& mixture, const Vector& x) {
  Vector shares = mixture.shares(x);
  *std::ranges::min_element(shares) = 0;
  Vector direction(x.size());
  Vector gradient(x.size());
  for (std::size_t i = 0; i < shares.size(); ++i) {
    if (shares[i] == 0) continue;
    mixture.potential(i).gradient(x, gradient);
    for (std::size_t k = 0; k < x.size(); ++k) direction[k] -= shares[i] * gradient[k];
  }
  return direction;
}

double climb_exit_rate(const Model& model, Vector x) {
  constexpr int max_trials = 100;
  constexpr double negligible_gain = 1e-10;
  const auto height = [&](const Vector& at) { return Generator(model.mixture, model.rates, at).largest_exit_rate(); };
  const Gaussian* first = model.mixture.gaussian(0);
  double stride = first != nullptr ? first->covariance()(0, 0) : 1;
  double best = height(x);
  Vector direction = uphill(model.mixture, x);
  for (int trial = 0; trial < max_trials; ++trial) {
    Vector next = x;
    for (std::size_t k = 0; k < x.size(); ++k) next[k] += stride * direction[k];
    const double gain = height(next) - best;
    if (std::abs(gain) <= negligible_gain * best) break;
    stride *= gain > 0 ? 1.5 : 0.25;
    if (gain <= 0) continue;
    best += gain;
    x = next;
    direction = uphill(model.mixture, x);
  }
  return best;
}

}  // namespace

double largest_langevin_step(const Model& model) {
  const std::size_t m = model.mixture.regimes();
  if (m == 1 || model.rates.custom) return std::numeric_limits<double>::infinity();
  // The bounded families approach their bounds in the tails, where one component is negligible beside the others.
  const RateTraits family = traits(model.rates.family);
  if (family.bounded) return 1 / (model.rates.scale * static_cast<double>(family.by_destination ? 1 : m - 1));
  double highest = 0;
  for (std::size_t i = 0; i < m; ++i) {
    highest = std::max(highest, climb_exit_rate(model, model.mixture.potential(i).centre()));
  }
  return 1 / highest;
}

}  // namespace shmc
