#include <algorithm>
#include <cmath>
#include <numbers>

#include <fmt/format.h>

#include "shmc/error.hpp"
#include "verify/checks/experiment.hpp"
#include "verify/numerics/dense.hpp"
#include "verify/oracle/lyapunov.hpp"
#include "verify/stats/wording.hpp"

namespace shmc::verify {
namespace {

/// The proof's Φ: ⌈ε/h⌉ steps of EBE with refreshments at τ₁ in I₁ and τ₂ in I₂, along one fixed path of regimes.
class NoiseMap {
 public:
  NoiseMap(const ConditionalFlight& flight, const ReferenceModel& reference, double epsilon)
      : h(epsilon / 12.5),
        t(steps * h),
        first(0.27 * epsilon),
        second(0.71 * epsilon),
        flight_(flight),
        reference_(reference),
        start_(contested_state(reference)) {}

  /// D_Z Φ, by central differences.
  [[nodiscard]] Matrix jacobian(bool with_force) const {
    const std::size_t size = 2 * reference_.dimension();
    constexpr double step = 0.25;
    Matrix result(size, size);
    for (std::size_t k = 0; k < size; ++k) {
      Vector z = generic_direction(size, 0);
      z[k] += step;
      const Vector ahead = apply(z, with_force);
      z[k] -= 2 * step;
      const Vector behind = apply(z, with_force);
      for (std::size_t i = 0; i < size; ++i) result(i, k) = (ahead[i] - behind[i]) / (2 * step);
    }
    return result;
  }

  /// J⁰ as the paper prints it.
  [[nodiscard]] Matrix printed() const {
    const std::size_t d = reference_.dimension();
    const double c = std::cos(reference_.model().refreshment.angle);
    const double s = std::sin(reference_.model().refreshment.angle);
    Matrix result(2 * d, 2 * d);
    for (std::size_t k = 0; k < d; ++k) {
      result(k, k) = s * (second - first + c * (t - second));
      result(k, d + k) = s * (t - second);
      result(d + k, k) = s * c;
      result(d + k, d + k) = s;
    }
    return result;
  }

  static constexpr std::size_t steps = 13;
  double h;
  double t;
  double first;
  double second;

 private:
  void fly(State& state, double from, std::span<const double> z) const {
    const std::size_t d = reference_.dimension();
    Vector times;
    std::span<const double> normals;
    for (const double time : {first, second}) {
      if (time < from || time >= from + h / 2) continue;
      times.push_back(time - from);
      normals = time == first ? z.first(d) : z.last(d);
    }
    flight_.fly(state, h / 2, reference_.model().refreshment.angle, times, normals);
  }

  [[nodiscard]] Vector apply(const Vector& z, bool with_force) const {
    State state = start_;
    GradientCache gradient(reference_.model().mixture);
    for (std::size_t n = 0; n < steps; ++n) {
      state.regime = n / 5 % reference_.regimes();
      fly(state, static_cast<double>(n) * h, z);
      if (with_force) kick(state, h, gradient);
      fly(state, (static_cast<double>(n) + 0.5) * h, z);
    }
    state.position.insert(state.position.end(), state.velocity.begin(), state.velocity.end());
    return state.position;
  }

