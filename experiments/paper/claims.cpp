#include "experiments/paper/claims.hpp"

namespace shmc::paper {
namespace {

constexpr std::string_view flight = "lib/substep/flight.cpp";
constexpr std::string_view switching = "lib/substep/switching.cpp";
constexpr std::string_view scheme = "lib/include/shmc/scheme/scheme.hpp";
constexpr std::string_view lyapunov = "verify/oracle/lyapunov.cpp";
constexpr std::string_view analysis = "verify/spectral/analysis.cpp";
constexpr Code decay_rate_code{"decay_rate", "verify/spectral/solver.cpp"};
constexpr Code constants{"find_constants", lyapunov};

/// Only the verdicts on the example within (4.2) have this figure.
constexpr std::string_view raised_rate = "raised_refresh_rate";
const Quote transitions{
    "switching", "Transition probabilities, against a matrix exponential. Furthest off: {value}, against {expected}."};

Claim main_result(Claim claim) {
  claim.is_main_result = true;
  return claim;
}

std::vector<Claim> dynamics() {
  return {
      {"(2.4)",
       "The target is a weighted sum of densities exp(-U).",
       {{"Mixture", "lib/include/shmc/model/mixture.hpp"}, {"Gaussian", "lib/model/gaussian.cpp"}},
       {"Equation 2.4"},
       {{"potentials", "Energies, densities and gradients, against the model's parameters. Furthest off: {residual}."}},
       "draws.png"},
      {"(2.7), (2.10)",
       "The rows of Q sum to 0, and rates in detailed balance keep the law of the regime given x.",
       {{"Generator", "lib/model/rates.cpp"}},
       {"Equation 2.10", "Equation 2.7", "Equation 3.8"},
       {{"conditional-law",
         "That law after a switch, against the law before, far into the tails. Furthest off: {residual}."}}},
      {"(2.3), (2.8)",
       "The target solves the Fokker-Planck equation, so the continuous dynamics keep it.",
       {{"Simulator::evolve", "verify/oracle/simulator.cpp"}},
       {"Equation 2.8", "Equation 2.3", "Section 2"},
       {{"fokker-planck", "The equation's residual: {residual}."},
        {"dynamics-invariance", "The change in moments, from a start in the target. Furthest from 0: {value}."}}},
      {"Assumption 1",
       "Forces and rates are Lipschitz, and rates are bounded.",
       {constants},
       {"Assumption 1"},
       {{"lipschitz-gradients", "The steepest change of a force: {value}, with L = {expected}."},
        {"regular-rates",
         "The largest exit rate: {value}, with a bound of {expected}. The rates are Lipschitz by their form."}}},
      {"Assumption 2",
       "Forces pull inward, x · ∇U ≥ κ|x|² - ℓ, and rates are positive.",
       {constants},
       {"Assumption 2"},
       {{"dissipativity", "The most of κ|x|² - x · ∇U at points near and far: {value}, with ℓ = {expected}."},
        {"positive-rates", "The least rate at the start: {value}."}}},
      {"(2.14) to (2.17)",
       "The continuous dynamics are geometrically ergodic.",
       {decay_rate_code},
       {"decay-rate"},
       {{"decay-rate", "Only indirectly, as the limit of SEBES, whose decay rate goes {trend}."}},
       "decay.png"},
  };
}

std::vector<Claim> integrators() {
  const Quote law{"scheme-law",
                  "Moments after a few steps, less those of a literal simulation. Furthest from 0: {value}."};
  const Quote limit{"convergence", "The same against the continuous dynamics, at small h: {value}."};
  return {
      {"(3.3)",
       "B is solved exactly by a kick.",
       {{"kick", "lib/substep/kick.cpp"}},
       {"Equation 3.3"},
       {{"kick", "The velocity after a kick, against v - h∇U. Furthest off: {residual}."}}},
      {"(3.2), (3.4), (3.5)",
       "E is solved exactly, jump by jump.",
       {{"flight_by_jumps", flight}, {"VectorFlight", "lib/ensemble/vector/flight-inl.hpp"}},
       {"Equation 3.4", "Equation 3.5"},
       {{"flight-moments",
         "Moments of (x, v) to fourth order, against the moment equations. Furthest off: {value}, against "
         "{expected}."}},
       "flight-moments.png"},
      {"(3.6)",
       "Two Gaussian vectors give E the same law.",
       {{"flight_cholesky", flight}},
       {"Equation 3.6"},
       {{"flight-map",
         "The mean and covariance given the jump times, against the exact ones. Furthest off: {residual}."}}},
      {"Section 3.1",
       "The steps take independent Gaussian variates and Poisson jump times.",
       {{"Random", "lib/random/random.cpp"}},
       {"Section 3.1"},
       {{"independence",
         "Statistics of dependence within and between streams. Furthest off: {value}, against {expected}."}}},
      {"(3.7)",
       "EBE and BEB integrate the dynamics of one regime.",
       {{"step", scheme}},
       {"Equation 3.7"},
       {law, limit}},
      {"(3.9)",
       "S is a draw from exp(hQ), the solution of (3.8).",
       {{"switch_regime", switching}, {"VectorSwitching", "lib/ensemble/vector/switching-inl.hpp"}},
       {"Equation 3.9"},
       {transitions},
       "switching.png"},
      {"(3.10), (3.11)",
       "Uniformization samples S exactly.",
       {{"switch_by_uniformization", switching}},
       {"Equation 3.10"},
       {transitions},
       "switching.png"},
      {"(3.12)",
       "SEBES, BESEB and four more symmetric words integrate the switching dynamics.",
       {{"step", scheme}, {"Block", "lib/include/shmc/ensemble/block.hpp"}},
       {"Equation 3.12", "mixed-calls"},
       {law, limit}},
      {"Section 3.2",
       "M steps take M + 1 gradients, except with SBEBS and EBSBE.",
       {{"GradientCache", "lib/include/shmc/substep/kick.hpp"}},
       {"gradient-count"},
       {{"gradient-count", "Read as an upper bound. SEBES took {estimate} {detail}.", {}, "SEBES"},
        {"gradient-count", "BESEB took {estimate}.", {}, "BESEB"}}},
      {"(3.13) to (3.16)",
       "Gillespie's method samples S exactly.",
       {{"switch_by_gillespie", switching}},
       {"Equation 3.16"},
       {transitions},
       "switching.png"},
      {"(3.17) to (3.20)",
       "For q_ij = c p_j, S has a closed form.",
       {{"switch_in_closed_form", switching}},
       {"Equation 3.19"},
       {transitions},
       "switching.png"},
      {"(3.21), (3.22)",
       "Switching Langevin is an Euler scheme, with a bias of order h.",
       {{"Chain::langevin", "lib/scheme/chain.cpp"}},
       {"Equation 3.21", "Equation 3.22"},
       {{"bias-order", "The order of the sampled bias: {value}."}},
       "orders.png"},
  };
}

std::vector<Claim> results() {
  return {
      {"(4.2)",
       "The results below, except Lemma 4.2, assume a large enough refreshment rate λ.",
       {constants},
       {"Equation 4.2"},
       {{"refreshment-condition", "It needs λ > {expected}, and the example has λ = {value}."}}},
      main_result(
          {"Theorem 4.1",
           "SEBES forgets its start as exp(-γnh), at a rate γ > 0 that does not depend on h.",
           {decay_rate_code},
           {"Theorem 4.1"},
           {{"decay-rate", "The slowest rate goes {trend}."}, {"decay-rate", "Within (4.2): {value}.", {raised_rate}}},
           "decay.png"}),
      main_result(
          {"Lemma 4.2",
           "Minorization: from a compact set, the law after a time ε is at least αν, uniformly in h.",
           {{"check_minorization_map", "verify/checks/minorization.cpp"}},
           {"Lemma 4.2"},
           {{"minorization-event",
             "Steps of the proof, not α itself. The chance (5.3) of two refreshments: {value}, against {expected}."},
            {"minorization-map", "The order in ε of ‖DΦ - J⁰‖ in (5.7): {value}, against {expected}."}}}),
      main_result({"Lemma 4.3",
                   "Drift: after a step, E W ≤ (1 - c₁h) W + c₂h for the quadratic W of (4.1).",
                   {{"lyapunov_by_recipe", lyapunov}, {"find_drift", lyapunov}},
                   {"Lemma 4.3"},
                   {{"drift",
                     "Within (4.2), the proof's W = 1 + {a:.4g}|x|² + |v|² + {c:.4g} x·v has c₁ = {c1:.3g} and c₂ = "
                     "{c2:.3g} for h ≤ {max_h:.3g}. Sampled quadratics after a step, furthest off: {value}, against "
                     "{expected}.",
                     {raised_rate, "a", "c", "c1", "c2", "max_h"}}},
                   "drift.png"}),
      {"(4.10), (4.11)",
       "The discrete Poisson equation has a solution Ψ, with |Ψ|/W bounded uniformly in h.",
       {{"solve_poisson", analysis}},
       {"Discrete Poisson equation"},
       {{"poisson-equation",
         "For |x|², the residual is at most {max_residual:.1e} W. Over the bulk of the target, the largest |Ψ|/W goes "
         "{trend}.",
         {"max_residual"}}}},
      {"Assumption 3",
       "U and the rates have eight derivatives, whose polynomials the target integrates.",
       {{"Gaussian", "lib/model/gaussian.cpp"}},
       {"Assumption 3"},
       {{"smoothness", "Nothing to measure. It {detail}."}}},
      main_result(
          {"Theorem 4.4",
           "The bias of SEBES is h² times a pairing of Ψ with nested commutators, up to O(h³). Section 3.2 gives order "
           "2 "
           "to the other words too.",
           {{"error_formula", analysis}},
           {"Theorem 4.4"},
           {{"error-coefficient", "For |x|² the commutators give {value}, and (μ_h - μ)/h² tends to {expected}."},
            {"error-coefficient", "Within (4.2): {value} and {expected}.", {raised_rate}},
            {"error-remainder", "The order of the example's remainder: {value}."}},
           "orders.png"}),
      main_result(
          {"Corollary 4.1",
           "The distance from the target is O(h²): weighted and plain total variation, bounded-Lipschitz and W₁. Hence "
           "(1.1).",
           {{"distances", analysis}},
           {"Corollary 4.1"},
           {{"weighted-total-variation", "Slopes at small h, where the next power still shows: weighted {value},"},
            {"total-variation", "plain {value},"},
            {"bounded-lipschitz", "and for the marginal of x₁, bounded-Lipschitz {value}"},
            {"wasserstein", "and W₁ {value}."},
            {"weighted-total-variation", "Within (4.2), weighted: {value}.", {raised_rate}}},
           "distances.png"}),
  };
}

std::vector<Claim> illustration() {
  return {
      main_result({"Table 1",
                   "The weak errors of SEBES and switching Langevin at T = 200 are as printed.",
                   {{"Ensemble", "lib/ensemble/ensemble.cpp"}, {"reproduce", "experiments/paper/table_and_figure.cpp"}},
                   {"Table 1"},
                   {{"table-against-printed", "With the inferred settings, {detail}: {value}, against {expected}."},
                    {"table-against-solver",
                     "Also, every row is within {max_z_score:.1f} standard errors of the spectral value.",
                     {"max_z_score"}}},
                   "table1.md"}),
      main_result({"Figure 1",
                   "Over those step sizes the error of SEBES falls as h², and Langevin's more slowly.",
                   {{"fit_order", "verify/stats/order.cpp"}},
                   {"Figure 1"},
                   {{"figure-slopes", "{detail} is {value}."}},
                   "figure1.png"}),
  };
}

}  // namespace

const std::vector<ClaimSection>& paper_sections() {
  static const std::vector<ClaimSection> sections{{"Section 2: the dynamics", dynamics()},
                                                  {"Section 3: the integrators", integrators()},
                                                  {"Sections 4 and 5: the results and their proofs", results()},
                                                  {"Section 6: the numerical illustration", illustration()}};
  return sections;
}

const std::vector<Remark>& paper_remarks() {
  constexpr std::string_view ledger = "shmc paper --only ledger";
  static const std::vector<Remark> remarks{
      {"misprinted-commutator", "Section 5.2 appears to misprint the weight of [B, [B, E]].", ledger},
      {"fourth-order-remainder", "On the example the bias has no h³ term, which is better than Theorem 4.4 promises.",
       "shmc paper --only schemes"},
      {"start-not-forgotten", "With the inferred rates, the chain still remembers its start at T = 200.",
       "shmc bias experiments/models/paper.toml --method spectral --h 0.9,0.57"},
      {"rate-condition", "The example lies outside condition (4.2), which is sufficient and not necessary.",
       "shmc verify experiments/models/paper.toml"},
      {"langevin-slope", "Table 1 is not yet in Langevin's asymptotic range.",
       "shmc bias experiments/models/paper.toml --method spectral --scheme langevin --h 0.1,0.05"},
      {"gradients-a-step", "Two schemes need one gradient fewer than Section 3.2 counts.", ledger},
      {"singular-cholesky", "Formula (3.6) needs care in floating point.", ledger},
      {"impossible-regime", "Rule (3.11) needs care if a generator can return u = 0.", ledger},
      {"symmetric-example", "The example is a mild test of an implementation.",
       "shmc verify experiments/models/three-on-a-line.toml"},
      {"mean-square-limit", "Refreshment makes the stability limit smaller than Verlet's.",
       "shmc paper --only schemes"},
  };
  return remarks;
}

}  // namespace shmc::paper
