#include <atomic>
#include <thread>

#include "verify/checks/theorems/theorems.hpp"
#include "verify/tests/support/budget.hpp"
#include "verify/tests/support/solvable.hpp"

namespace shmc::verify {
namespace {

using namespace test::solvable;

TEST(Theorems, DoNotApplyToALargeModel) {
  Matrix identity(10, 10);
  for (std::size_t k = 0; k < 10; ++k) identity(k, k) = 1;
  const auto verdicts =
      check_theorems(library_sampler(), {{gaussian_component(1, Vector(10), identity)}}, test::budget());
  ASSERT_EQ(verdicts.size(), 3U);
  for (const Verdict& verdict : verdicts) EXPECT_TRUE(test::ends_in(Outcome::not_applicable, verdict));
}

TEST(Theorems, CallASamplerFromTheCallerAlone) {
  const std::thread::id caller = std::this_thread::get_id();
  std::atomic<std::size_t> here = 0;
  std::atomic<std::size_t> elsewhere = 0;
  const Sampler watched{"watched", [&](const Model& model, Stream stream, std::size_t size) {
                          ++(std::this_thread::get_id() == caller ? here : elsewhere);
                          return make_block(model, stream, size);
                        }};
  for (const Verdict& verdict : check_theorems(watched, single(), test::budget(2000))) {
    EXPECT_FALSE(verdict.failed()) << describe(verdict);
  }
  EXPECT_GT(here, standard_words.size());
  EXPECT_EQ(elsewhere, 0U);
}

TEST(Theorems, NeedThreeStepSizes) {
  const TheoremSubject subject{.model = single(), .halvings = 1};
  EXPECT_THROW(check_decay_rate(subject), InputError);
  EXPECT_THROW(check_poisson_equation(subject), InputError);
  EXPECT_THROW(check_expansion(subject), InputError);
  EXPECT_THROW(check_distances(subject), InputError);
  EXPECT_THROW(check_discontinuous_observable(subject), InputError);
  EXPECT_THROW(limit_in_h_squared({{0.2, 1}, {0.1, 1}}), InputError);
}

// On N(m, σ²), L = κ = 1/σ², and (4.2) asks for λ > 2 √(2/κ) L / sin²φ.
TEST(Theorems, HypothesesOfAGaussian) {
  const Hypotheses found = find_hypotheses(single(4)).value();
  EXPECT_DOUBLE_EQ(found.lipschitz, 0.25);
  EXPECT_DOUBLE_EQ(found.kappa_limit, 0.25);
  EXPECT_DOUBLE_EQ(found.least_rate, std::sqrt(2.0) / std::pow(std::sin(1.0), 2));
}

}  // namespace
}  // namespace shmc::verify