  const ConditionalFlight& flight_;
  const ReferenceModel& reference_;
  State start_;
};

double distance(Matrix a, const Matrix& b) {
  for (std::size_t i = 0; i < a.rows(); ++i) add_scaled(a.row(i), -1, b.row(i));
  return spectral_norm(a);
}

}  // namespace

Verdict check_minorization_map(const ConditionalFlight& flight, const Model& model) {
  const Heading heading{"minorization-map", flight.name, "Lemma 4.2"};
  if (!flight.by_jumps) throw InputError("the minorization check needs a flight that takes a Gaussian vector a jump");
  const ReferenceModel reference(model);
  const std::optional<Constants> constants = find_constants(reference);
  if (!constants || std::isinf(constants->lipschitz)) {
    return heading.verdict(reason::unknown_lipschitz());
  }
  const auto d = static_cast<double>(reference.dimension());
  const double sine = std::sin(model.refreshment.angle);
  const Vector x = reference.contested_point();
  const double rounding = 1e-13 * d * (1 + std::sqrt(dot(x, x)) * (1 + 1 / reference.length()));
  if (rounding > 1e-5 * sine * std::min(reference.length(), 1.0)) {
    return heading.verdict(reason::noise_below_rounding());
  }

  Comparisons comparisons;
  Series measured{"‖DΦ - J⁰‖"};
  Series bounds{"its bound", {}, true};
  for (int halvings = 0; halvings < 4; ++halvings) {
    const double epsilon = std::ldexp(0.4 * reference.length(), -halvings);
    const std::string at = fmt::format(" at ε = {:.3g}", epsilon);
    const NoiseMap map(flight, reference, epsilon);
    const Matrix free = map.jacobian(false);
    const Matrix forced = map.jacobian(true);
    const double log_determinant = d * std::log(sine * sine * (map.second - map.first));
    comparisons.close("‖DΦ⁰ - J⁰‖" + at, distance(free, map.printed()), 0, rounding);
    comparisons.close("log det J⁰" + at, log_abs_determinant(free), log_determinant,
                      10 * d * rounding * (1 + 1 / epsilon) / sine);
    comparisons.at_most("det J⁰ / (2²ᵈ det DΦ)" + at,
                        std::exp(log_determinant - d * std::log(4) - log_abs_determinant(forced)), 1);
    // Without force ‖D_Z x‖ ≤ √2 sin φ (s - τ₁) at time s. The kicks add L times its integral to D_Z v, which adds at
    // most t - τ₁ times as much to D_Z x, and the geometric series allows for the feedback.
    const double span = map.t - map.first;
    const double stiffness = constants->lipschitz * span * span;
    const double bound = sine * stiffness / std::numbers::sqrt2 * std::hypot(1, span) / (1 - stiffness) * 1.01;
    measured.points.push_back({epsilon, distance(forced, map.printed())});
    bounds.points.push_back({epsilon, bound});
    comparisons.at_most("‖DΦ - J⁰‖" + at, measured.points.back().y, bound);
  }
  Verdict verdict = comparisons.verdict(heading);
  verdict.plot = {"ε", "norm", {measured, bounds}, true, true};
  if (verdict.failed()) return verdict;
  conclude(verdict, reason::jacobian_within_bound());
  verdict.estimate = std::log2(measured.points[2].y / measured.points[3].y);
  verdict.expected = 2;
  verdict.low = verdict.high = absent;
  verdict.detectable = rounding;
  return verdict;
}

// At φ = π/3 each refreshment halves a velocity too large for the noise to matter, so the halvings count them.
Verdict check_minorization_event(const Sampler& sampler, const Model& model, const Budget& budget) {
  const Heading heading{"minorization-event", sampler.name, "Lemma 4.2"};
  if (model.refreshment.rate == 0) return heading.verdict(reason::no_refreshment_events());
  Model halving = model;
  halving.refreshment.angle = std::numbers::pi / 3;
  const double epsilon = time_for(2, model.refreshment);
  // The pieces of [0, 1.04 ε] in sixths of ε, with the number of refreshments wanted by the end of each.
  const std::vector<std::pair<double, int>> pieces = {{1, 0}, {1, 1}, {2, 1}, {1, 2}, {1.24, 2}};
  const State start{Vector(model.mixture.dimension()), Vector(model.mixture.dimension(), 0x1p40)};
  std::uint64_t events = 0;
  std::uint64_t trials = 0;
  const auto act = [&](Block& block) {
    std::vector<bool> on_course(block.states().size, true);
    for (const auto& [sixths, wanted] : pieces) {
      block.flight(sixths * epsilon / 6);
      const States& states = block.states();
      for (std::size_t n = 0; n < states.size; ++n) {
        if (!(std::abs(std::ldexp(states.velocity(0, n), wanted - 40) - 1) < 0.1)) on_course[n] = false;
      }
    }
    events += static_cast<std::uint64_t>(std::count(on_course.begin(), on_course.end(), true));
    trials += on_course.size();
  };
  run_experiment(sampler, halving, {&start, 1}, budget, act, [](std::size_t, const State&) {});
  const double expected = model.refreshment.rate * epsilon;
  Comparisons comparisons;
  comparisons.count("P(one refreshment in each of I₁ and I₂, and no other)", events, trials,
                    std::exp(-1.04 * expected) * std::pow(expected / 6, 2));
  return comparisons.verdict(heading, budget);
}

}  // namespace shmc::verify
