#include <array>
#include <cmath>

#include <fmt/format.h>

#include "verify/checks/experiment.hpp"
#include "verify/numerics/dense.hpp"
#include "verify/oracle/flight_law.hpp"

namespace shmc::verify {
namespace {

/// Bounds the moment ODEs' accumulated error, and the rounding of a flight, relative to a moment's size.
constexpr double moment_error = 1e-9;

/// Such as "x²v", for powers up to 4.
std::string monomial_name(std::size_t x_power, std::size_t v_power) {
  constexpr std::array xs{"", "x", "x²", "x³", "x⁴"};
  constexpr std::array vs{"", "v", "v²", "v³", "v⁴"};
  return std::string(xs.at(x_power)) + vs.at(v_power);
}

/// The sample moments of (u · (x - x₀) / t, u · v) / unit.
class Projection {
 public:
  Projection(std::string name, Vector direction, std::size_t order)
      : name_(std::move(name)), direction_(std::move(direction)), order_(order) {}

  void add(const Vector& travel, const Vector& velocity) {
    const double x = dot(direction_, travel);
    const double v = dot(direction_, velocity);
    double x_power = 1;
    for (std::size_t a = 0; a <= order_; ++a, x_power *= x) {
      double monomial = x_power;
      for (std::size_t b = 0; a + b <= order_; ++b, monomial *= v) samples_[a][b].add(monomial);
    }
  }

  void compare(Comparisons& comparisons, double events, double keep, double noise, const Vector& velocity,
               const char* start) const {
    const Matrix exact = flight_moments(events, keep, noise, dot(direction_, velocity), 2 * order_);
    for (std::size_t a = 0; a <= order_; ++a) {
      for (std::size_t b = a == 0 ? 1 : 0; a + b <= order_; ++b) {
        comparisons.mean(fmt::format("E[{}] along {} {}", monomial_name(a, b), name_, start), samples_[a][b],
                         exact(a, b), moment_error * (1 + std::abs(exact(a, b))),
                         exact(2 * a, 2 * b) - exact(a, b) * exact(a, b));
      }
    }
  }

  void compare_with_normal(Comparisons& comparisons) const {
    constexpr std::array<double, 9> exact = {1, 0, 1, 0, 3, 0, 15, 0, 105};
    for (std::size_t b = 1; b <= order_; ++b) {
      comparisons.mean(fmt::format("E[{}] along {}", monomial_name(0, b), name_), samples_[0][b], exact[b], 0,
                       exact[2 * b] - exact[b] * exact[b]);
    }
  }

