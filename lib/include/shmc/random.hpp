#pragma once

#include <array>
#include <cstddef>
#include <cstdint>
#include <span>
#include <string_view>

namespace shmc {

/// Names a random stream. The fields are separate words of Philox's key and counter, so two streams that differ in
/// any field do not overlap in their first 2⁴⁹ words.
struct Stream {
  std::uint64_t seed = 1;
  std::uint64_t index = 0;  ///< a block of trajectories, or a chain
  std::uint16_t part = 0;
};

/// The seed for one named piece of work under a common seed, such as a row of a table.
std::uint64_t derive_seed(std::uint64_t seed, std::string_view label);

/// The midpoint of one of 2⁵² equal cells, so strictly inside (0, 1).
constexpr double uniform_from_bits(std::uint64_t bits) { return (static_cast<double>(bits >> 12U) + 0.5) * 0x1p-52; }

/// The smallest j whose cumulative weight exceeds u Σ weights. For u in [0, 1] its weight is never 0.
std::size_t pick(std::span<const double> weights, double u);

/// Variates from a Philox4x32-10 stream, exact to rounding and independent of the standard library's distributions.
class Random {
 public:
  explicit Random(Stream stream) : stream_(stream) {}

  std::uint64_t bits();
  double uniform() { return uniform_from_bits(bits()); }
  double normal();
  double exponential();
  /// Takes time in proportion to the mean, as does any use of the count. Refuses a mean above `max_events`.
  std::uint64_t poisson(double mean);

 private:
  Stream stream_;
  std::uint64_t drawn_ = 0;
  std::array<std::uint64_t, 2> words_{};
  double spare_ = 0;
  bool has_spare_ = false;
};

/// The most refreshments or switching jumps that one substep may be expected to simulate.
inline constexpr double max_events = 1e6;

}  // namespace shmc
