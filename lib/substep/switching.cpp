#include "shmc/substep/switching.hpp"

#include <cmath>
#include <numeric>

#include "lib/random/pick.hpp"
#include "lib/substep/limits.hpp"
#include "lib/substep/transition.hpp"
#include "lib/substep/trial.hpp"

namespace shmc {
namespace {

using detail::require;

void require_switch(const Generator& q, std::size_t regime, double t) {
  detail::require_duration(t);
  require(regime < q.regimes(), "the regime must lie between 1 and ", q.regimes(), ", not ", regime + 1);
}

std::size_t destination(const Generator& q, std::size_t from, double target) {
  return detail::first_beyond(target, q.regimes(), [&](std::size_t to) { return q.rate(from, to); });
}

struct Walk {
  std::size_t regime;
  double time_left;
};

/// Gillespie's jumps, until the time is used up or `max_jumps` are made.
Walk walk(const Generator& q, Walk at, double max_jumps, Random& random) {
  for (std::size_t jumps = 0; static_cast<double>(jumps) < max_jumps; ++jumps) {
    const double exit_rate = q.exit_rate(at.regime);
    const double hazard = random.exponential();
    if (hazard >= exit_rate * at.time_left) return {at.regime, 0};
    at = {destination(q, at.regime, random.uniform() * exit_rate), at.time_left - hazard / exit_rate};
  }
  return at;
}

// A jump is a stopping time, so a walk that runs long can hand the time left to exp(tQ) and stay exact.
std::size_t switch_automatically(const Generator& q, std::size_t regime, double t, Random& random) {
  if (!q.destination_rates().empty()) return switch_in_closed_form(q, regime, t, random);
  require_switch(q, regime, t);
  const Walk end = walk(q, {regime, t}, detail::jumps_worth_an_exponential(q.regimes()), random);
  if (end.time_left <= 0) return end.regime;
  return pick(detail::transition_matrix(q, end.time_left).row(end.regime), random.uniform());
}

}  // namespace

std::size_t detail::trial(const Generator& q, std::size_t regime, double target) {
  return target < q.exit_rate(regime) ? destination(q, regime, target) : regime;
}

std::size_t switch_by_uniformization(const Generator& q, std::size_t regime, double t, Random& random,
                                     std::optional<double> eta) {
  require_switch(q, regime, t);
  constexpr double rounding = 1e-12;
  const double least = q.largest_exit_rate();
  const double clock = eta.value_or(least);
  require(clock >= least * (1 - rounding), "η = ", clock, " is below the largest exit rate, ", least);
  require(clock * t <= max_events, "uniformization would need about ", clock * t,
          " jumps in one substep: use the switching method auto");
  for (auto moves = random.poisson(clock * t); moves > 0; --moves) {
    regime = detail::trial(q, regime, random.uniform() * clock);
  }
  return regime;
}

std::size_t switch_by_gillespie(const Generator& q, std::size_t regime, double t, Random& random) {
  require_switch(q, regime, t);
  const Walk end = walk(q, {regime, t}, max_events, random);
  require(end.time_left <= 0, "Gillespie's method would need more than ", max_events,
          " jumps in one substep: use the switching method auto");
  return end.regime;
}

std::size_t switch_in_closed_form(const Generator& q, std::size_t regime, double t, Random& random) {
  require_switch(q, regime, t);
  const std::span<const double> rates = q.destination_rates();
  require(!rates.empty(), "the closed form needs q_ij = c p_j, and these rates depend on i");
  const double c = std::accumulate(rates.begin(), rates.end(), 0.0);
  const bool redrawn = random.exponential() < c * t;  // with probability 1 - e^(-ct)
  return redrawn ? pick(rates, random.uniform()) : regime;
}

std::size_t switch_regime(const Generator& q, std::size_t regime, double t, Random& random, SwitchMethod method) {
  switch (method) {
    case SwitchMethod::uniformization: return switch_by_uniformization(q, regime, t, random);
    case SwitchMethod::gillespie: return switch_by_gillespie(q, regime, t, random);
    case SwitchMethod::closed_form: return switch_in_closed_form(q, regime, t, random);
    case SwitchMethod::automatic: break;
  }
  return switch_automatically(q, regime, t, random);
}

}  // namespace shmc
