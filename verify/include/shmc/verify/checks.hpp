#pragma once

#include <functional>
#include <span>
#include <string>
#include <vector>

#include "shmc/model/frame.hpp"
#include "shmc/verify/budget.hpp"
#include "shmc/verify/order.hpp"
#include "shmc/verify/sampler.hpp"
#include "shmc/verify/verdict.hpp"

// A check that takes no budget draws nothing: it compares to within a bound on rounding. Each check chooses its own
// states and times from the model's scales. docs/checks.md gives the oracles and the statistics.

namespace shmc::verify {

// ---- E

/// An E step that is handed its jump times and its normals.
struct ConditionalFlight {
  std::string name;
  std::function<void(State&, double t, double angle, std::span<const double> times, std::span<const double> normals)>
      fly;
  bool by_jumps = false;  ///< takes a Gaussian vector for each jump, rather than two in all
};
ConditionalFlight library_flight_cholesky();
ConditionalFlight library_flight_by_jumps();

/// The mean and full covariance of (x, v) for each list of jump times, given as fractions of the duration t.
Verdict check_flight_map(const ConditionalFlight& flight, double angle, double t, const std::vector<Vector>& fractions);
/// The same with 0, 1, 2, 3 and 40 jumps.
Verdict check_flight_map(const ConditionalFlight& flight, double angle);

using DrawnFlight = std::function<void(State&, double t, double angle, std::span<const double> times, Random&)>;
/// The same by sampling, for a step that draws its own normals.
Verdict check_flight_given_times(const std::string& name, const DrawnFlight& flight, double angle,
                                 const Budget& budget);

/// Moments of (x, v) to fourth order, from rest and in motion, after `events` expected refreshments.
Verdict check_flight_moments(const Sampler& sampler, const Model& model, const Budget& budget, double events = 2.5);
/// Unequal flights in a row have the law of one.
Verdict check_flight_semigroup(const Sampler& sampler, const Model& model, const Budget& budget);
/// Velocities drawn from N(0, I) stay so.
Verdict check_flight_invariance(const Sampler& sampler, const Model& model, const Budget& budget);
/// E[A], E[B] and E[AB] of Lemma 4.3: the paper's formulas, the moment ODEs and the sampler agree.
Verdict check_flight_coefficients(const Sampler& sampler, const Model& model, const Budget& budget);

// ---- B

/// Energies, densities and gradients agree with the model's parameters and with finite differences.
Verdict check_potentials(const Model& model);
/// B is exact and reversible, at the start and after anything that changes x or the regime. Only the budget's seed is
/// used.
Verdict check_kick(const Sampler& sampler, const Model& model, const Budget& budget);
/// A word evaluates a gradient only after x or the regime has changed. Only the budget's seed is used.
Verdict check_gradient_count(const Sampler& sampler, const Model& model, const Scheme& scheme, const Budget& budget);

// ---- Frames

/// Writes a mixture in a frame's variables, as `Frame::transform` does.
using FrameTransform = std::function<Mixture(const Frame&, const Mixture&)>;
/// The mixture of y is the same target: its densities carry |det L|, its gradients follow the chain rule, and y maps
/// back to x. One verdict for a frame with a placement for each regime, and one for a frame that all share.
std::vector<Verdict> check_frames(const Model& model, const FrameTransform& transform);

// ---- S and the rates

/// S draws from exp(tQ), in one call or several, when the fastest regime expects `events` jumps.
Verdict check_switching(const Sampler& sampler, const Model& model, const Budget& budget, double events = 2);
/// The library's Q(x) has the family's rates, none negative, and zero row sums.
Verdict check_generator(const Model& model);
/// ρ_i q_ij = ρ_j q_ji, far into the tails.
Verdict check_detailed_balance(const Model& model);
/// exp(hQ(x)) keeps the law of the regime given x.
Verdict check_conditional_law(const Model& model);
/// The target solves the stationary Fokker-Planck equation.
Verdict check_fokker_planck(const Model& model);

// ---- Schemes

/// One Euler step of switching Langevin.
Verdict check_langevin_step(const Sampler& sampler, const Model& model, const Budget& budget);
/// Without refreshments, a few steps of a word end at exactly the right points with the right probabilities.
Verdict check_scheme_endings(const Sampler& sampler, const Model& model, const Scheme& scheme, const Budget& budget);
/// A few steps have the law of a literal simulation. Samplers share the simulation and the budget.
Verdict check_scheme_law(std::span<const Sampler> samplers, const Model& model, const Scheme& scheme,
                         const Budget& budget);
/// The same for a medley of substeps, words, step sizes and Langevin steps.
Verdict check_mixed_calls(std::span<const Sampler> samplers, const Model& model, const Budget& budget);

/// The continuous dynamics, started from μ, stay there.
Verdict check_dynamics_invariance(const Model& model, const Budget& budget);
/// At a fixed time each word tends to the continuous dynamics as h → 0. The words share the budget.
std::vector<Verdict> check_convergence(const Sampler& sampler, const Model& model, std::span<const Scheme> schemes,
                                       const Budget& budget);

/// One observable's biases at several step sizes.
struct BiasCurve {
  std::string observable;
  std::vector<BiasPoint> points;
};
/// Curves that should follow bias = C hᵖ + D h²ᵖ + ...
struct BiasSeries {
  std::vector<BiasCurve> curves;
  int order = 2;     ///< p
  double reach = 0;  ///< each further term is taken to be at most (h / reach)ᵖ of the one before
};
/// Time averages of observables whose means under μ are known exactly, over `budget.samples` trajectories. There are no
/// curves if μ cannot be drawn from.
BiasSeries measure_bias(const Sampler& sampler, const Model& model, const Scheme& scheme, const Budget& budget);
/// Fails on a term of lower order in any curve. Passes only if the first curve's slope also has an interval that
/// excludes p - 1 and p + 1.
Verdict check_order(const std::string& subject, const BiasSeries& series, const Budget& budget);
/// Both of the above: order 2 for a word, and 1 for Langevin.
Verdict check_bias_order(const Sampler& sampler, const Model& model, const Scheme& scheme, const Budget& budget);

// ---- Beyond the paper

/// A moves x by t v, and changes nothing else. Only the budget's seed is used.
Verdict check_letter_a(const Sampler& sampler, const Model& model, const Budget& budget);
/// R gives v its moments to fourth order, leaves it alone with the right probability, and changes nothing else.
Verdict check_letter_r(const Sampler& sampler, const Model& model, const Budget& budget);
/// O gives v its moments to fourth order, and changes nothing else.
Verdict check_letter_o(const Sampler& sampler, const Model& model, const Budget& budget);
/// Long steps of an adjusted word have the law of a literal simulation, are rejected as often, and after a rejection
/// leave the old state with its velocity reversed.
Verdict check_adjustment(const Sampler& sampler, const Model& model, const Scheme& scheme, const Budget& budget);

// ---- Ergodicity

/// Assumption 1 for the gradients and for the rates, Assumption 2, and condition (4.2), with L, κ and ℓ. One that does
/// not hold is not applicable.
std::vector<Verdict> check_assumptions(const Model& model);
/// Lemma 4.3 with explicit constants, by the proof's W if (4.2) holds and otherwise by a search; then by sampling.
Verdict check_drift(const Sampler& sampler, const Model& model, const Budget& budget);
/// J⁰, its determinant, and the bound on ‖DΦ - J⁰‖ with its rate in ε. `flight` must be `by_jumps`.
Verdict check_minorization_map(const ConditionalFlight& flight, const Model& model);
/// The probability of one refreshment in each of I₁ and I₂ and none elsewhere.
Verdict check_minorization_event(const Sampler& sampler, const Model& model, const Budget& budget);

// ---- Random streams

/// Fills a span with the first variates of a stream.
struct Source {
  std::string name;
  std::function<void(Stream, std::span<double>)> fill;
};
/// The normals of a sampler's Langevin steps, by step, coordinate and lane.
Source langevin_noise(const Sampler& sampler);
/// The times of a sampler's first refreshments, at rate 1, cut off at 12.
Source refreshment_waits(const Sampler& sampler);

Verdict check_normals(const Source& source, const Budget& budget);
/// Values beyond 11.5 count alike.
Verdict check_exponentials(const Source& source, const Budget& budget);
Verdict check_poisson(const Source& source, double mean, const Budget& budget);
/// Normals are uncorrelated, in sign and size, along a stream and between nearby seeds and indices.
Verdict check_independence(const Source& normals, const Budget& budget);
/// A stream's variates depend on its name alone, not on the thread or on what ran before. Only the seed is used.
Verdict check_reproducibility(const Source& source, const Budget& budget);

}  // namespace shmc::verify
