#include <cmath>
#include <numbers>
#include <string>

#include <gtest/gtest.h>

#include "shmc/verify/solver.hpp"

namespace shmc::verify::spectral {
namespace {

constexpr Refreshment none{0, 1};

// At the limit a step has a double eigenvalue, which rounding splits by about 1e-8.
TEST(StabilityLimit, IsTheLeapfrogMapsWithoutRefreshment) {
  for (const char* word : standard_words) {
    EXPECT_NEAR(stability_limit(none, Scheme(word), 4), 1, 1e-6) << word;  // 2/√4, and 4/4 for Langevin
  }
  EXPECT_NEAR(stability_limit(none, Scheme("EBEEBE"), 1), 4, 1e-6);  // two half steps
  // Half the trace of EBEBE is 1 - h²/2 + h⁴/36, which first reaches -1 at √6.
  EXPECT_NEAR(stability_limit(none, Scheme("EBEBE"), 1), std::sqrt(6), 1e-6);
}

/// The first multiple of `spacing` at which a step's matrix on (x, v), of determinant 1, has |trace| > 2.
double first_unstable_step(const Scheme& scheme, double spacing) {
  for (double h = spacing;; h += spacing) {
    double xx = 1, xv = 0, vx = 0, vv = 1;
    for (const auto& [substep, fraction] : scheme.stages()) {
      const double drift = substep == Substep::flight ? fraction * h : 0;
      const double push = substep == Substep::kick ? fraction * h : 0;
      xx += drift * vx, xv += drift * vv;
      vx -= push * xx, vv -= push * xv;
    }
    if (std::abs(xx + vv) > 2) return h;
  }
}

// This word is stable again past a band a thousandth wide, which a walk in strides of 2% would step over.
TEST(StabilityLimit, FindsANarrowBand) {
  const Scheme scheme("EBEEBEEBEBEEBEEBEEBEEBEEBEBEEBEEBE");
  const double band = first_unstable_step(scheme, 1e-4);
  EXPECT_NEAR(stability_limit(none, scheme, 1), band, 1e-4);
}

// A step keeps ω²(x - τv)² + (1 - h²ω²/4) v², τ being the time from the middle of the drift. A rare full refreshment at
// a uniform τ multiplies its mean by more than 1 when h²ω²/12 > 1 - h²ω²/4: at h = √3 σ, short of Verlet's 2σ.
TEST(StabilityLimit, IsShortOfVerletsWithRareFullRefreshment) {
  const Model model{.mixture = {gaussian_component(1, {0.5}, {{2}})}, .refreshment = {1e-4, std::numbers::pi / 2}};
  EXPECT_NEAR(stability_limit(model, Scheme("EBE")), std::sqrt(6), 1e-3);
}

// This is why a model's limit is that of its stiffest direction alone.
TEST(StabilityLimit, FallsAsTheCurvatureRises) {
  for (const char* word : {"SEBES", "BESEB", "EBEBE", "BEBEB", "EBBEBBE"}) {
    for (const double angle : {0.05, 0.8, std::numbers::pi / 2}) {
      double softer = HUGE_VAL;
      for (double curvature = 1e-6; curvature < 1e6; curvature *= 3) {
        const double limit = stability_limit({1, angle}, Scheme(word), curvature);
        EXPECT_LT(limit, softer) << word << " at the angle " << angle << " and the curvature " << curvature;
        softer = limit;
      }
    }
  }
}

TEST(StabilityLimit, OfAModelIsThatOfItsStiffestGaussianDirection) {
  // The variances along the diagonals are 0.25 and 1.75.
  const Component oblique = gaussian_component(1, {0, 0}, {{1, 0.75}, {0.75, 1}});
  const Model model{{gaussian_component(1, {3, 0}, {{1, 0}, {0, 1}}), oblique}};
  EXPECT_NEAR(stability_limit(model, Scheme("SEBES")), stability_limit(model.refreshment, Scheme("SEBES"), 4), 1e-9);
  EXPECT_NEAR(stability_limit(model, Scheme("langevin")), 1, 1e-12);

  const auto own = make_potential(
      1, [](auto x) { return std::cosh(x[0]); }, [](auto x, auto out) { out[0] = std::sinh(x[0]); });
  EXPECT_EQ(stability_limit(Model{Mixture{{0, own}}}, Scheme("EBE")), HUGE_VAL);
}

TEST(StabilityLimit, RefusesNumbersThatAreNoModels) {
  EXPECT_THROW(stability_limit(none, Scheme("EBE"), -1), InputError);
  EXPECT_THROW(stability_limit(none, Scheme("EBE"), NAN), InputError);
  EXPECT_THROW(stability_limit({NAN, 1}, Scheme("EBE"), 1), InputError);
  EXPECT_EQ(stability_limit(none, Scheme("EBE"), HUGE_VAL), 0);
}

}  // namespace
}  // namespace shmc::verify::spectral
