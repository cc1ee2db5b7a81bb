#pragma once

#include <cstdint>
#include <memory>
#include <optional>
#include <vector>

#include "shmc/model/word.hpp"
#include "verify/oracle/reference_model.hpp"

namespace shmc::verify {

class Noise;

/// One substep, or without one a step of switching Langevin.
struct SubstepCall {
  std::optional<Substep> substep;
  double t;
  bool opens = false;   ///< it is the first of an adjusted step
  bool closes = false;  ///< it is the last, and the Metropolis test follows
};

/// `steps` steps of a scheme, stage by stage with nothing merged.
std::vector<SubstepCall> spell_out(const Scheme& scheme, double h, std::size_t steps);

/// The definitions, simulated literally, on a Mersenne twister.
class Simulator {
 public:
  Simulator(const ReferenceModel& reference, std::uint64_t seed);
  ~Simulator();

  void apply(State& state, SubstepCall call);

  /// The continuous dynamics, event by event: Hamilton's equations between events, and switching by thinning. False
  /// if an exit rate passed `rate_bound()`, which voids the result.
  [[nodiscard]] bool evolve(State& state, double t);

  /// `TargetDraws::exact`, on this simulator's variates.
  std::vector<State> draw_from_target(std::size_t count);

 private:
  void run(State& state, SubstepCall call);
  /// H = U + |v|²/2, less the part whose change in this substep is heat and not work.
  [[nodiscard]] double working_energy(const State& state, Substep substep) const;
  void refresh(State& state);
  void refresh_in_place(State& state, double t);
  void diffuse_velocity(State& state, double t);
  void fly(State& state, double t);
  void kick(State& state, double t);
  void switch_regime(State& state, double t);
  void langevin(State& state, double h);
  void follow_hamilton(State& state, double t) const;
  /// Moves to regime j with probability q_ij / `clock`. False if those add to more than 1.
  bool try_switch(State& state, double clock);

  const ReferenceModel& reference_;
  std::unique_ptr<Noise> noise_;
  Vector force_;
  std::optional<State> proposed_from_;  // within an adjusted step
  double work_ = 0;
};

/// One way for a trajectory without refreshments to end.
struct Ending {
  Vector position;
  Vector velocity;
  Vector probabilities;  ///< of ending there, in each regime
};

/// Without refreshments a trajectory is fixed by its regime at each kick, so its law is a finite list.
/// The calls may not hold a step of Langevin, or an adjusted one.
std::vector<Ending> enumerate_endings(const ReferenceModel& reference, const State& start,
                                      const std::vector<SubstepCall>& calls);

}  // namespace shmc::verify
