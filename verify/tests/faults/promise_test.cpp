#include "shmc/verify/promise.hpp"

#include <algorithm>
#include <cmath>
#include <fstream>
#include <iostream>
#include <sstream>

#include <gmock/gmock.h>

#include "verify/tests/faults/promised.hpp"
#include "verify/tests/support/budget.hpp"

namespace shmc::test {
namespace {

using testing::HasSubstr;
using testing::PrintToString;
using verify::AdviceKind;
using verify::hostile_model;
using verify::kept;
using verify::Promise;
using verify::Verdict;
using verify::VerdictKind;
using Verdicts = std::vector<Verdict>;

std::vector<std::string> ids(const std::vector<Promised>& samplers, bool routine) {
  std::vector<std::string> chosen;
  for (const Promised& sampler : samplers) {
    if (sampler.routine == routine) chosen.push_back(sampler.id);
  }
  return chosen;
}

Verdicts judge(const std::string& id, const verify::Budget& budget) {
  return verify_sampler(promised(id).sampler, promised(id).promise, budget);
}

class RightSampler : public testing::TestWithParam<std::string> {};
class WrongSampler : public testing::TestWithParam<std::string> {};

const auto by_id = [](const auto& info) { return info.param; };
INSTANTIATE_TEST_SUITE_P(Routine, RightSampler, testing::ValuesIn(ids(right_samplers(), true)), by_id);
INSTANTIATE_TEST_SUITE_P(Routine, WrongSampler, testing::ValuesIn(ids(wrong_samplers(), true)), by_id);

TEST_P(RightSampler, KeepsItsPromise) {
  const verify::Budget share = budget(20000);
  const Verdicts verdicts = judge(GetParam(), share);
  EXPECT_TRUE(std::ranges::all_of(verdicts, &Verdict::passed) && kept(verdicts)) << PrintToString(verdicts) << repeat();
  double false_alarm = 0;
  for (const Verdict& verdict : verdicts) false_alarm += verdict.false_alarm;
  EXPECT_LE(false_alarm, share.false_alarm);
}

// A rejection here is no false alarm, so it spends none of the suite's budget.
TEST_P(WrongSampler, Fails) { EXPECT_TRUE(fails(judge(GetParam(), {.seed = seed()}).back())); }

TEST(Promise, AFailureNamesTheSmallestModelAndTheCallThatRepeatsIt) {
  const Promised& wrong = promised("EightRegimes");
  const Verdict failure = judge(wrong.id, {.seed = seed(), .samples = 5000}).back();
  ASSERT_TRUE(fails(failure));
  EXPECT_THAT(describe(failure), HasSubstr("likely: wrong weights or rates, a regime out of reach"));
  ASSERT_THAT(failure.advice,
              HasSubstr(R"(verify_sampler(sampler, Promise::word("SEBES"), hostile_model("barker", 1, 9), {)"));
  ASSERT_EQ(failure.suggestions.size(), 2);
  EXPECT_EQ(failure.suggestions[0].kind, AdviceKind::wrong_switching);
  const auto& call = failure.suggestions[1].figures;
  const verify::Budget same{failure.seed, std::get<double>(call.at("false_alarm")),
                            static_cast<std::uint64_t>(std::get<double>(call.at("samples"))),
                            std::get<std::string>(call.at("label"))};
  const Verdict again = verify_sampler(wrong.sampler, wrong.promise, hostile_model("barker", 1, 9), same).back();
  EXPECT_TRUE(fails(again));
  EXPECT_EQ(again.detail, failure.detail);
  EXPECT_EQ(again.p_values, failure.p_values);
  EXPECT_EQ(again.high, failure.high);
}

TEST(Promise, ASmallConstantBiasBreaksAnOrder) {
  const Promised& hot = promised("HotBaoab");
  const Model model = hostile_model("skewed", 9, 1);
  EXPECT_TRUE(fails(verify_sampler(hot.sampler, hot.promise, model, {.seed = seed(), .samples = 160000}).back()));
}

// OBABO's variance on N(0, σ²) is σ² / (1 - h²/4σ²).
TEST(Promise, APassOfOrderGivesTheCoefficientAndSeesMoreWithMoreSamples) {
  const Model model{.mixture = {gaussian_component(1, {3, 0, -1}, {{4, 0, 0}, {0, 4, 0}, {0, 0, 4}})}};
  const auto order = [&](std::uint64_t samples) {
    return verify_sampler(promised("Obabo").sampler, Promise::order(2), model, budget(samples).share(2, "")).back();
  };
  const Verdict coarse = order(8000);
  const Verdict fine = order(100000);
  ASSERT_TRUE(passes(coarse));
  ASSERT_TRUE(passes(fine));
  EXPECT_LT(fine.high - fine.low, coarse.high - coarse.low);
  EXPECT_LT(fine.low, 1.0 / 16);
  EXPECT_GT(fine.high, 1.0 / 16);
  EXPECT_LT(fine.detectable, 0.7 * coarse.detectable);
}

/// Hands every flight but the shortest to the library.
struct MostlyBorrowed : verify::Trajectory {
  using Trajectory::Trajectory;
  void flight(double t) override { Trajectory::flight(t < 1e-4 ? 0.9 * t : t); }
};

TEST(Promise, TheLibrarysPartsAreNamedAndEarnNoVerdict) {
  const Model model = hostile_model("gaussian", 1, 2);
  const Promise word = Promise::word("SEBES");
  const Verdicts verdicts = verify_sampler(verify::own_sampler<verify::Trajectory>("empty"), word, model, budget(3000));
  EXPECT_PRED1(kept, verdicts);
  for (const Verdict& verdict : verdicts) {
    EXPECT_EQ(verdict.subject, "SEBES, empty on your model, with the library's E, B, S");
  }
  EXPECT_TRUE(fails(verify_sampler(verify::own_sampler<MostlyBorrowed>("short"), word, model, budget(3000)).back()));
}

/// The exact flow of a unit oscillator. It keeps the target, and its energy too.
struct Orbit : verify::Trajectory {
  using Trajectory::Trajectory;
  void step(const Scheme& /*scheme*/, double h) override {
    const double angle = h * random.uniform();
    const double x = state.position[0];
    state.position[0] = std::cos(angle) * x + std::sin(angle) * state.velocity[0];
    state.velocity[0] = std::cos(angle) * state.velocity[0] - std::sin(angle) * x;
  }
};

TEST(Promise, AChainThatIsNotErgodicDoesNotPass) {
  const Model model{.mixture = {gaussian_component(1, {0}, {{1}})}};
  const Verdicts verdicts = verify_sampler(verify::own_sampler<Orbit>("orbit"), Promise::exact(), model, budget(1000));
  EXPECT_FALSE(kept(verdicts));
  EXPECT_TRUE(ends_in(VerdictKind::slow_mixing, verdicts.back()));
}

struct Throwing : verify::Trajectory {
  using Trajectory::Trajectory;
  void step(const Scheme& /*scheme*/, double /*h*/) override { throw std::runtime_error("not written"); }
};

struct NotANumber : verify::Trajectory {
  using Trajectory::Trajectory;
  void step(const Scheme& /*scheme*/, double /*h*/) override { state.position[0] = std::nan(""); }
};

TEST(Promise, ASamplerThatBreaksFailsAndOneThatDeclinesIsNotKept) {
  const verify::Sampler shy{
      "shy", [](const Model&, Stream, std::size_t) -> std::unique_ptr<Block> { throw InputError("not this model"); }};
  for (const Promise& promise : {Promise::word("SEBES"), Promise::order(2), Promise::exact()}) {
    const Verdict thrown = verify_sampler(verify::own_sampler<Throwing>("throws"), promise).back();
    EXPECT_TRUE(ends_in(VerdictKind::threw, thrown));
    EXPECT_EQ(thrown.suggestions.at(0).kind, AdviceKind::unhandled_input);
    EXPECT_THAT(thrown.detail, HasSubstr("not written"));
    EXPECT_TRUE(fails(verify_sampler(verify::own_sampler<NotANumber>("NaN"), promise).back()));
    const Verdicts declined = verify_sampler(shy, promise, hostile_model("gaussian", 1, 1));
    EXPECT_FALSE(kept(declined));
    EXPECT_TRUE(ends_in(VerdictKind::refused, declined.back()));
  }
}

/// A Langevin step whose noise is a fifth too wide.
struct WideNoise : verify::Trajectory {
  using Trajectory::Trajectory;
  void langevin(double h) override {
    for (double& x : state.position) x += 1.2 * std::sqrt(h) * random.normal();
  }
};

TEST(Promise, TheLikelyFaultFollowsFromWhatTheFailedComparisonTests) {
  const Verdict failure = verify_sampler(verify::own_sampler<WideNoise>("wide"), Promise::word("langevin"),
                                         hostile_model("gaussian", 1, 1), {.seed = seed(), .samples = 2000})
                              .back();
  ASSERT_TRUE(ends_in(VerdictKind::beyond_noise, failure));
  EXPECT_EQ(std::get<std::string>(failure.finding.figures.at("aspect")), "normals");
  EXPECT_EQ(failure.suggestions.at(0).kind, AdviceKind::wrong_variates);
}

TEST(Promise, BadInputIsRefused) {
  const verify::Sampler sampler = verify::library_sampler();
  EXPECT_THROW(Promise::word("SEB"), InputError);
  EXPECT_THROW(Promise::order(0), InputError);
  EXPECT_THROW(hostile_model("flat", 1, 1), InputError);
  EXPECT_THROW(hostile_model("heavy", 0, 1), InputError);
  EXPECT_THROW(verify_sampler(verify::Sampler{}, Promise::exact()), InputError);
  EXPECT_THROW(verify_sampler(sampler, Promise::exact(), {.false_alarm = 0}), InputError);
  EXPECT_THROW(verify_sampler(sampler, Promise::exact(), {.samples = 0}), InputError);
  EXPECT_THROW(verify_sampler(sampler, Promise::word("EBE"), hostile_model("heavy", 1, 2)), InputError);
}

TEST(Promise, TheManualListsItsChecks) {
  std::ostringstream page;
  page << std::ifstream(SHMC_SOURCE_DIR "/docs/checks.md").rdbuf();
  for (const Promise& promise :
       {Promise::word("SEBES"), Promise::word("langevin"), Promise::order(2), Promise::exact()}) {
    for (const verify::Check& check : checks_for(promise)) {
      const std::string row = "| `" + std::string(check.name) + "` | " + std::string(check.statement) + " |";
      EXPECT_NE(page.str().find(row), std::string::npos) << row;
    }
  }
}

// ---- Studies that run on request

std::uint64_t setting(const char* name, std::uint64_t otherwise) {
  const char* text = std::getenv(name);
  return text != nullptr ? std::stoull(text) : otherwise;
}

class Sweep : public testing::TestWithParam<std::string> {};

std::vector<std::string> all_ids() {
  std::vector<std::string> all;
  for (const auto* list : {&right_samplers(), &wrong_samplers()}) {
    for (const Promised& sampler : *list) all.push_back(sampler.id);
  }
  return all;
}

INSTANTIATE_TEST_SUITE_P(Promise, Sweep, testing::ValuesIn(all_ids()), by_id);

TEST_P(Sweep, DISABLED_HasItsOutcomeUnderEachSeed) {
  const bool right = std::ranges::count(right_samplers(), GetParam(), &Promised::id) > 0;
  for (std::uint64_t n = 0; n < setting("SHMC_SEEDS", 5); ++n) {
    const Verdicts verdicts = judge(GetParam(), {.seed = seed() + n});
    EXPECT_TRUE(right ? kept(verdicts) : verdicts.back().failed()) << "seed " << seed() + n << PrintToString(verdicts);
  }
}

// Each seed takes the next sampler in turn.
TEST(PromiseCalibration, DISABLED_RightSamplersFailNoMoreOftenThanAllowed) {
  constexpr double rate = 0.05;
  const std::vector<std::string> samplers = {"Sebes", "Baoab",      "Obabo", "TwoStage",
                                             "Mala",  "RandomWalk", "Hmc",   "PartialHmc"};
  const std::uint64_t seeds = setting("SHMC_SEEDS", 200);
  std::uint64_t alarms = 0;
  std::uint64_t undecided = 0;
  for (std::uint64_t n = 0; n < seeds; ++n) {
    const std::string& id = samplers[n % samplers.size()];
    const Verdicts verdicts = judge(id, {seed() + n, rate, setting("SHMC_SAMPLES", 100000)});
    if (kept(verdicts)) continue;
    ++(verdicts.back().failed() ? alarms : undecided);
    std::cout << "seed " << seed() + n << ": " << describe(*std::ranges::find_if_not(verdicts, &Verdict::passed))
              << std::endl;
  }
  std::cout << "of " << seeds << " seeds, " << alarms << " failed and " << undecided << " were inconclusive\n";
  EXPECT_GT(numerics::binomial_tail(seeds, rate, alarms), 0.001);
}

}  // namespace
}  // namespace shmc::test
