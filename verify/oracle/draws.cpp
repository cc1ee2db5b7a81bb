#include "verify/oracle/draws.hpp"

#include <algorithm>
#include <cmath>

#include "shmc/model/cancellation.hpp"
#include "verify/numerics/log_sum_exp.hpp"
#include "verify/oracle/noise.hpp"

namespace shmc::verify {
namespace {

/// Proposes a move of each coordinate, then draws the regime given x. The steps grow after a success and shrink after a
/// failure, by the factor `tuning`.
void sweep(const ReferenceModel& reference, State& state, Matrix& steps, double tuning, Noise& noise) {
  double energy = reference.energy(state.position, state.regime);
  for (std::size_t k = 0; k < state.position.size(); ++k) {
    double& step = steps(state.regime, k);
    const double before = state.position[k];
    state.position[k] += step * noise.normal();
    const double proposed = reference.energy(state.position, state.regime);
    if (proposed - energy < noise.wait(1)) {
      energy = proposed;
      step *= tuning;
    } else {
      state.position[k] = before;
      step /= tuning;
    }
  }
  if (reference.regimes() > 1) state.regime = noise.choose(reference.shares(state.position));
}

}  // namespace

TargetDraws::TargetDraws(const ReferenceModel& reference) : reference_(reference) {
  for (std::size_t i = 0; i < reference.regimes(); ++i) {
    if (!envelopes_.emplace_back(make_envelope(reference, i))) {
      envelopes_.clear();
      return;
    }
    masses_.push_back(reference.log_weight(i) + envelopes_.back()->log_mass());
  }
  masses_ = softmax(masses_);
}

std::vector<State> TargetDraws::exact(std::size_t count, Noise& noise) const {
  if (envelopes_.empty()) return {};
  std::vector<State> draws;
  Vector x(reference_.dimension());
  double headroom = 0;
  for (std::size_t proposals = 0; draws.size() < count; ++proposals) {
    cancellation_point();
    if (proposals > 100 * (draws.size() + 50)) return {};
    const std::size_t regime = noise.choose(masses_);
    const double floor = envelopes_[regime]->propose(noise, x);
    const double excess = reference_.energy(x, regime) - floor + headroom;
    if (excess < 0 && !reference_.shapes()[regime].exact) {
      headroom += 0.2 - excess;
      draws.clear();
      proposals = 0;
    } else if (noise.wait(1) >= excess) {
      noise.fill_normal(draws.emplace_back(State{x, x, regime}).velocity);
    }
  }
  return draws;
}

std::vector<State> TargetDraws::exact(std::size_t count, std::uint64_t seed) const {
  Noise noise(seed);
  return exact(count, noise);
}

std::vector<State> TargetDraws::rough(std::size_t count, std::uint64_t seed) const {
  constexpr std::size_t warm_up = 100;
  const std::size_t d = reference_.dimension();
  Noise noise(seed);
  Matrix steps(reference_.regimes(), d);
  std::fill_n(steps.data(), steps.rows() * d, reference_.length());
  std::vector<State> chains;
  for (std::size_t n = 0; n < std::max<std::size_t>(32, reference_.regimes()); ++n) {
    const std::size_t regime = n % reference_.regimes();
    chains.push_back({reference_.shapes()[regime].mean, Vector(d), regime});
  }
  std::vector<State> draws;
  for (std::size_t round = 0; draws.size() < count; ++round) {
    cancellation_point();
    for (State& chain : chains) {
      sweep(reference_, chain, steps, round < warm_up ? 1.05 : 1, noise);
      if (round >= warm_up && draws.size() < count) noise.fill_normal(draws.emplace_back(chain).velocity);
    }
  }
  return draws;
}

std::vector<State> TargetDraws::best(std::size_t count, std::uint64_t seed) const {
  std::vector<State> draws = exact(count, seed);
  return draws.empty() ? rough(count, seed) : draws;
}

}  // namespace shmc::verify
