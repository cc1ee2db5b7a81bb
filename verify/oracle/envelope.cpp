#include "verify/oracle/envelope.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <numbers>

#include "verify/numerics/line.hpp"
#include "verify/oracle/barrier.hpp"
#include "verify/oracle/noise.hpp"
#include "verify/oracle/product.hpp"

namespace shmc::verify {
namespace {

class GaussianEnvelope final : public Envelope {
 public:
  explicit GaussianEnvelope(const Shape& shape) : shape_(shape) {}

  [[nodiscard]] double log_mass() const override {
    double sum = shape_.ripple_depth();
    for (const double precision : shape_.precisions) sum += std::log(2 * std::numbers::pi / precision) / 2;
    return sum;
  }
  double propose(Noise& noise, std::span<double> x) const override {
    noise.fill_normal(x);
    std::ranges::copy(shape_.unwhiten(x), x.begin());
    return shape_.quadratic_energy(x) - shape_.ripple_depth();
  }

 private:
  const Shape& shape_;
};

/// Within a factor 2, how far along an axis U stays within 1 of its value at the centre.
double width_along(const Potential& potential, std::size_t axis) {
  const Vector centre = potential.centre();
  const double level = potential.energy(centre);
  const auto flat_at = [&](double offset) {
    Vector x = centre;
    x[axis] += offset;
    return std::abs(potential.energy(x) - level) < 1;
  };
  constexpr double narrowest = 1e-9;
  const auto is_flat = [&](double width) { return flat_at(width) && flat_at(-width); };
  return std::max(narrowest, extent(is_flat, {narrowest, narrowest, 1e9}));
}

/// Constant on the cells of an even grid in t, where x_k = centre_k + width_k sinh(t_k). So a few cells span heavy
/// tails.
class GridEnvelope final : public Envelope {
 public:
  /// The grid covers |t_k| ≤ `reach`.
  GridEnvelope(const Potential& potential, double reach)
      : centre_(potential.centre()),
        side_(std::array<std::size_t, 3>{4096, 256, 64}.at(centre_.size() - 1)),
        reach_(reach),
        spacing_(2 * reach / static_cast<double>(side_)) {
    for (std::size_t k = 0; k < centre_.size(); ++k) widths_.push_back(width_along(potential, k));
    tabulate(potential);
    raise_to_corners();
    double total = 0;
    for (const double log_height : log_heights_) cumulative_.push_back(total += std::exp(log_height - peak_));
  }

  /// How far the log density of t on the faces of the grid lies below its peak.
  [[nodiscard]] double depth() const { return peak_ - rim_; }

  [[nodiscard]] double log_mass() const override {
    return peak_ + std::log(cumulative_.back()) + static_cast<double>(centre_.size()) * std::log(spacing_);
  }
  double propose(Noise& noise, std::span<double> x) const override {
    const auto found = std::ranges::upper_bound(cumulative_, noise.uniform() * cumulative_.back());
    const auto cell = std::min(static_cast<std::size_t>(found - cumulative_.begin()), cumulative_.size() - 1);
    return place(cell, x, [&] { return noise.uniform(); }) - log_heights_[cell];
  }

 private:
  /// Sets x to the point that lies `offset()` of the way across a cell on each axis, and returns log |dx/dt|.
  template <std::invocable Offset>
  double place(std::size_t cell, std::span<double> x, Offset offset) const {
    double jacobian = 1;
    for (std::size_t k = 0; k < x.size(); ++k, cell /= side_) {
      const double y = std::sinh((static_cast<double>(cell % side_) + offset()) * spacing_ - reach_);
      x[k] = centre_[k] + widths_[k] * y;
      jacobian *= widths_[k] * std::sqrt(1 + y * y);
    }
    return std::log(jacobian);
  }

  /// The log density of t at each cell's lowest corner.
  void tabulate(const Potential& potential) {
    Vector x(centre_.size());
    log_heights_.resize(static_cast<std::size_t>(std::pow(side_, x.size())));
    for (std::size_t cell = 0; cell < log_heights_.size(); ++cell) {
      const double log_jacobian = place(cell, x, [] { return 0.0; });
      log_heights_[cell] = log_jacobian - searched_energy(potential, x);
      peak_ = std::max(peak_, log_heights_[cell]);
      for (std::size_t k = 0, rest = cell; k < x.size(); ++k, rest /= side_) {
        if (rest % side_ == 0 || rest % side_ == side_ - 1) rim_ = std::max(rim_, log_heights_[cell]);
      }
    }
  }

  /// Each cell takes its highest corner, and a margin for the bulge between corners.
  void raise_to_corners() {
    for (std::size_t stride = 1; stride < log_heights_.size(); stride *= side_) {
      for (std::size_t cell = 0; cell < log_heights_.size(); ++cell) {
        if (cell / stride % side_ + 1 == side_) continue;
        log_heights_[cell] = std::max(log_heights_[cell], log_heights_[cell + stride]);
      }
    }
    for (double& log_height : log_heights_) log_height += 20 / static_cast<double>(side_);
  }

  Vector centre_;
  Vector widths_;
  std::size_t side_;
  double reach_;
  double spacing_;
  double peak_ = -HUGE_VAL;
  double rim_ = -HUGE_VAL;
  Vector log_heights_;
  Vector cumulative_;
};

/// The smallest grid that leaves out about e⁻³⁰ of the mass.
std::unique_ptr<Envelope> grid_envelope(const Potential& potential) {
  if (potential.dimension() > 3) return nullptr;
  const double depth = 30 + barrier(potential);
  for (const double reach : {3.0, 4.5, 7.0, 12.0, 20.0, 35.0}) {
    auto grid = std::make_unique<GridEnvelope>(potential, reach);
    if (grid->depth() > depth && std::isfinite(grid->log_mass())) return grid;
  }
  return nullptr;
}

class ProductEnvelope final : public Envelope {
 public:
  explicit ProductEnvelope(const ProductPotential& potential)
      : potential_(potential), factor_(grid_envelope(potential.factor())) {}

  [[nodiscard]] double log_mass() const override {
    return static_cast<double>(potential_.dimension()) * factor_->log_mass() + potential_.log_volume();
  }
  double propose(Noise& noise, std::span<double> x) const override {
    double floor = 0;
    for (std::size_t k = 0; k < x.size(); ++k) floor += factor_->propose(noise, x.subspan(k, 1));
    potential_.place(x);
    return floor;
  }

 private:
  const ProductPotential& potential_;
  std::unique_ptr<Envelope> factor_;
};

}  // namespace

std::unique_ptr<Envelope> make_envelope(const ReferenceModel& reference, std::size_t regime) {
  const Shape& shape = reference.shapes()[regime];
  if (shape.exact) return std::make_unique<GaussianEnvelope>(shape);
  const Potential& potential = reference.model().mixture.potential(regime);
  if (const auto* product = dynamic_cast<const ProductPotential*>(&potential)) {
    return std::make_unique<ProductEnvelope>(*product);
  }
  return grid_envelope(potential);
}

}  // namespace shmc::verify
