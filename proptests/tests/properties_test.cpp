#include "proptests/tests/support.hpp"
#include "shmc/verify/checks.hpp"
#include "verify/tests/support/models.hpp"

namespace shmc::test {
namespace {

using namespace verify;

void require_pass(const Verdict& verdict) {
  if (!verdict.passed()) RC_FAIL(describe(verdict));
}

/// Ascending fractions of a flight, with ties and both ends.
Vector any_jump_fractions() {
  Vector fractions = *rc::gen::container<Vector>(any_index(10), reals(0, 1, 1.0 / 32));
  std::ranges::sort(fractions);
  return fractions;
}

/// The checks cannot see the covariance inside a potential of the user's own, so their bounds on rounding take it to be
/// well conditioned.
ModelCase any_model_however_conditioned() {
  const auto octaves = static_cast<int>(any_index(ill_conditioned + 1));
  if (octaves <= 1) return any_model({.octaves = octaves});
  return any_model(
      {.potentials = {PotentialKind::gaussian, PotentialKind::rippled, PotentialKind::quartic}, .octaves = octaves});
}

TEST(Flight, IsTheDefinitionsMapForAnyAngleAndTimes) {
  for_all([] {
    const double angle = (*refreshments()).angle;
    const double t = *reals(0.125, 4, 0.125);
    const Vector fractions = any_jump_fractions();
    require_pass(check_flight_map(library_flight_cholesky(), angle, t, {fractions}));
    require_pass(check_flight_map(library_flight_by_jumps(), angle, t, {fractions}));
  });
}

TEST(Flight, SplitAnywhereIsTheSameFlight) {
  for_all([] {
    const double angle = (*refreshments()).angle;
    const double split = *reals(0, 1, 1.0 / 16);
    const Vector times = any_jump_fractions();
    const Vector normals = *rc::gen::container<Vector>(times.size(), reals(-3, 3, 0.25));
    State whole = *states(1);
    State pieces = whole;
    flight_by_jumps(whole, 1, angle, times, normals);
    const auto early = static_cast<std::size_t>(std::ranges::lower_bound(times, split) - times.begin());
    Vector later;
    for (const double time : std::span(times).subspan(early)) later.push_back(time - split);
    flight_by_jumps(pieces, split, angle, std::span(times).first(early), std::span(normals).first(early));
    flight_by_jumps(pieces, 1 - split, angle, later, std::span(normals).subspan(early));
    require_close("x", pieces.position, whole.position, 1e-13);
    require_close("v", pieces.velocity, whole.velocity, 1e-13);
  });
}

TEST(Flight, HasItsMomentsInAnyModel) {
  for_all([] {
    const Model model = any_model().model();
    const Sampler sampler = library_sampler(any_path(model));
    require_pass(check_flight_moments(sampler, model, case_budget(), *reals(0.5, 6, 0.5)));
  });
}

TEST(Kick, IsExactForAnyPotential) {
  for_all([] {
    const Model model = any_model_however_conditioned().model();
    require_pass(check_potentials(model));
    require_pass(check_kick(library_sampler(any_path(model)), model, case_budget()));
  });
}

TEST(Rates, KeepAnyTarget) {
  for_all([] {
    const Model model = any_model_however_conditioned().model();
    for (const auto check : {check_generator, check_conditional_law, check_fokker_planck}) require_pass(check(model));
    if (model.mixture.regimes() > 1) require_pass(check_detailed_balance(model));
  });
}

TEST(Switching, IsExactForAnyGenerator) {
  for_all([] {
    const Matrix q = *rate_matrices();
    const Model model = model_with_generator(q, static_cast<SwitchMethod>(any_index(3)));
    require_pass(check_switching(library_sampler("scalar"), model, case_budget(), *reals(0.5, 10, 0.5)));
  });
}

TEST(Switching, TheOraclesProbabilitiesCompose) {
  for_all([] {
    const Matrix q = *rate_matrices();
    const double s = *reals(0, 8, 0.25);
    const double t = *reals(0, 8, 0.25);
    require_close("P", entries(product(transition_probabilities(q, s), transition_probabilities(q, t))),
                  entries(transition_probabilities(q, s + t)), 1e-12);
  });
}

TEST(Schemes, AnyWordEndsWhereItShouldWithTheFewestGradients) {
  for_all([] {
    const Scheme scheme(*words());
    const Model model = any_model({.regimes = {1, 3}}).model();
    require_pass(check_scheme_endings(library_sampler(any_path(model)), model, scheme, case_budget()));
    require_pass(check_gradient_count(library_sampler("scalar"), model, scheme, case_budget()));
  });
}

TEST(Schemes, AnyWordWithItsFlightsSplitHasTheLiteralLawAdjustedOrNot) {
  for_all([] {
    const std::string flight = *rc::gen::element<std::string>("ARA", "AOA", "RAR", "OAO");
    std::string word;
    for (const char letter : *words()) word += letter == 'E' ? flight : std::string(1, letter);
    if (*rc::gen::arbitrary<bool>()) word += "+MH";
    const Model model = any_model({.regimes = {1, 3}}).model();
    const Sampler sampler = library_sampler(any_path(model));
    require_pass(check_scheme_law({&sampler, 1}, model, Scheme(word), case_budget().with_samples(1000)));
  });
}

TEST(Schemes, AnyWordIsReversibleWithoutNoise) {
  for_all([] {
    constexpr int steps = 4;
    const Scheme scheme(*words());
    ModelCase quiet = *models({.regimes = {1}});
    quiet.refreshment.rate = 0;
    const Neighbourhood near(quiet);
    Chain chain(quiet.model(), {});
    State state = quiet.start;
    for (int leg = 0; leg < 2; ++leg) {
      chain.set_state(state);
      chain.advance(scheme, near.time() / steps, steps);
      state = chain.state();
      for (double& v : state.velocity) v = -v;
    }
    require_close("x", state.position, quiet.start.position, near.rounding());
    require_close("v", state.velocity, quiet.start.velocity, near.rounding());
  });
}

}  // namespace
}  // namespace shmc::test
