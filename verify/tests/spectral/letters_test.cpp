#include <gmock/gmock.h>

#include "shmc/verify/solver.hpp"
#include "shmc/verify/theorems.hpp"
#include "verify/tests/support/solvable.hpp"

namespace shmc::verify::spectral {
namespace {

namespace models = test::solvable;

struct KnownBias {
  const char* word;
  double on_paper;  // of |x|² at h = 0.57, to 2e-6
  double on_line;   // at h = 0.4, to 1e-8
};

// Computed apart from this project.
constexpr std::array<KnownBias, 5> known_biases{
    {{"SEBES", -0.094223, -0.01531136},
     {"SBARABS", -0.001449, -0.00373060},
     {"SABRBAS", 0.001762, 0.00389687},
     {"SBAOABS", -0.001254, -0.00282093},
     {"SB(0.1931833275037836)EBEB(0.1931833275037836)S", -0.004846, -0.00064861}}};

double bias_of(const Model& model, const char* word, double h, const Settings& settings) {
  return stationary_biases({model, Scheme(word), h}, {{}}, settings).estimates[0].value;
}

TEST(Letters, BothMethodsMeetTheKnownBiasesOnALine) {
  for (const KnownBias& known : known_biases) {
    EXPECT_NEAR(bias_of(models::line(), known.word, 0.4, {.tolerance = 2e-9, .method = Method::hermite}), known.on_line,
                1.2e-8)
        << known.word;
    EXPECT_NEAR(bias_of(models::line(), known.word, 0.4, {.tolerance = 1e-6, .method = Method::fourier}), known.on_line,
                1e-6)
        << known.word;
  }
}

TEST(Letters, TheSolverMeetsTheKnownBiasesOfThePapersExample) {
  for (const KnownBias& known : known_biases) {
    EXPECT_NEAR(bias_of(models::paper(), known.word, 0.57, {1e-5}), known.on_paper, 1.2e-5) << known.word;
  }
}

TEST(Letters, RefreshmentBetweenTwoDriftsIsExactInPositionOnAGaussian) {
  for (const char* word : {"BARAB", "BAOAB", "ABRBA", "ABOBA"}) {
    EXPECT_NEAR(bias_of(models::single(), word, 1.2, {1e-9}), 0, 1e-9) << word;
  }
  // Verlet's variance is 1 / (1 - h²/4).
  EXPECT_NEAR(bias_of(models::single(), "OBABO", 1.2, {1e-9}), 1 / (1 - 0.36) - 1, 1e-8);
}

TEST(Letters, HaveTheirStabilityLimits) {
  for (const char* word : {"BARAB", "BAOAB", "OBABO", "SBARABS+MH"}) {
    EXPECT_NEAR(stability_limit({.rate = 0}, Scheme(word), 4), 1, 1e-6) << word;
  }
  EXPECT_NEAR(stability_limit({3, 1}, Scheme("BAOAB"), 1), 2, 1e-6);  // whatever the friction
  // Blanes, Casas and Sanz-Serna (2014): with b in the outer kicks, two stages are stable up to √(2 / (1/2 - b)).
  EXPECT_NEAR(stability_limit({.rate = 0}, Scheme("B(0.2)EBEB(0.2)"), 1), std::sqrt(2 / 0.3), 1e-6);
}

TEST(Letters, TheCommutatorsGiveEachWordsCoefficient) {
  for (const char* word : {"SBARABS", "SABOBAS", "SB(0.3)EBEB(0.3)S"}) {
    for (const Verdict& verdict :
         {check_expansion({models::line(), Scheme(word)}).coefficient,
          check_expansion({models::rippled(), Scheme(word), 0.6, 2, 1e10}, 5e-4).coefficient}) {
      EXPECT_TRUE(verdict.passed()) << describe(verdict);
    }
  }
}

TEST(Letters, AnAdjustedWordIsDeclined) {
  EXPECT_THAT([] { bias_of(models::line(), "SEBES+MH", 0.4, {}); },
              testing::ThrowsMessage<Unsolvable>(testing::HasSubstr("Metropolis")));
}

}  // namespace
}  // namespace shmc::verify::spectral
