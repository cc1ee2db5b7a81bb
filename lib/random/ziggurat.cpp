#include "lib/random/ziggurat.hpp"

#include <algorithm>
#include <limits>
#include <numbers>

namespace shmc::detail {
namespace {

// Marsaglia (1964): an exponential proposal of rate x, thinned by exp(-excess²/2).
double draw_normal_tail(double x, Random& random) {
  while (true) {
    const double excess = random.exponential() / x;
    if (2 * random.exponential() > excess * excess) return x + excess;
  }
}

}  // namespace

const Ziggurat& Ziggurat::normal() {
  static const Ziggurat ziggurat({
      .density = [](double x) { return std::exp(-x * x / 2); },
      .inverse = [](double y) { return std::sqrt(-2 * std::log(y)); },
      .area_beyond = [](double x) { return std::sqrt(std::numbers::pi / 2) * std::erfc(x / std::numbers::sqrt2); },
      .draw_beyond = draw_normal_tail,
      .symmetric = true,
  });
  return ziggurat;
}

const Ziggurat& Ziggurat::exponential() {
  static const Ziggurat ziggurat({
      .density = [](double x) { return std::exp(-x); },
      .inverse = [](double y) { return -std::log(y); },
      .area_beyond = [](double x) { return std::exp(-x); },
      .draw_beyond = [](double x, Random& random) { return x + random.exponential(); },
      .symmetric = false,
  });
  return ziggurat;
}

Ziggurat::Ziggurat(Shape shape) : shape_(shape) {
  constexpr double beyond_every_edge = 100;
  edges_.push_back(next_edge(beyond_every_edge, 0));
  remainder_areas_.push_back(shape_.area_beyond(edges_[0]));
  widths_.fill(std::numeric_limits<double>::quiet_NaN());
  for (std::size_t i = 0; edges_[i] > 0; ++i) {
    const double right = edges_[i];
    const double floor = shape_.density(right);
    const double left = next_edge(right, floor);
    const double overhang = shape_.area_beyond(left) - shape_.area_beyond(right) - (right - left) * floor;
    widths_[i] = shape_.symmetric ? 2 * right : right;
    edges_.push_back(left);
    remainder_areas_.push_back(remainder_areas_.back() + overhang);
  }
}

// The largest x below `edge` with x (f(x) - floor) = one layer's area, or 0 if no such rectangle fits. The iteration
// x ← inv(f)(floor + area / x) is monotone, so from above it falls to that root and stops.
double Ziggurat::next_edge(double edge, double floor) const {
  const double area = shape_.area_beyond(0) / layers;
  while (floor + area / edge < 1) {
    const double next = shape_.inverse(floor + area / edge);
    if (next >= edge) return edge;
    edge = next;
  }
  return 0;
}

double Ziggurat::draw_overhang(std::size_t layer, Random& random) const {
  const double left = edges_[layer];
  const double right = edges_[layer - 1];
  const double floor = shape_.density(right);
  const double ceiling = shape_.density(left);
  while (true) {
    const double x = left + (right - left) * random.uniform();
    if (floor + (ceiling - floor) * random.uniform() < shape_.density(x)) return x;
  }
}

double Ziggurat::draw_remainder(Random& random) const {
  const std::uint64_t word = random.bits();
  const double area = uniform_from_bits(word) * remainder_areas_.back();
  const auto layer =
      static_cast<std::size_t>(std::ranges::lower_bound(remainder_areas_, area) - remainder_areas_.begin());
  const double size = layer == 0 ? shape_.draw_beyond(edges_[0], random) : draw_overhang(layer, random);
  return shape_.symmetric && word % 2 == 1 ? -size : size;
}

}  // namespace shmc::detail
