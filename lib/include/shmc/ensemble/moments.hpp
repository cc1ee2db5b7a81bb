#pragma once

#include <cstdint>

namespace shmc {

/// A mergeable mean and variance. It holds centred sums (Welford; Chan, Golub and LeVeque), so a large mean costs the
/// variance no digits.
struct Moments {
  std::uint64_t count = 0;
  double mean = 0;
  double squared_deviations = 0;

  void add(double value) { merge({1, value, 0}); }
  void merge(const Moments& other);
  /// The unbiased sample variance; NaN for fewer than two values.
  [[nodiscard]] double variance() const;
  [[nodiscard]] double standard_error() const;
};

}  // namespace shmc
