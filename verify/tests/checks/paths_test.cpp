#include <array>
#include <numbers>

#include "shmc/verify/checks.hpp"
#include "verify/tests/support/budget.hpp"
#include "verify/tests/support/models.hpp"

// The checks that judge a sampler, on the scalar path and on every vector path of this processor. The dimensions and
// the numbers of regimes straddle those for which the vector kernel has code of its own.

namespace shmc::verify {
namespace {

using test::lopsided_model;
using test::passes;
using test::Shares;

constexpr auto words = std::span(standard_words).first<standard_words.size() - 1>();  // all but Langevin

std::string about(const Model& model) {
  return "\nd = " + std::to_string(model.mixture.dimension()) + ", m = " + std::to_string(model.mixture.regimes()) +
         ", " + std::string(name(model.rates.family)) + " rates times " + std::to_string(model.rates.scale);
}

std::vector<Sampler> every_path() {
  std::vector<Sampler> samplers;
  for (const std::string& path : available_paths()) samplers.push_back(library_sampler(path));
  return samplers;
}

class OnPath : public ::testing::TestWithParam<std::string> {
 protected:
  Sampler sampler = library_sampler(GetParam());
};

INSTANTIATE_TEST_SUITE_P(Library, OnPath, ::testing::ValuesIn(available_paths()),
                         [](const auto& path) { return path.param; });

TEST_P(OnPath, FlightHasItsMoments) {
  Shares shares(7);
  for (const auto& [d, events] :
       {std::pair{1U, 2.5}, {2U, 0.1}, {2U, 2.5}, {3U, 12.0}, {4U, 1.0}, {5U, 0.4}, {11U, 2.5}}) {
    const Model model = lopsided_model(d, 2);
    EXPECT_TRUE(passes(check_flight_moments(sampler, model, shares.next(d <= 2 ? 100000 : 30000), events)))
        << about(model);
  }
}

TEST_P(OnPath, FlightHasItsMomentsAtExtremeSettings) {
  Shares shares(8);
  Model model = lopsided_model(2, 1);
  for (const Refreshment refreshment : {Refreshment{1, 1e-9}, {1e6, std::numbers::pi / 2}, {1e-6, 0.3}, {0, 1}}) {
    model.refreshment = refreshment;
    EXPECT_TRUE(passes(check_flight_moments(sampler, model, shares.next(20000))));
    EXPECT_TRUE(passes(check_flight_coefficients(sampler, model, shares.next(10000))));
  }
}

TEST_P(OnPath, FlightsComposeAndKeepTheNormalLaw) {
  Shares shares(4);
  const Model model = lopsided_model(2, 3);
  EXPECT_TRUE(passes(check_flight_semigroup(sampler, model, shares.next(60000))));
  EXPECT_TRUE(passes(check_flight_invariance(sampler, model, shares.next(40000))));
  EXPECT_TRUE(passes(check_flight_coefficients(sampler, model, shares.next(100000))));
  EXPECT_TRUE(passes(check_minorization_event(sampler, model, shares.next(60000))));
}

TEST_P(OnPath, KickIsExact) {
  for (const std::size_t d : {1U, 2U, 3U, 4U, 5U, 9U, 17U}) {
    for (const std::size_t m : {1U, 2U, 3U, 9U, 20U}) {
      const Model model = lopsided_model(d, m);
      EXPECT_TRUE(passes(check_kick(sampler, model, test::budget()))) << about(model);
    }
  }
}

TEST_P(OnPath, AutomaticSwitchingIsExactFromMildToStiff) {
  Shares shares(36);
  std::size_t d = 0;
  for (const RateFamily family : rate_families) {
    for (const std::size_t m : {2U, 3U, 9U}) {
      for (const double events : {0.6, 4.0, 45.0}) {
        const Model model = lopsided_model(d++ % 5 + 1, m, family);
        EXPECT_TRUE(passes(check_switching(sampler, model, shares.next(events < 10 ? 12000 : 800), events)))
            << about(model) << ", " << events << " events";
      }
    }
  }
}

TEST_P(OnPath, EachSwitchingMethodIsExact) {
  Shares shares(24);
  for (const SwitchMethod method : {SwitchMethod::uniformization, SwitchMethod::gillespie, SwitchMethod::closed_form}) {
    for (const RateFamily family : rate_families) {
      for (const std::size_t m : {2U, 4U}) {
        if (method == SwitchMethod::closed_form && m > 2 && family > RateFamily::density) continue;
        Model model = lopsided_model(2, m, family);
        model.switch_method = method;
        EXPECT_TRUE(passes(check_switching(sampler, model, shares.next(10000)))) << about(model);
      }
    }
  }
}

TEST_P(OnPath, SwitchingIsExactForOneAndFiftyRegimes) {
  Shares shares(5);
  for (const auto& [m, family, method] : {std::tuple{1U, RateFamily::gibbs, SwitchMethod::uniformization},
                                          {1U, RateFamily::barker, SwitchMethod::gillespie},
                                          {50U, RateFamily::gibbs, SwitchMethod::closed_form},
                                          {50U, RateFamily::density, SwitchMethod::uniformization},
                                          {50U, RateFamily::metropolis, SwitchMethod::gillespie}}) {
    Model model = lopsided_model(2, m, family);
    model.switch_method = method;
    EXPECT_TRUE(passes(check_switching(sampler, model, shares.next(5000)))) << about(model);
  }
}

TEST_P(OnPath, SwitchingIsExactForDegenerateAndStiffGenerators) {
  Shares shares(10);
  const Matrix absorbing = {{0, 2, 0.5}, {0, 0, 0}, {1, 0, 0}};
  const Matrix cycle = {{0, 1, 0, 0}, {0, 0, 2, 0}, {0, 0, 0, 3}, {0.5, 0, 0, 0}};
  for (const SwitchMethod method : {SwitchMethod::automatic, SwitchMethod::uniformization, SwitchMethod::gillespie}) {
    for (const Matrix& q : {absorbing, cycle, Matrix(3, 3)}) {
      EXPECT_TRUE(passes(check_switching(sampler, test::model_with_generator(q, method), shares.next(4000))));
    }
  }
  // A fast pair that leaks slowly, so that the answer is far from stationary after 1e5 jumps.
  const Matrix stiff = {{0, 1e5, 0.4}, {3e4, 0, 1.1}, {0.2, 0.5, 0}};
  const Model model = test::model_with_generator(stiff, SwitchMethod::automatic);
  EXPECT_TRUE(passes(check_switching(sampler, model, shares.next(3000), 1e5)));
}

TEST_P(OnPath, LangevinTakesEulersStep) {
  Shares shares(13);
  std::size_t d = 0;
  for (const RateFamily family : rate_families) {
    for (const std::size_t m : {1U, 2U, 5U}) {
      const Model model = lopsided_model(d++ % 5 + 1, m, family);
      EXPECT_TRUE(passes(check_langevin_step(sampler, model, shares.next(25000)))) << about(model);
    }
  }
  const Model custom = test::model_with_generator({{0, 2, 0.5}, {0.3, 0, 0}, {1, 0.2, 0}}, SwitchMethod::automatic);
  EXPECT_TRUE(passes(check_langevin_step(sampler, custom, shares.next(10000))));
}

TEST_P(OnPath, WordsEndWhereTheyShould) {
  Shares shares(2 * words.size() + 2);
  std::size_t turn = 0;
  for (const char* word : words) {
    for (const std::size_t m : {2U, 3U}) {
      const Model model = lopsided_model(turn % 5 + 1, m, rate_families[turn / 2 % 4]);
      ++turn;
      EXPECT_TRUE(passes(check_scheme_endings(sampler, model, Scheme(word), shares.next(12000)))) << about(model);
    }
  }
  for (const char* word : {"SEBSBES", "EEBSSBEE"}) {
    EXPECT_TRUE(passes(check_scheme_endings(sampler, lopsided_model(2, 3), Scheme(word), shares.next(8000))));
  }
}

TEST_P(OnPath, StepsObeyTheDriftBound) {
  Shares shares(2);
  Model model = test::section_6_model();
  for (const double rate : {1.0, 20.0}) {
    model.refreshment.rate = rate;
    EXPECT_TRUE(passes(check_drift(sampler, model, shares.next(30000))));
  }
}

TEST_P(OnPath, StreamsHaveTheirLaws) {
  Shares shares(3);
  const Source noise = langevin_noise(sampler);
  EXPECT_TRUE(passes(check_normals(noise, shares.next(2000000))));
  EXPECT_TRUE(passes(check_exponentials(refreshment_waits(sampler), shares.next(60000))));
  EXPECT_TRUE(passes(check_independence(noise, shares.next(100000))));
  EXPECT_TRUE(passes(check_reproducibility(noise, test::budget())));
}

TEST(EveryPath, SchemesHaveTheLiteralLaw) {
  Shares shares(words.size() + 1);
  std::size_t turn = 0;
  for (const char* word : words) {
    const Model model = lopsided_model(turn % 3 + 1, turn % 2 + 2, rate_families[turn % 4]);
    ++turn;
    EXPECT_TRUE(passes(check_scheme_law(every_path(), model, Scheme(word), shares.next(20000)))) << about(model);
  }
  EXPECT_TRUE(passes(check_scheme_law(every_path(), lopsided_model(2, 3), Scheme("langevin"), shares.next(25000))));
}

TEST(EveryPath, MixedCallsHaveTheLiteralLaw) {
  Shares shares(3);
  Model stiff = lopsided_model(1, 3, RateFamily::gibbs);
  stiff.rates.scale = 5;  // the medley's calls then fall on both sides of the vector path's change of method
  for (const Model& model : {lopsided_model(2, 2, RateFamily::density), lopsided_model(5, 3), stiff}) {
    EXPECT_TRUE(passes(check_mixed_calls(every_path(), model, shares.next(25000)))) << about(model);
  }
}

TEST(FastestPath, WordsConvergeToTheDynamics) {
  const std::vector<Scheme> schemes(words.begin(), words.begin() + 6);
  for (const Verdict& verdict :
       check_convergence(library_sampler(), lopsided_model(2, 3), schemes, test::budget(15000))) {
    EXPECT_TRUE(passes(verdict));
  }
}

TEST(FastestPath, BiasHasOrderTwoAndLangevinsOrderOne) {
  Shares shares(words.size() + 1);
  const Model model = lopsided_model(2, 3, RateFamily::gibbs);
  for (const char* word : words) {
    EXPECT_TRUE(passes(check_bias_order(library_sampler(), model, Scheme(word), shares.next(28000))));
  }
  // Langevin's virial is noisier, and its bias grows with the dimension faster than its noise.
  Model wider = lopsided_model(3, 2, RateFamily::gibbs);
  wider.rates.scale = 0.5;
  EXPECT_TRUE(passes(check_bias_order(library_sampler(), wider, Scheme("langevin"), shares.next(50000))));
}

}  // namespace
}  // namespace shmc::verify
