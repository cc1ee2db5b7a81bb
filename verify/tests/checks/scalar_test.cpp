#include <algorithm>
#include <numbers>

#include "shmc/shmc.hpp"
#include "shmc/verify/checks.hpp"
#include "verify/tests/support/budget.hpp"
#include "verify/tests/support/models.hpp"

// The checks of the scalar functions, of models, and of potentials that only the scalar path takes.

namespace shmc::verify {
namespace {

using test::lopsided_model;
using test::passes;
using test::Shares;

constexpr Perturbation ripple{0.3, 2.5, 0};
constexpr Perturbation quartic{0, 0, 0.05};

template <class Draw>
Source scalar_source(Draw draw) {
  return {"Random", [draw](Stream stream, std::span<double> values) {
            Random random(stream);
            for (double& value : values) value = static_cast<double>(draw(random));
          }};
}

/// A user's own potential, which is not Gaussian anywhere: U = √(1 + |x - 1|²) + |x|² / 4.
Model model_with_own_potential() {
  const auto energy = [](std::span<const double> x) { return std::hypot(1, x[0] - 1) + x[0] * x[0] / 4; };
  const auto gradient = [](std::span<const double> x, std::span<double> out) {
    out[0] = (x[0] - 1) / std::hypot(1, x[0] - 1) + x[0] / 2;
  };
  return {.mixture = {{0.5, make_potential(1, energy, gradient)}, gaussian_component(0.4, {-1}, {{0.7}})},
          .rates = {RateFamily::density}};
}

TEST(Flight, BothFormsAreTheDefinitionsMap) {
  for (const double angle : {1e-9, 0.3, 1.1, std::numbers::pi / 4, std::numbers::pi / 2}) {
    EXPECT_TRUE(passes(check_flight_map(library_flight_cholesky(), angle)));
    EXPECT_TRUE(passes(check_flight_map(library_flight_by_jumps(), angle)));
  }
}

TEST(Flight, BothFormsDrawTheRightNormals) {
  Shares shares(2);
  const auto cholesky = [](State& state, double t, double angle, std::span<const double> times, Random& random) {
    flight_cholesky(state, t, angle, times, random);
  };
  const auto by_jumps = [](State& state, double t, double angle, std::span<const double> times, Random& random) {
    flight_by_jumps(state, t, angle, times, random);
  };
  EXPECT_TRUE(passes(check_flight_given_times("Cholesky form", cholesky, 1.1, shares.next(30000))));
  EXPECT_TRUE(passes(check_flight_given_times("jump by jump", by_jumps, 1.1, shares.next(10000))));
}

struct FlightByJumps : Trajectory {
  using Trajectory::Trajectory;
  void flight(double t) override { flight_by_jumps(state, t, model.refreshment, random); }
};

struct FlightCholesky : Trajectory {
  using Trajectory::Trajectory;
  void flight(double t) override { flight_cholesky(state, t, model.refreshment, random); }
};

TEST(Flight, BothFormsHaveOneLaw) {
  Shares shares(2);
  for (const Sampler& form :
       {own_sampler<FlightByJumps>("jump by jump"), own_sampler<FlightCholesky>("Cholesky form")}) {
    EXPECT_TRUE(passes(check_flight_moments(form, lopsided_model(2, 1), shares.next(100000))));
  }
}

struct FastClock : Trajectory {
  FastClock(Context& context, double factor) : Trajectory(context), factor(factor) {}
  void switch_regime(double t) override {
    const Generator q(model.mixture, model.rates, state.position);
    state.regime = switch_by_uniformization(q, state.regime, t, random, factor * q.largest_exit_rate());
  }
  double factor;
};

TEST(Switching, UniformizationIsExactForAnyValidClock) {
  Shares shares(3);
  for (const double factor : {1.0, 1.7, 12.0}) {
    const auto make = [factor](Trajectory::Context& context) { return std::make_unique<FastClock>(context, factor); };
    EXPECT_TRUE(passes(check_switching(own_sampler("fast clock", make), lopsided_model(2, 4), shares.next(15000))));
  }
}

TEST(Rates, EveryFamilyKeepsTheTarget) {
  for (const RateFamily family : rate_families) {
    for (const Model& model :
         {lopsided_model(1, 2, family), lopsided_model(3, 4, family), lopsided_model(12, 9, family),
          lopsided_model(2, 3, family, ripple), lopsided_model(2, 3, family, quartic)}) {
      for (const auto check : {check_generator, check_detailed_balance, check_conditional_law, check_fokker_planck}) {
        EXPECT_TRUE(passes(check(model)));
      }
    }
  }
}

TEST(Potentials, GradientsMatchEnergies) {
  for (const Model& model :
       {lopsided_model(1, 2), lopsided_model(7, 3), lopsided_model(3, 2, RateFamily::gibbs, ripple),
        lopsided_model(3, 2, RateFamily::gibbs, {-0.4, 7, 0.2}), model_with_own_potential()}) {
    EXPECT_TRUE(passes(check_potentials(model)));
    EXPECT_TRUE(passes(check_kick(library_sampler(), model, test::budget())));
  }
}

// The paper says M + 1 for each word but SBEBS and EBSBE. A word that opens with a flight needs only M.
TEST(Frames, KeepTheTargetOfEveryKindOfPotential) {
  const auto library = [](const Frame& frame, const Mixture& mixture) { return frame.transform(mixture); };
  // Right weights, but the potentials of a frame whose centres are a little off.
  const auto misplaced = [](const Frame& frame, const Mixture& mixture) {
    std::vector<Placement> placements = frame.placements();
    for (Placement& placement : placements) placement.centre.back() += 1e-6;
    return Frame(placements).transform(mixture);
  };
  // Right energies, but gradients a little too steep.
  const auto steepened = [](const Frame& frame, const Mixture& mixture) {
    std::vector<Component> components = frame.transform(mixture).components();
    const auto inner = components.back().potential;
    const auto gradient = [inner](std::span<const double> y, std::span<double> out) {
      inner->gradient(y, out);
      out.back() *= 1 + 1e-6;
    };
    components.back().potential = make_potential(
        inner->dimension(), [inner](auto y) { return inner->energy(y); }, gradient);
    return Mixture(components);
  };
  for (const Model& model :
       {lopsided_model(1, 1), lopsided_model(7, 4), lopsided_model(3, 2, RateFamily::gibbs, ripple),
        lopsided_model(3, 3, RateFamily::gibbs, {-0.4, 7, 0.2}), model_with_own_potential()}) {
    for (const Verdict& verdict : check_frames(model, library)) EXPECT_TRUE(passes(verdict));
    for (const Verdict& verdict : check_frames(model, misplaced)) EXPECT_TRUE(test::fails(verdict));
    for (const Verdict& verdict : check_frames(model, steepened)) EXPECT_TRUE(test::fails(verdict));
  }
}

TEST(Potentials, WordsTakeTheFewestGradients) {
  const Model model = lopsided_model(2, 3);
  const auto count = [&](const char* word) {
    const Verdict verdict = check_gradient_count(library_sampler("scalar"), model, Scheme(word), test::budget());
    EXPECT_TRUE(passes(verdict));
    return verdict.estimate;
  };
  for (const char* word : {"SEBES", "ESBSE", "EBE", "langevin"}) EXPECT_EQ(count(word), 100) << word;
  for (const char* word : {"BESEB", "BSESB", "BEB"}) EXPECT_EQ(count(word), 101) << word;
  for (const char* word : {"SBEBS", "EBSBE"}) EXPECT_LE(count(word), 200) << word;
}

TEST(Potentials, SchemesHaveTheLiteralLawBeyondGaussians) {
  Shares shares(6);
  const Sampler sampler = library_sampler();
  for (const Model& model : {lopsided_model(2, 3, RateFamily::density, ripple),
                             lopsided_model(2, 2, RateFamily::gibbs, quartic), model_with_own_potential()}) {
    EXPECT_TRUE(passes(check_scheme_endings(sampler, model, Scheme("BESEB"), shares.next(8000))));
    EXPECT_TRUE(passes(check_mixed_calls({&sampler, 1}, model, shares.next(8000))));
  }
}

TEST(Dynamics, KeepTheTarget) {
  Shares shares(2);
  EXPECT_TRUE(passes(check_dynamics_invariance(lopsided_model(2, 3), shares.next(20000))));
  EXPECT_TRUE(passes(
      check_dynamics_invariance(lopsided_model(1, 3, RateFamily::density, {0.3, 2.5, 0.05}), shares.next(20000))));
}

TEST(Random, VariatesHaveTheirLaws) {
  Shares shares(3);
  const Source normals = scalar_source([](Random& random) { return random.normal(); });
  EXPECT_TRUE(passes(check_normals(normals, shares.next(3000000))));
  EXPECT_TRUE(passes(check_independence(normals, shares.next(100000))));
  EXPECT_TRUE(passes(
      check_exponentials(scalar_source([](Random& random) { return random.exponential(); }), shares.next(3000000))));
}

TEST(Random, PoissonCountsHaveTheirLaw) {
  Shares shares(6);
  for (const double mean : {0.0, 1e-18, 0.02, 1.3, 17.0, 900.0}) {
    const Source counts = scalar_source([mean](Random& random) { return random.poisson(mean); });
    EXPECT_TRUE(passes(check_poisson(counts, mean, shares.next(static_cast<std::uint64_t>(4e6 / (mean + 20))))));
  }
}

Verdict assumption(const Model& model, const std::string& name) {
  const std::vector<Verdict> verdicts = check_assumptions(model);
  return *std::ranges::find(verdicts, name, &Verdict::name);
}

// By hand: the first covariance has eigenvalues 1.25 ± √0.5725, so L = 2.02691 and κ < 0.498346, and with sin²φ = 1/2
// the first term of (4.2) is 4√2 L / √κ = 16.242.
TEST(Assumptions, ThePapersExampleMissesItsOwnCondition) {
  Model model = test::section_6_model();
  const Verdict condition = assumption(model, "refreshment-condition");
  EXPECT_EQ(condition.outcome, Outcome::not_applicable);
  EXPECT_NEAR(condition.expected, 16.242, 1e-3);
  model.refreshment.rate = 16.3;
  for (const Verdict& verdict : check_assumptions(model)) EXPECT_TRUE(passes(verdict));
}

TEST(Assumptions, RipplesAreInsideAndQuarticsOutside) {
  const Model rippled = lopsided_model(2, 3, RateFamily::density, ripple);
  const Model steep = lopsided_model(2, 3, RateFamily::density, quartic);
  EXPECT_TRUE(passes(assumption(rippled, "lipschitz-gradients")));
  EXPECT_TRUE(passes(assumption(rippled, "dissipativity")));
  EXPECT_TRUE(passes(assumption(steep, "dissipativity")));
  for (const Verdict& verdict :
       {assumption(steep, "lipschitz-gradients"), check_drift(library_sampler(), steep, test::budget()),
        check_minorization_map(library_flight_by_jumps(), steep),
        assumption(model_with_own_potential(), "dissipativity")}) {
    EXPECT_TRUE(test::ends_in(Outcome::not_applicable, verdict));
  }
}

TEST(Assumptions, GibbsRatesAreLipschitzOnALineButNotAlwaysInThePlane) {
  Model plane = test::section_6_model();
  plane.rates.family = RateFamily::gibbs;
  EXPECT_TRUE(test::ends_in(Outcome::not_applicable, assumption(plane, "regular-rates")));
  EXPECT_TRUE(passes(assumption(lopsided_model(1, 3, RateFamily::gibbs), "regular-rates")));
}

TEST(Drift, HoldsWithRipplesOnBothSidesOfTheCondition) {
  Shares shares(2);
  Model model = lopsided_model(2, 3, RateFamily::metropolis, ripple);
  for (const double rate : {0.5, 120.0}) {
    model.refreshment.rate = rate;
    const Verdict verdict = check_drift(library_sampler(), model, shares.next(15000));
    EXPECT_TRUE(passes(verdict));
    EXPECT_EQ(std::get<std::string>(verdict.finding.figures.at("source")), rate > 1 ? "proof" : "search")
        << verdict.detail;
  }
}

TEST(Minorization, TheJacobianIsNearTheForceFreeOne) {
  for (const Model& model :
       {test::section_6_model(), lopsided_model(5, 3), lopsided_model(2, 3, RateFamily::gibbs, ripple)}) {
    EXPECT_TRUE(passes(check_minorization_map(library_flight_by_jumps(), model)));
  }
}

TEST(Verdicts, TooLittleDataIsNeverAPass) {
  Shares shares(3);
  const Model model = lopsided_model(1, 2);
  Model damped = model;
  damped.refreshment.rate = 40;  // short steps, hence a bias far below the noise
  for (const Verdict& verdict : {check_flight_moments(library_sampler(), model, shares.next(50)),
                                 check_bias_order(library_sampler(), model, Scheme("SEBES"), shares.next(50)),
                                 check_bias_order(library_sampler(), damped, Scheme("SEBES"), shares.next(1000))}) {
    EXPECT_TRUE(test::ends_in(Outcome::inconclusive, verdict));
  }
}

}  // namespace
}  // namespace shmc::verify
