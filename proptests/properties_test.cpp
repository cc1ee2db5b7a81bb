#include <algorithm>
#include <cmath>

#include <rapidcheck.h>

#include "proptests/generators.hpp"
#include "shmc/shmc.hpp"
#include "shmc/verify/checks.hpp"
#include "shmc/verify/target.hpp"
#include "verify/oracle/reference_model.hpp"
#include "verify/tests/support/budget.hpp"
#include "verify/tests/support/models.hpp"

namespace shmc::test {
namespace {

using namespace verify;

constexpr double mild = 0.35;
constexpr double ill_conditioned = 2;

std::size_t cases() {
  const char* text = std::getenv("SHMC_CASES");
  return text != nullptr ? std::stoull(text) : 60;
}

/// Tries `cases()` inputs. Each gets an equal share of the test's false-alarm rate: shrinking only follows a failure.
void for_all(const std::function<void(const Budget&)>& property) {
  const std::string settings = "seed=" + std::to_string(seed()) + " max_success=" + std::to_string(cases());
  setenv("RC_PARAMS", settings.c_str(), 1);
  const std::function<void()> trial = [&] { property(budget(3000).share(cases(), "case")); };
  EXPECT_TRUE(rc::check(trial)) << "repeat: SHMC_CASES=" << cases() << " " << repeat();
}

void require_pass(const Verdict& verdict) {
  if (!verdict.passed()) RC_FAIL(describe(verdict));
}

void require_close(std::span<const double> found, std::span<const double> expected, double tolerance) {
  for (std::size_t k = 0; k < found.size(); ++k) {
    if (std::abs(found[k] - expected[k]) <= tolerance * (1 + std::abs(expected[k]))) continue;
    RC_FAIL("entry " + std::to_string(k) + " is " + rc::toString(found[k]) + ", not " + rc::toString(expected[k]));
  }
}

std::span<const double> entries(const Matrix& a) { return {a.data(), a.rows() * a.columns()}; }

std::string any_path() { return available_paths()[*indices(available_paths().size())]; }

Matrix generator_at(const Model& model, const Vector& x) { return Generator(model.mixture, model.rates, x).matrix(); }

/// Bounds the error of a rate at x: that of the log densities, which rounding scales with.
double rate_tolerance(const Model& model, const Vector& x) {
  const ReferenceModel reference(model);
  return 16 * reference.rounding() * (10 - std::min(0.0, std::ranges::min(reference.log_densities(x))));
}

/// The end of a short run from x. Rounding could flip a switch between two equivalent models, about once in 1e11 runs.
State run_from(Model model, const Vector& x, const std::string& path, const Budget& budget) {
  model.start.position = x;
  const auto block = make_block(model, budget.stream(), 1, path);
  block->advance(Scheme("SEBES"), 0.1, 5);
  State end;
  block->states().read(0, end);
  return end;
}

TEST(Flight, IsTheDefinitionsMapForAnyAngleAndTimes) {
  for_all([](const Budget&) {
    const double angle = *angles();
    const double t = *reals(0.125, 4, 0.125);
    const Vector fractions = *jump_fractions();
    require_pass(check_flight_map(library_flight_cholesky(), angle, t, {fractions}));
    require_pass(check_flight_map(library_flight_by_jumps(), angle, t, {fractions}));
  });
}

TEST(Flight, SplitAnywhereIsTheSameFlight) {
  for_all([](const Budget&) {
    const double angle = *angles();
    const double split = *reals(0, 1, 1.0 / 16);
    const Vector times = *jump_fractions();
    const Vector normals = *points(times.size());
    State whole{*points(1), *points(1)};
    State pieces = whole;
    flight_by_jumps(whole, 1, angle, times, normals);
    const auto early = static_cast<std::size_t>(std::ranges::lower_bound(times, split) - times.begin());
    Vector later;
    for (const double time : std::span(times).subspan(early)) later.push_back(time - split);
    flight_by_jumps(pieces, split, angle, std::span(times).first(early), std::span(normals).first(early));
    flight_by_jumps(pieces, 1 - split, angle, later, std::span(normals).subspan(early));
    require_close(pieces.position, whole.position, 1e-13);
    require_close(pieces.velocity, whole.velocity, 1e-13);
  });
}

TEST(Flight, HasItsMomentsInAnyModel) {
  for_all([](const Budget& budget) {
    const Model model = (*models(mild)).model();
    require_pass(check_flight_moments(library_sampler(any_path()), model, budget, *reals(0.5, 6, 0.5)));
  });
}

TEST(Kick, IsExactForIllConditionedCovariances) {
  for_all([](const Budget& budget) {
    const Model model = (*models(ill_conditioned)).model();
    require_pass(check_potentials(model));
    require_pass(check_kick(library_sampler(any_path()), model, budget));
  });
}

TEST(Rates, KeepAnyTarget) {
  for_all([](const Budget&) {
    const Model model = (*models(*reals(0, ill_conditioned, 0.5))).model();
    for (const auto check : {check_generator, check_conditional_law, check_fokker_planck}) require_pass(check(model));
    if (model.mixture.regimes() > 1) require_pass(check_detailed_balance(model));
  });
}

TEST(Switching, IsExactForAnyGenerator) {
  for_all([](const Budget& budget) {
    const Model model = model_with_generator((*generators()).rates, static_cast<SwitchMethod>(*indices(3)));
    require_pass(check_switching(library_sampler("scalar"), model, budget, *reals(0.5, 10, 0.5)));
  });
}

TEST(Switching, TheOraclesProbabilitiesCompose) {
  for_all([](const Budget&) {
    const Matrix q = (*generators()).rates;
    const double s = *reals(0, 8, 0.25);
    const double t = *reals(0, 8, 0.25);
    require_close(entries(product(transition_probabilities(q, s), transition_probabilities(q, t))),
                  entries(transition_probabilities(q, s + t)), 1e-12);
  });
}

TEST(Schemes, AnyWordEndsWhereItShouldWithTheFewestGradients) {
  for_all([](const Budget& budget) {
    const Scheme scheme(*words());
    ModelCase small = *models(mild);
    small.components.resize(std::min<std::size_t>(small.components.size(), 3));
    require_pass(check_scheme_endings(library_sampler(any_path()), small.model(), scheme, budget));
    require_pass(check_gradient_count(library_sampler("scalar"), small.model(), scheme, budget));
  });
}

TEST(Schemes, AnyWordIsReversibleWithoutNoise) {
  for_all([](const Budget& budget) {
    const Scheme scheme(*words());
    ModelCase quiet = *models(mild);
    quiet.components.resize(1);
    quiet.refreshment.rate = 0;
    const ReferenceModel reference(quiet.model());
    const State start{*points(reference.dimension()), *points(reference.dimension())};
    Chain chain(quiet.model(), budget.stream());
    State state = start;
    for (int leg = 0; leg < 2; ++leg) {
      chain.set_state(state);
      chain.advance(scheme, reference.length(), 4);
      state = chain.state();
      for (double& v : state.velocity) v = -v;
    }
    require_close(state.position, start.position, 100 * reference.rounding());
    require_close(state.velocity, start.velocity, 100 * reference.rounding());
  });
}

TEST(Invariance, UnderRelabelledRegimes) {
  for_all([](const Budget&) {
    const ModelCase original = *models(ill_conditioned);
    const std::size_t m = original.components.size();
    const Vector x = *points(original.components[0].mean.size());
    const std::size_t a = *indices(m);
    const std::size_t b = *indices(m);
    ModelCase swapped = original;
    std::swap(swapped.components[a], swapped.components[b]);
    Matrix q = generator_at(swapped.model(), x);
    for (std::size_t k = 0; k < m; ++k) std::swap(q(a, k), q(b, k));
    for (std::size_t k = 0; k < m; ++k) std::swap(q(k, a), q(k, b));
    require_close(entries(q), entries(generator_at(original.model(), x)), 1e-14);
    Vector masses = exact_target(swapped.model().mixture)->masses;
    std::swap(masses[a], masses[b]);
    require_close(masses, exact_target(original.model().mixture)->masses, 1e-14);
  });
}

TEST(Invariance, UnderTranslation) {
  for_all([](const Budget& budget) {
    const ModelCase original = *models(mild);
    const Vector x = *points(original.components[0].mean.size());
    const Vector shift = *points(x.size());
    ModelCase moved = original;
    for (GaussianCase& component : moved.components) add_scaled(component.mean, 4, shift);
    Vector y = x;
    add_scaled(y, 4, shift);
    const double tolerance = rate_tolerance(moved.model(), y);
    require_close(entries(generator_at(moved.model(), y)), entries(generator_at(original.model(), x)), tolerance);

    const std::string path = any_path();
    const State expected = run_from(original.model(), x, path, budget);
    State found = run_from(moved.model(), y, path, budget);
    add_scaled(found.position, -4, shift);
    require_close(found.position, expected.position, tolerance);
    require_close(found.velocity, expected.velocity, tolerance);
  });
}

TEST(Invariance, UnderRotation) {
  for_all([](const Budget& budget) {
    const ModelCase original = *models(*reals(0, 1, 0.5));
    const std::size_t d = original.components[0].mean.size();
    const Vector x = *points(d);
    const Matrix rotation = symmetric_eigensystem(*covariances(d, mild)).vectors;
    const auto rotate = [&](std::span<const double> y) {
      Vector turned(d);
      for (std::size_t k = 0; k < d; ++k) turned[k] = dot(rotation.row(k), y);
      return turned;
    };
    ModelCase turned = original;
    for (GaussianCase& component : turned.components) {
      const Matrix half = product(rotation, component.covariance);
      for (std::size_t i = 0; i < d; ++i) std::ranges::copy(rotate(half.row(i)), component.covariance.row(i).begin());
      component.mean = rotate(component.mean);
    }
    const double tolerance = rate_tolerance(original.model(), x);
    require_close(entries(generator_at(turned.model(), rotate(x))), entries(generator_at(original.model(), x)),
                  tolerance);

    const auto kicked = [&](const ModelCase& which, const Vector& at) {
      Chain chain(which.model(), budget.stream());
      chain.set_state({at, Vector(d)});
      chain.kick(0.01);
      return chain.state().velocity;
    };
    require_close(kicked(turned, rotate(x)), rotate(kicked(original, x)), tolerance);
  });
}

TEST(Invariance, UnderACommonFactorOnTheWeights) {
  for_all([](const Budget& budget) {
    const ModelCase original = *models(mild);
    const Vector x = *points(original.components[0].mean.size());
    const double factor = std::pow(10, *reals(-200, 200, 10));
    ModelCase scaled = original;
    for (GaussianCase& component : scaled.components) component.weight *= factor;
    if (original.family == RateFamily::density) scaled.scale /= factor;  // the one family that sees the factor
    const double tolerance = rate_tolerance(original.model(), x);
    require_close(entries(generator_at(scaled.model(), x)), entries(generator_at(original.model(), x)), tolerance);
    require_close(run_from(scaled.model(), x, "scalar", budget).position,
                  run_from(original.model(), x, "scalar", budget).position, tolerance);
  });
}

}  // namespace
}  // namespace shmc::test
