#pragma once

#include <cmath>
#include <cstdint>
#include <numeric>
#include <span>

#include <boost/random/exponential_distribution.hpp>
#include <boost/random/mersenne_twister.hpp>
#include <boost/random/normal_distribution.hpp>
#include <boost/random/uniform_01.hpp>

namespace shmc::verify {

/// The oracles' variates, from a Mersenne twister.
class Noise {
 public:
  explicit Noise(std::uint64_t seed) : engine_(seed) {}

  double uniform() { return boost::random::uniform_01<double>()(engine_); }
  double normal() { return boost::random::normal_distribution<double>()(engine_); }
  void fill_normal(std::span<double> values) {
    for (double& z : values) z = normal();
  }
  /// The time to the next event; infinite at rate 0.
  double wait(double rate) {
    return rate > 0 ? boost::random::exponential_distribution<double>(rate)(engine_) : HUGE_VAL;
  }
  std::size_t choose(std::span<const double> weights) {
    double left = uniform() * std::accumulate(weights.begin(), weights.end(), 0.0);
    std::size_t j = 0;
    while (j + 1 < weights.size() && (left -= weights[j]) >= 0) ++j;
    return j;
  }

 private:
  boost::random::mt19937_64 engine_;
};

}  // namespace shmc::verify
