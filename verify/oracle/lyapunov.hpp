#pragma once

#include <optional>

#include "verify/oracle/reference_model.hpp"

namespace shmc::verify {

/// The constants of Assumptions 1 and 2 and of condition (4.2), for Gaussian potentials with or without ripples.
struct Constants {
  double lipschitz;    ///< L; infinite with a quartic term
  double kappa_limit;  ///< κ may be anything below this, the least precision
  double kappa;        ///< a choice that keeps (4.2) true if any does
  double ell;          ///< ℓ for that κ
  double least_rate;   ///< (4.2) holds for some κ exactly when λ is above this
};

/// Empty for a user's own potential.
std::optional<Constants> find_constants(const ReferenceModel& reference);

/// W = 1 + a|x|² + |v|² + c x · v, which is (4.1) with b = 1, plus 2 U_i(x) if `with_energy`. A ripple is left out of
/// U.
struct Lyapunov {
  double a;
  double c;
  bool with_energy = false;

  [[nodiscard]] double operator()(const ReferenceModel& reference, const State& state) const;
};

/// E W(next) ≤ (1 - c₁h) W + c₂h for one step of SEBES from every state, at each h = h₀ 2^(-k/2), k = 0, ..., 24, at
/// which rounding does not hide the contraction, and in the limit h → 0.
struct Drift {
  Lyapunov w;
  double h0;
  double c1;
  double c2;
  std::vector<std::pair<double, double>> contraction;  ///< h, and the best c₁ of the Gaussian parts at that h
};

/// The choice in the proof of Lemma 4.3.
Lyapunov lyapunov_by_recipe(const Refreshment& refreshment, const Constants& constants);
/// The W of the given form that contracts fastest as h → 0.
Lyapunov search_lyapunov(const ReferenceModel& reference, bool with_energy);
/// The rate at which W contracts far from the origin, in the worst direction and regime, as h → 0.
double limiting_contraction(const ReferenceModel& reference, const Lyapunov& w);
/// Empty if W does not contract, or only by less than rounding shows in a step. `with_energy` needs one of the rate
/// families.
std::optional<Drift> find_drift(const ReferenceModel& reference, const Lyapunov& w);

/// E W after a step of EBE under one regime's force, exactly, for a Gaussian potential.
double expected_after_step(const ReferenceModel& reference, const Lyapunov& w, const State& state, double h);

}  // namespace shmc::verify
