// A verdict's finding, and the words that are made from it.

#include <fstream>
#include <sstream>

#include <gmock/gmock.h>

#include "shmc/verify/theorems.hpp"
#include "verify/checks/experiment.hpp"
#include "verify/stats/wording.hpp"
#include "verify/tests/support/budget.hpp"

namespace shmc::verify {
namespace {

TEST(Findings, TheWordsAndTheFiguresComeFromTheSameArguments) {
  Verdict verdict = Heading{}.verdict(reason::order_coefficient(0.8, 0.1, 2, "the temperature"));
  EXPECT_TRUE(test::ends_in(VerdictKind::no_lower_order, verdict));
  qualify(verdict, prefix::in_frame("aligned"));
  EXPECT_TRUE(verdict.passed()) << "a setting changes no outcome";
  qualify(verdict, prefix::suspect_twice());
  EXPECT_TRUE(test::ends_in(VerdictKind::suspect, verdict));
  EXPECT_EQ(verdict.detail,
            "suspect twice, so try more samples; the chain is too slow in the original frame, so in an aligned one: no "
            "term of lower order from h = 0.8 to 0.1; the coefficient of h^2 in the bias of the temperature");
  const Finding<VerdictKind> expected{VerdictKind::suspect,
                                      {{"frame", "aligned"}, {"max_h", 0.8}, {"min_h", 0.1}, {"order", 2.0}}};
  EXPECT_EQ(verdict.finding, expected);
}

TEST(Findings, EachLineOfAdviceHasASuggestion) {
  Verdict verdict;
  advise(verdict, likely::wrong_gradient());
  advise(verdict, next_step::more_samples(400));
  EXPECT_EQ(verdict.advice, "likely: a gradient that is not that of the energy\ntry: 400 samples");
  ASSERT_EQ(verdict.suggestions.size(), 2);
  EXPECT_EQ(verdict.suggestions[1].kind, AdviceKind::more_samples);
}

TEST(Findings, ARefusalIsClassifiedByItsTypeAndNotByItsMessage) {
  EXPECT_EQ(conclusion_of(InputError("too slow to follow")).finding.kind, VerdictKind::refused);
  EXPECT_EQ(conclusion_of(spectral::Unsolvable("exchange too little mass")).finding.kind, VerdictKind::no_oracle);
  const Model apart{.mixture = {gaussian_component(1, {0}, {{1}}), gaussian_component(1, {14}, {{1}})}};
  EXPECT_TRUE(test::ends_in(VerdictKind::too_slow_to_solve, check_discontinuous_observable({apart})));
}

TEST(Findings, TheManualListsEveryKind) {
  const std::string page = (std::ostringstream() << std::ifstream(SHMC_SOURCE_DIR "/docs/checks.md").rdbuf()).str();
  const auto expect_listed = [&]<typename Kind>(Kind last) {
    for (int n = 0; n <= static_cast<int>(last); ++n) {
      EXPECT_THAT(page, testing::HasSubstr("`" + std::string(name(static_cast<Kind>(n))) + "`"));
    }
  };
  expect_listed(VerdictKind::refused);
  expect_listed(AdviceKind::repeat);
}

}  // namespace
}  // namespace shmc::verify
