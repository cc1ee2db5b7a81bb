#include "shmc/substep/flight.hpp"

#include <algorithm>
#include <cmath>

#include "lib/substep/limits.hpp"

namespace shmc {
namespace {

using detail::require;

/// Coordinate k of the i-th Gaussian vector.
template <class T>
concept Normals = std::is_invocable_r_v<double, T, std::size_t, std::size_t>;

auto given(std::span<const double> normals, std::size_t vectors, std::size_t d) {
  require(normals.size() == vectors * d, "this flight takes ", vectors * d, " normals, not ", normals.size());
  return [normals, d](std::size_t i, std::size_t k) { return normals[i * d + k]; };
}

auto drawn(Random& random) {
  return [&random](std::size_t /*i*/, std::size_t /*k*/) { return random.normal(); };
}

void require_flight(const State& state, double t, std::span<const double> times) {
  detail::require_duration(t);
  require(state.position.size() == state.velocity.size(), "the position and the velocity differ in size");
  require(times.empty() || (times.front() >= 0 && times.back() <= t && std::ranges::is_sorted(times)),
          "jump times must ascend from 0 to the flight's duration");
}

void drift(State& state, double t) {
  for (std::size_t k = 0; k < state.position.size(); ++k) state.position[k] += t * state.velocity[k];
}

template <Normals Z>
void fly_by_jumps(State& state, double t, double angle, std::span<const double> times, Z z) {
  require_flight(state, t, times);
  const double c = std::cos(angle);
  const double s = std::sin(angle);
  double now = 0;
  for (std::size_t i = 0; i < times.size(); ++i) {
    drift(state, times[i] - now);
    now = times[i];
    for (std::size_t k = 0; k < state.velocity.size(); ++k) state.velocity[k] = c * state.velocity[k] + s * z(i, k);
  }
  drift(state, t - now);
}

/// Given n ≥ 1 jump times, (x, v) gains sin φ Σ_l (a_l, cosⁿ⁻ˡφ) Z_l, whose covariance is sin²φ [σ_xx σ_xv; σ_xv σ_vv].
struct FlightLaw {
  double travel = 0;    // m_x / v
  double decay = 1;     // cosⁿφ
  double sigma_vv = 0;  // as Σ cos²⁽ⁿ⁻ˡ⁾φ, since 1 - cos²ⁿφ cancels at small φ
  double slope = 0;     // σ_xv / σ_vv
  double residual = 0;  // σ_xx - σ_xv² / σ_vv
};

// The slope and residual are those of a_l regressed on cosⁿ⁻ˡφ, updated one l at a time. The residual is then a sum of
// squares and exactly 0 for n = 1, where the paper's difference can round below 0.
FlightLaw flight_law(double t, double c, std::span<const double> times) {
  FlightLaw law;
  double a = 0;
  double later = t;
  for (std::size_t l = times.size(); l-- > 0;) {
    a = later - times[l] + c * a;
    later = times[l];
    const double miss = a - law.slope * law.decay;
    const double sigma_vv = law.sigma_vv + law.decay * law.decay;
    law.residual += miss * miss * law.sigma_vv / sigma_vv;
    law.slope += miss * law.decay / sigma_vv;
    law.sigma_vv = sigma_vv;
    law.decay *= c;
  }
  law.travel = later + c * a;
  return law;
}

template <Normals Xi>
void fly_cholesky(State& state, double t, double angle, std::span<const double> times, Xi xi) {
  require_flight(state, t, times);
  if (times.empty()) return drift(state, t);
  const double s = std::sin(angle);
  const FlightLaw law = flight_law(t, std::cos(angle), times);
  const double velocity_spread = s * std::sqrt(law.sigma_vv);
  const double position_spread = s * std::sqrt(law.residual);
  for (std::size_t k = 0; k < state.position.size(); ++k) {
    const double velocity_noise = velocity_spread * xi(0, k);
    const double position_noise = times.size() > 1 ? position_spread * xi(1, k) : 0;
    state.position[k] += law.travel * state.velocity[k] + law.slope * velocity_noise + position_noise;
    state.velocity[k] = law.decay * state.velocity[k] + velocity_noise;
  }
}

const Vector& fresh_jump_times(double rate, double t, Random& random) {
  thread_local Vector times;
  draw_jump_times(rate, t, random, times);
  return times;
}

}  // namespace

void drift_for(State& state, double t) {
  require_flight(state, t, {});
  drift(state, t);
}

void draw_jump_times(double rate, double t, Random& random, Vector& times) {
  detail::require_refreshments(rate, t);
  times.clear();
  double arrival = 0;  // of a process of rate 1
  while ((arrival += random.exponential()) < rate * t) times.push_back(std::min(arrival / rate, t));
}

void flight_by_jumps(State& state, double t, double angle, std::span<const double> times,
                     std::span<const double> normals) {
  fly_by_jumps(state, t, angle, times, given(normals, times.size(), state.position.size()));
}

void flight_cholesky(State& state, double t, double angle, std::span<const double> times,
                     std::span<const double> normals) {
  fly_cholesky(state, t, angle, times, given(normals, 2, state.position.size()));
}

void flight_by_jumps(State& state, double t, double angle, std::span<const double> times, Random& random) {
  fly_by_jumps(state, t, angle, times, drawn(random));
}

void flight_cholesky(State& state, double t, double angle, std::span<const double> times, Random& random) {
  fly_cholesky(state, t, angle, times, drawn(random));
}

void flight_by_jumps(State& state, double t, const Refreshment& refreshment, Random& random) {
  flight_by_jumps(state, t, refreshment.angle, fresh_jump_times(refreshment.rate, t, random), random);
}

void flight_cholesky(State& state, double t, const Refreshment& refreshment, Random& random) {
  flight_cholesky(state, t, refreshment.angle, fresh_jump_times(refreshment.rate, t, random), random);
}

}  // namespace shmc
