#include "verify/spectral/stability.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <functional>
#include <limits>
#include <utility>

#include <boost/math/tools/minima.hpp>
#include <boost/math/tools/roots.hpp>

#include "verify/numerics/dense.hpp"
#include "verify/oracle/reference_model.hpp"

namespace shmc::verify::spectral {
namespace {

constexpr double infinity = std::numeric_limits<double>::infinity();
/// Without refreshment a stable step has the growth 1, give or take rounding.
constexpr double unstable_growth = 1 + 1e-9;

/// The substeps on (E x², E xv, E v²), in units where the frequency is 1. Constant terms are left out.
class SecondMoments {
 public:
  SecondMoments(const Refreshment& refreshment, double frequency)
      : momentum_damping_(refreshment.rate / frequency * 2 * std::pow(std::sin(refreshment.angle / 2), 2)),
        energy_damping_(refreshment.rate / frequency * std::pow(std::sin(refreshment.angle), 2)) {}

  void apply(Substep substep, double t) {
    switch (substep) {
      case Substep::flight: flight(t); return;
      case Substep::kick: kick(t); return;
      case Substep::switching: return;
      case Substep::drift: drift(t); return;
      case Substep::refreshment: damp(t * momentum_damping_, t * energy_damping_); return;
      case Substep::thermostat: damp(t * momentum_damping_, 2 * t * momentum_damping_); return;
    }
  }

  /// The map so far, transposed.
  [[nodiscard]] Matrix matrix() const {
    Matrix map(3, 3);
    for (std::size_t k = 0; k < 3; ++k) std::ranges::copy(images_.at(k), map.row(k).begin());
    return map;
  }

 private:
  void flight(double t) {
    if (t != flight_time_) {
      flight_ = exponential({{0, 2 * t, 0}, {0, -t * momentum_damping_, t}, {0, 0, -t * energy_damping_}});
      flight_time_ = t;
    }
    for (auto& image : images_) {
      image = {dot(flight_.row(0), image), dot(flight_.row(1), image), dot(flight_.row(2), image)};
    }
  }

  /// x ← x + t v.
  void drift(double t) {
    for (auto& [xx, xv, vv] : images_) {
      xx += t * t * vv + 2 * t * xv;
      xv += t * vv;
    }
  }

  void damp(double of_momentum, double of_energy) {
    for (auto& [xx, xv, vv] : images_) {
      xv *= std::exp(-of_momentum);
      vv *= std::exp(-of_energy);
    }
  }

  /// v ← v - t x.
  void kick(double t) {
    for (auto& [xx, xv, vv] : images_) {
      vv += t * t * xx - 2 * t * xv;
      xv -= t * xx;
    }
  }

  double momentum_damping_;
  double energy_damping_;
  std::array<std::array<double, 3>, 3> images_{{{1, 0, 0}, {0, 1, 0}, {0, 0, 1}}};  // of the unit vectors
  Matrix flight_;
  double flight_time_ = -1;
};

Matrix step_matrix(const Oscillator& oscillator, double h) {
  const double frequency = std::sqrt(oscillator.curvature);
  SecondMoments moments(oscillator.refreshment, frequency);
  for (const Stage& stage : oscillator.stages) moments.apply(stage.substep, frequency * stage.fraction * h);
  return moments.matrix();
}

double spectral_radius(const Matrix& map) {
  const bool finite = std::all_of(map.data(), map.data() + 9, [](double entry) { return std::isfinite(entry); });
  const double radius = finite ? eigenvalue_moduli(map).front() : infinity;
  return std::isnan(radius) ? infinity : radius;
}

double trace(const Matrix& map) { return map(0, 0) + map(1, 1) + map(2, 2); }

/// A stable h and an unstable one about the first band of instability, found by walking up from small steps.
///
/// A band can be far narrower than any stride. It then lies where a step turns the oscillator by a multiple of π, and
/// there the trace peaks: it is 1 + 2 cos 2θ for a turn by θ without refreshment. So each peak is tried too.
std::pair<double, double> first_band(const Oscillator& oscillator) {
  const double radian = 1 / std::sqrt(oscillator.curvature);
  // Beyond this, only refreshment strong enough to damp every turn keeps a step stable.
  const double last_turn = 2 * static_cast<double>(oscillator.stages.size()) * radian;
  const auto stride = [&](double h) { return h < last_turn ? std::min(h / 50, radian / 4) : h / 50; };
  const auto minus_trace = [&](double radians) { return -trace(step_matrix(oscillator, radians * radian)); };

  double before = 0;
  double stable = 0;
  double last_trace = -infinity;
  bool rising = false;
  for (double h = radian / 2;; h += stride(h)) {
    const Matrix map = step_matrix(oscillator, h);
    if (spectral_radius(map) > unstable_growth) return {stable, h};
    if (rising && trace(map) < last_trace) {
      const double peak =
          radian * boost::math::tools::brent_find_minima(minus_trace, before / radian, h / radian, 26).first;
      if (oscillator.is_unstable(peak)) return {before, peak};
    }
    rising = stable > 0 && trace(map) > last_trace;
    last_trace = trace(map);
    before = std::exchange(stable, h);
  }
}

}  // namespace

// Langevin's Euler step multiplies x by 1 - h · curvature / 2.
double Oscillator::growth(double h) const {
  return stages.empty() ? std::pow(1 - h * curvature / 2, 2) : spectral_radius(step_matrix(*this, h));
}

bool Oscillator::is_unstable(double h) const {
  return stages.empty() ? h >= stability_limit() : growth(h) > unstable_growth;
}

double Oscillator::stability_limit() const {
  if (stages.empty()) return 4 / curvature;
  const auto [stable, unstable] = first_band(*this);
  const auto side = [&](double h) { return h > 0 && is_unstable(h) ? 1.0 : -1.0; };
  return boost::math::tools::bisect(side, stable, unstable, boost::math::tools::eps_tolerance<double>(36)).second;
}

Vector gaussian_curvatures(const Mixture& mixture) {
  Vector curvatures;
  const ReferenceModel reference({mixture});
  for (const Shape& shape : reference.shapes()) {
    if (shape.exact) curvatures.insert(curvatures.end(), shape.precisions.begin(), shape.precisions.end());
  }
  std::ranges::sort(curvatures, std::greater{});
  return curvatures;
}

double stability_limit(const Refreshment& refreshment, const Scheme& scheme, double curvature) {
  if (!(curvature >= 0)) throw InputError("the curvature must be at least 0");
  if (!(refreshment.rate >= 0) || !std::isfinite(refreshment.rate + refreshment.angle)) {
    throw InputError("the refreshment rate must be at least 0, and it and the angle must be finite");
  }
  if (curvature == 0 || curvature == infinity) return 1 / curvature;
  return Oscillator{scheme.stages(), refreshment, curvature}.stability_limit();
}

// The limit falls as the curvature rises, so the stiffest direction decides.
double stability_limit(const Model& model, const Scheme& scheme) {
  validate(model);
  const Vector curvatures = gaussian_curvatures(model.mixture);
  return stability_limit(model.refreshment, scheme, curvatures.empty() ? 0 : curvatures.front());
}

}  // namespace shmc::verify::spectral