 private:
  std::string name_;
  Vector direction_;
  std::size_t order_;
  std::array<std::array<Sample, 5>, 5> samples_{};
};

/// Oblique directions see the coordinates' joint law, and the axes see a fault in one coordinate.
std::vector<Projection> projections(std::size_t d) {
  std::vector<Projection> all = {{"the diagonal", Vector(d, 1 / std::sqrt(d)), 4}};
  if (d == 1) return all;
  if (d > 2) all.emplace_back("an oblique line", generic_direction(d, 1), 2);
  for (std::size_t k = 0; k < d; ++k) {
    if (k >= 8 && k + 2 < d) continue;
    Vector axis(d);
    axis[k] = 1;
    all.emplace_back(fmt::format("axis {}", k + 1), axis, 2);
  }
  return all;
}

/// Flies for each of `pieces`, which are fractions of the whole time.
void compare_moments(Comparisons& comparisons, const Sampler& sampler, const Model& model, const Budget& budget,
                     double events, const Vector& pieces) {
  const std::size_t d = model.mixture.dimension();
  const double t = time_for(events, model.refreshment);
  const double sine = std::sin(model.refreshment.angle);
  // From rest, velocities are measured in units of sin φ, which keeps the check sharp at the smallest angles.
  const std::array<double, 2> units = {sine, 1};
  std::array<State, 2> starts;
  std::array<std::vector<Projection>, 2> seen = {projections(d), projections(d)};
  for (std::size_t s = 0; s < 2; ++s) {
    starts[s] = {Vector(d), Vector(d), s % model.mixture.regimes()};
    add_scaled(starts[s].position, t * units[s], generic_direction(d, s));
  }
  for (std::size_t k = 0; k < d; ++k) starts[1].velocity[k] = std::array{3.0, -1.0, 0.5, -2.0}[k % 4];

  Vector travel(d);
  Vector velocity(d);
  const auto fly = [&](Block& block) {
    for (const double piece : pieces) block.flight(piece * t);
  };
  std::uint64_t switched = 0;
  run_experiment(sampler, model, starts, budget, fly, [&](std::size_t n, const State& end) {
    const std::size_t s = n % 2;
    for (std::size_t k = 0; k < d; ++k) {
      travel[k] = (end.position[k] - starts[s].position[k]) / (t * units[s]);
      velocity[k] = end.velocity[k] / units[s];
    }
    for (Projection& projection : seen[s]) projection.add(travel, velocity);
    if (end.regime != starts[s].regime) ++switched;
  });
  comparisons.close("flights that changed the regime", static_cast<double>(switched), 0, 0);
  for (std::size_t s = 0; s < 2; ++s) {
    for (const Projection& projection : seen[s]) {
      projection.compare(comparisons, model.refreshment.rate * t, std::cos(model.refreshment.angle), sine / units[s],
                         starts[s].velocity, s == 0 ? "from rest" : "in motion");
    }
  }
}

/// (1 - e⁻ᶻ) / z.
double mean_decay(double z) { return z > 0 ? -std::expm1(-z) / z : 1; }

}  // namespace

Verdict check_flight_moments(const Sampler& sampler, const Model& model, const Budget& budget, double events) {
  Comparisons comparisons;
  compare_moments(comparisons, sampler, model, budget, events, {1});
  return comparisons.verdict({"flight-moments", sampler.name, "Equation 3.4"}, budget);
}

Verdict check_flight_semigroup(const Sampler& sampler, const Model& model, const Budget& budget) {
  Comparisons comparisons;
  compare_moments(comparisons, sampler, model, budget, 2, {0.3, 0.3, 0, 0.05, 0.35});
  return comparisons.verdict({"flight-semigroup", sampler.name, "Equation 3.4"}, budget);
}

Verdict check_flight_invariance(const Sampler& sampler, const Model& model, const Budget& budget) {
  const std::size_t d = model.mixture.dimension();
  Random random(budget.share(1, "velocities").stream());
  State state{Vector(d), Vector(d)};
  const auto fly = [&](Block& block) {
    for (std::size_t n = 0, size = block.states().size; n < size; ++n) {
      for (double& v : state.velocity) v = random.normal();
      block.set_state(n, state);
    }
    block.flight(time_for(1.5, model.refreshment));
  };
  std::vector<Projection> seen = projections(d);
  run_experiment(sampler, model, {&state, 1}, budget, fly, [&](std::size_t, const State& end) {
    for (Projection& projection : seen) projection.add(state.position, end.velocity);
  });
  Comparisons comparisons;
  for (const Projection& projection : seen) projection.compare_with_normal(comparisons);
  return comparisons.verdict({"flight-invariance", sampler.name, "Equation 2.3"}, budget);
}

// At a huge velocity the noise is lost in rounding, and the flight shows x = A v₀ and v = B v₀.
Verdict check_flight_coefficients(const Sampler& sampler, const Model& model, const Budget& budget) {
  constexpr double speed = 1e14;
  const std::size_t d = model.mixture.dimension();
  const double t = time_for(1.3, model.refreshment);
  const State start{Vector(d), Vector(d, speed)};
  std::array<Sample, 3> samples;
  run_experiment(
      sampler, model, {&start, 1}, budget, [&](Block& block) { block.flight(t); },
      [&](std::size_t n, const State& end) {
        const double a = end.position[n % d] / (speed * t);
        const double b = end.velocity[n % d] / speed;
        samples[0].add(a);
        samples[1].add(b);
        samples[2].add(a * b);
      });

  const double events = model.refreshment.rate * t;
  const double keep = std::cos(model.refreshment.angle);
  const double damping = events * (1 - keep);
  // The paper's formulas, arranged so that they hold at φ = π/2 too.
  const std::array formulas = {mean_decay(damping), std::exp(-damping),
                               std::exp(-damping) * mean_decay(damping * keep)};
  const std::array<std::string, 3> names = {"E[A] / t", "E[B]", "E[AB] / t"};
  const Matrix exact = flight_moments(events, keep, 0, 1, 4);
  Comparisons comparisons;
  for (std::size_t i = 0; i < 3; ++i) {
    const std::size_t a = i == 1 ? 0 : 1;
    const std::size_t b = i == 0 ? 0 : 1;
    comparisons.close("the paper's formula for " + names[i], formulas[i], exact(a, b), moment_error);
    comparisons.mean(names[i], samples[i], exact(a, b), moment_error, exact(2 * a, 2 * b) - exact(a, b) * exact(a, b));
  }
  return comparisons.verdict({"flight-coefficients", sampler.name, "Lemma 4.3"}, budget);
}

}  // namespace shmc::verify
