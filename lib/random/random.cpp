#include "shmc/random.hpp"

#include <Random123/philox.h>

#include <algorithm>
#include <cmath>
#include <numbers>
#include <numeric>
#include <utility>

#include "lib/random/philox.hpp"
#include "lib/random/pick.hpp"
#include "lib/require.hpp"

namespace shmc {

std::array<std::uint64_t, 2> detail::philox(std::uint64_t key, std::uint64_t counter_low, std::uint64_t counter_high) {
  const auto low = [](std::uint64_t word) { return static_cast<std::uint32_t>(word); };
  const auto high = [](std::uint64_t word) { return static_cast<std::uint32_t>(word >> 32U); };
  const auto out = r123::Philox4x32()({{low(counter_low), high(counter_low), low(counter_high), high(counter_high)}},
                                      {{low(key), high(key)}});
  return {out[0] | std::uint64_t{out[1]} << 32U, out[2] | std::uint64_t{out[3]} << 32U};
}

std::uint64_t derive_seed(std::uint64_t seed, std::string_view label) {
  auto digest = detail::philox(seed, label.size(), ~std::uint64_t{0});
  for (const char letter : label)
    digest = detail::philox(seed, digest[0] ^ static_cast<unsigned char>(letter), digest[1]);
  return digest[0];
}

std::size_t pick(std::span<const double> weights, double u) {
  const double total = std::accumulate(weights.begin(), weights.end(), 0.0);
  detail::require(total > 0 && std::isfinite(total), "cannot pick from weights that sum to ", total);
  detail::require(std::ranges::min(weights) >= 0, "cannot pick from a negative weight");
  return detail::first_beyond(u * total, weights.size(), [&](std::size_t j) { return weights[j]; });
}

std::uint64_t Random::bits() {
  if (drawn_ % 2 == 0) words_ = detail::philox(stream_.seed, detail::counter_of(stream_, drawn_ / 2), stream_.index);
  return words_[drawn_++ % 2];
}

// Box and Muller: a standard normal pair has the radius √(-2 log u) and a uniform direction.
double Random::normal() {
  if (std::exchange(has_spare_, !has_spare_)) return spare_;
  const double radius = std::sqrt(2 * exponential());
  const double angle = 2 * std::numbers::pi * uniform();
  spare_ = radius * std::sin(angle);
  return radius * std::cos(angle);
}

double Random::exponential() { return -std::log(uniform()); }

std::uint64_t Random::poisson(double mean) {
  detail::require(mean >= 0 && mean <= max_events, "a Poisson mean must lie between 0 and ", max_events, ", not ",
                  mean);
  std::uint64_t count = 0;
  while ((mean -= exponential()) > 0) ++count;
  return count;
}

}  // namespace shmc
