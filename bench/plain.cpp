#include "bench/plain.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <numbers>
#include <random>

namespace shmc::bench {
namespace {

using Pair = std::array<double, 2>;

struct Well {
  double weight;
  Pair mean;
  double xx, xy, yy;  // of the precision

  [[nodiscard]] Pair slope(const Pair& x) const {
    const Pair y{x[0] - mean[0], x[1] - mean[1]};
    return {xx * y[0] + xy * y[1], xy * y[0] + yy * y[1]};
  }
  [[nodiscard]] double density(const Pair& x) const {
    const Pair g = slope(x);
    return weight * std::exp(-(g[0] * (x[0] - mean[0]) + g[1] * (x[1] - mean[1])) / 2);
  }
};

constexpr std::array wells{Well{0.7, {1, 1}, 0.5 / 0.99, -0.1 / 0.99, 2 / 0.99},
                           Well{0.5, {-2, -1}, 1 / 0.99, 0.1 / 0.99, 1 / 0.99}};
constexpr double eta = wells[0].weight;
constexpr double cos_and_sin = std::numbers::sqrt2 / 2;

class Plain {
 public:
  explicit Plain(double h) : h_(h), refreshments_(h / 2), ticks_(eta * h / 2) {}

  double squared_norm_after(std::uint64_t steps) {
    x_ = {1, 1};
    v_ = {0, 0};
    regime_ = 1;
    for (std::uint64_t n = 0; n < steps; ++n) {
      switch_regime();
      fly();
      const Pair g = wells[regime_].slope(x_);
      v_ = {v_[0] - h_ * g[0], v_[1] - h_ * g[1]};
      fly();
      switch_regime();
    }
    return x_[0] * x_[0] + x_[1] * x_[1];
  }

 private:
  void switch_regime() {
    for (int ticks = ticks_(engine_); ticks > 0; --ticks) {
      regime_ ^= uniform_(engine_) * eta < wells[1 - regime_].density(x_) ? 1U : 0U;
    }
  }

  // Jump by jump, which at these step sizes is faster than the Cholesky form. More than 32 jumps have probability
  // 1e-48.
  void fly() {
    std::array<double, 32> times;
    const std::size_t jumps = std::min(static_cast<std::size_t>(refreshments_(engine_)), times.size());
    for (std::size_t i = 0; i < jumps; ++i) times[i] = uniform_(engine_) * h_ / 2;
    if (jumps > 1) std::sort(times.begin(), times.begin() + jumps);
    double now = 0;
    for (std::size_t i = 0; i < jumps; now = times[i++]) {
      for (std::size_t k = 0; k < 2; ++k) {
        x_[k] += (times[i] - now) * v_[k];
        v_[k] = cos_and_sin * (v_[k] + normal_(engine_));
      }
    }
    for (std::size_t k = 0; k < 2; ++k) x_[k] += (h_ / 2 - now) * v_[k];
  }

  double h_;
  Pair x_{};
  Pair v_{};
  std::size_t regime_ = 0;
  std::mt19937_64 engine_{std::random_device{}()};
  std::uniform_real_distribution<double> uniform_;
  std::normal_distribution<double> normal_;
  std::poisson_distribution<int> refreshments_;
  std::poisson_distribution<int> ticks_;
};

}  // namespace

double plain_sebes(double h, std::uint64_t steps, std::uint64_t trajectories) {
  Plain plain(h);
  double sum = 0;
  for (std::uint64_t n = 0; n < trajectories; ++n) sum += plain.squared_norm_after(steps);
  return sum / static_cast<double>(trajectories);
}

}  // namespace shmc::bench
