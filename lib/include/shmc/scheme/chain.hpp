#pragma once

#include <cstdint>

#include "shmc/random.hpp"
#include "shmc/scheme/adjustment.hpp"
#include "shmc/scheme/scheme.hpp"
#include "shmc/substep/kick.hpp"

namespace shmc {

/// One trajectory on the scalar path, from the model's start.
class Chain {
 public:
  Chain(Model model, Stream stream);

  void flight(double t);
  void kick(double t);
  void switch_regime(double t);
  void drift_for(double t);
  void refresh_for(double t);
  void thermalise_for(double t);
  /// One Euler step of switching Langevin. The velocity plays no part.
  void langevin(double h);
  void advance(const Scheme& scheme, double h, std::uint64_t steps = 1);

  [[nodiscard]] const State& state() const { return state_; }
  void set_state(const State& state);
  [[nodiscard]] std::uint64_t gradient_evaluations() const { return gradient_.evaluations(); }
  /// The number of substeps that ended in another regime than they began in, but for those of rejected steps.
  [[nodiscard]] std::uint64_t switches() const { return switches_; }
  /// The number of adjusted steps that were rejected.
  [[nodiscard]] std::uint64_t rejections() const { return rejections_; }
  /// Those of them whose work was above 100, or not finite. They met a part of the target that is too stiff for h, and
  /// which the chain may never enter.
  [[nodiscard]] std::uint64_t unstable_proposals() const { return unstable_proposals_; }

 private:
  const Generator& generator();
  void enter(std::size_t regime);
  void adjusted_step(const Scheme& scheme, double h);

  Model model_;
  Random random_;
  State state_;
  GradientCache gradient_;
  Generator generator_;
  Vector generator_position_;
  MetropolisTest test_;
  std::uint64_t switches_ = 0;
  std::uint64_t rejections_ = 0;
  std::uint64_t unstable_proposals_ = 0;
};

/// Tells a trajectory that has blown up: its energy H = U(x) - U(centre) + |v|²/2 is not finite, or lies more than
/// 1000 (d + |H₀|) above the energy H₀ of the start. Under the target H spreads by about √d.
class DivergenceTest {
 public:
  explicit DivergenceTest(const Model& model);
  bool operator()(const State& state) const;

 private:
  [[nodiscard]] double energy(const State& state) const;

  Mixture mixture_;
  Vector levels_;  // each U at its centre, since U may carry any constant
  double ceiling_ = 0;
};

}  // namespace shmc
