#pragma once

#include <array>
#include <cmath>
#include <vector>

#include "shmc/random.hpp"

namespace shmc::detail {

/// An exact sampler for a decreasing density, after McFarland (2016), "A modified ziggurat algorithm". Rectangles of
/// equal area are stacked wholly under the curve, so a variate is a width times a uniform, with no test and hence no
/// branch in a vector. The 0.3 to 0.4% of the area that they leave is drawn by rejection.
class Ziggurat {
 public:
  static constexpr std::size_t layers = 1024;

  static const Ziggurat& normal();
  static const Ziggurat& exponential();

  /// A word gives widths()[its low 10 bits] × (the uniform of its high 52 bits - centre()). A width of NaN stands for
  /// the remainder.
  [[nodiscard]] const double* widths() const { return widths_.data(); }
  [[nodiscard]] double centre() const { return shape_.symmetric ? 0.5 : 0; }
  double draw_remainder(Random& random) const;

  double draw(Random& random) const {
    const std::uint64_t word = random.bits();
    const double value = widths_[word % layers] * (uniform_from_bits(word) - centre());
    return std::isnan(value) ? draw_remainder(random) : value;
  }

 private:
  /// f on [0, ∞), with f(0) = 1.
  struct Shape {
    double (*density)(double x);
    double (*inverse)(double y);
    double (*area_beyond)(double x);
    double (*draw_beyond)(double x, Random& random);
    bool symmetric;
  };

  explicit Ziggurat(Shape shape);
  [[nodiscard]] double next_edge(double edge, double floor) const;
  double draw_overhang(std::size_t layer, Random& random) const;

  Shape shape_;
  std::array<double, layers> widths_{};
  std::vector<double> edges_;  // x_0 > x_1 > ... > 0: rectangle i spans [0, x_i] × [f(x_{i-1}), f(x_i)]
  std::vector<double>
      remainder_areas_;  // cumulative: the tail, then the overhang right of each rectangle, then the cap
};

}  // namespace shmc::detail
