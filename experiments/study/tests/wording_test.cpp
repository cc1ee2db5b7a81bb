// The sentences here are those of release 0.3.0, as its command and its Python package gave them.

#include <gmock/gmock.h>

#include "experiments/study/tests/findings.hpp"
#include "shmc/study/bias.hpp"
#include "shmc/study/sample.hpp"

namespace shmc::study {
namespace {

TEST(Wording, SpellsOptionsForAShellAndForPython) {
  const std::vector<verify::Remedy> options{{"scheme", "SE(0.2)BEBE(0.2)S"},
                                            {"method", "time-average"},
                                            {"h", Vector{0.4, 0.2, 1e-5}},
                                            {"burn_in", 0.1 + 0.2},
                                            {"draws", 2e6}};
  EXPECT_EQ(spell(options),
            "--scheme 'SE(0.2)BEBE(0.2)S' --method time-average --h 0.4,0.2,1e-05 --burn-in 0.30000000000000004 "
            "--draws 2000000");
  EXPECT_EQ(spell(options, Spelling::keywords),
            "scheme=\"SE(0.2)BEBE(0.2)S\", method=\"time-average\", h=[0.4, 0.2, 1e-05], burn_in=0.30000000000000004, "
            "draws=2000000");
}

TEST(Wording, RoundsFiguresAndEndsWithTheRemedy) {
  const Finding finding{
      FindingKind::time_too_short, {{"time", 20.0}, {"mixing_time", 6.828}}, {{"burn_in", 1e6}, {"time", 4e6}}};
  const std::string cause = "T = 20 is too short to forget the start: mixing takes a time of 6.8 or more. ";
  EXPECT_EQ(describe(finding), cause + "Try --burn-in 1e+06 --time 4e+06");
  EXPECT_EQ(describe(finding, Spelling::keywords), cause + "Try burn_in=1e+06, time=4e+06");
}

TEST(Wording, CutsLongListsOfRegimesShort) {
  const Finding finding{FindingKind::slow_exchange,
                        {{"frame", "original"},
                         {"regimes", Vector{1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13}},
                         {"groups", Vector{1, 1, 1, 1, 1, 1, 1, 2, 3, 4, 5, 6, 7}},
                         {"exchange_time", 1e20},
                         {"cause", "little-overlap"}},
                        {verify::Remedy{"frame", "aligned"}}};
  EXPECT_EQ(describe(finding),
            "in the original frame the regimes exchange readily only within the groups {1, 2, 3, 4, 5, 6 and 1 more}, "
            "{8}, {9}, {10}, {11}, {12} and 1 more, which practically never mix. The components hardly overlap: sample "
            "with --frame aligned");
}

TEST(Wording, RefusesAFindingWithoutItsFigures) { EXPECT_THROW(describe({FindingKind::funnel_neck}), InputError); }

TEST(Wording, SpellsAnErrorEitherWay) {
  try {
    study_bias({"normal", {.mixture = {gaussian_component(1, {0}, {{1}})}}}, {.burn_in = 1});
    FAIL() << "an ensemble took a burn-in";
  } catch (const SettingError& error) {
    EXPECT_EQ(error.finding().kind, FindingKind::burn_in_needs_time_average);
    EXPECT_STREQ(error.what(), "--burn-in applies only to --method time-average");
    EXPECT_EQ(error.message(Spelling::keywords), "burn_in applies only to method=\"time-average\"");
  }
}

TEST(Wording, GivesASentenceForEachFindingOfAResultInOrder) {
  const NamedModel apart{"apart", {.mixture = {gaussian_component(1, {0}, {{1}}), gaussian_component(1, {40}, {{1}})}}};
  std::vector<Finding> heard;
  const Handler handler{.finding = [&](const Finding& finding) { heard.push_back(finding); }};
  const SamplePlan plan = plan_sample(apart, {.h = 0.5, .draws = 50}, handler);
  DrawsInMemory draws(plan);
  const SampleSummary summary = run_sample(plan, draws, handler);
  EXPECT_THAT(kinds_of(summary.findings),
              testing::IsSupersetOf({FindingKind::slow_exchange, FindingKind::trapped_chains}));
  EXPECT_EQ(summary.findings, heard);
  EXPECT_EQ(summary.warnings, describe(heard, FindingRole::warning));
}

}  // namespace
}  // namespace shmc::study
