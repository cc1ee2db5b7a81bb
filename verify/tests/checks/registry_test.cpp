#include "shmc/verify/registry.hpp"

#include <algorithm>
#include <fstream>
#include <mutex>
#include <set>
#include <sstream>

#include <gmock/gmock.h>

#include "shmc/verify/promise.hpp"
#include "verify/tests/support/budget.hpp"
#include "verify/tests/support/models.hpp"

namespace shmc::verify {
namespace {

using testing::ElementsAre;
using testing::HasSubstr;

auto refused(const std::string& cause) { return testing::ThrowsMessage<InputError>(HasSubstr(cause)); }

std::vector<std::string_view> names_of(const std::vector<Check>& checks) {
  std::vector<std::string_view> names;
  std::ranges::transform(checks, std::back_inserter(names), &Check::name);
  return names;
}

Candidate scalar_candidate() { return {test::lopsided_model(1, 2), {library_sampler("scalar")}, {Scheme("SEBES")}}; }

TEST(Registry, NamesEachCheckOnce) {
  std::set<std::string_view> names;
  for (const Check& check : registry()) {
    EXPECT_TRUE(names.insert(check.name).second) << check.name;
    for (const std::string_view part : check.parts) EXPECT_TRUE(names.insert(part).second) << part;
  }
}

TEST(Registry, ChoosesByNameOrPart) {
  EXPECT_THAT(names_of(checks_named({"dissipativity", "kick", "assumptions", "kick"})),
              ElementsAre("kick", "assumptions"));
  EXPECT_THAT([] { checks_named({"kick", "kik"}); }, refused("unknown check 'kik'; the checks are flight-map, "));
  EXPECT_THAT([] { checks_named({}); }, refused("no check"));
  EXPECT_THAT(names_of(checks_needing_only({Need::switching})), ElementsAre("switching"));
  EXPECT_TRUE(checks_needing_only({}).empty());
}

TEST(Registry, NothingRunIsNoPass) {
  Candidate candidate = scalar_candidate();
  EXPECT_THAT([&] { run_checks({}, candidate); }, refused("no check to run"));
  EXPECT_THAT([&] { run_checks(checks_named({"drift"}), candidate, {.false_alarm = 0}); }, refused("false-alarm"));
  EXPECT_TRUE(upheld(run_checks(checks_named({"detailed-balance"}), candidate)));
  candidate.model = test::lopsided_model(1, 1);
  EXPECT_FALSE(upheld(run_checks(checks_named({"detailed-balance"}), candidate)));
  EXPECT_FALSE(upheld(std::vector<Verdict>{{.outcome = Outcome::pass}, {.outcome = Outcome::fail}}));
  candidate.schemes.clear();
  EXPECT_THAT([&] { run_checks(checks_named({"scheme-law"}), candidate); }, refused("no check to run"));
  candidate.samplers.clear();
  EXPECT_THAT([&] { run_checks(checks_named({"kick"}), candidate); }, refused("at least one sampler"));
}

TEST(Registry, TheChoiceOfChecksChangesLimitsButNoDraw) {
  const Budget budget = test::budget(5000);
  const Verdict alone = run_checks(checks_named({"scheme-law"}), scalar_candidate(), budget).back();

  Candidate wider = scalar_candidate();
  wider.schemes.insert(wider.schemes.begin(), Scheme("BESEB"));
  std::vector<Check> more = checks_named({"flight-moments", "generator", "scheme-law"});
  more.insert(more.begin(), more.front());
  more.front().name = "a-new-check";
  const std::vector<Verdict> all = run_checks(more, wider, budget);

  ASSERT_FALSE(alone.p_values.empty());
  EXPECT_EQ(all.back().p_values, alone.p_values);
  EXPECT_EQ(all.back().estimate, alone.estimate);
  EXPECT_NE(all[0].p_values, all[1].p_values) << "the same check under two names must draw afresh";
  EXPECT_DOUBLE_EQ(alone.false_alarm, budget.false_alarm);
  EXPECT_DOUBLE_EQ(all.back().false_alarm, budget.false_alarm / 4);  // `generator` samples nothing
}

TEST(Registry, HoldsTheChecksOfEveryPromise) {
  std::set<std::string_view> unclaimed;
  for (const Check& check : registry()) {
    if (check.needs_promise) unclaimed.insert(check.name);
  }
  EXPECT_EQ(unclaimed.size() + model_checks().size(), registry().size());
  for (const Promise& promise : {Promise::word("SEBES+MH"), Promise::order(2), Promise::exact()}) {
    for (const Check& check : checks_for(promise)) {
      EXPECT_EQ(checks_named({std::string(check.name)}).at(0).statement, check.statement);
      unclaimed.erase(check.name);
    }
  }
  EXPECT_THAT(unclaimed, ElementsAre());
  EXPECT_THAT(names_of(checks_needing_only({Need::own_words})), testing::Not(testing::Contains("movement")));
}

TEST(Registry, ACheckOfAPromiseRunsOnlyUnderOneThatCallsForIt) {
  Candidate candidate = scalar_candidate();
  const std::vector<Check> checks = checks_named({"poisson", "move-map", "invariance"});
  const Budget budget = test::budget(2000);
  const std::vector<Verdict> without = run_checks(checks, candidate, budget);
  ASSERT_EQ(without.size(), 3);
  EXPECT_DOUBLE_EQ(without[0].false_alarm, budget.false_alarm) << "the others must take no share";
  EXPECT_TRUE(test::ends_in(VerdictKind::nothing_to_check, without[1]));

  candidate.promise = Promise::word("SEBES");
  const std::vector<Verdict> with = run_checks(std::span(checks).subspan(1), candidate, budget);
  EXPECT_TRUE(test::ends_in(VerdictKind::within_tolerance, with.front()));
  EXPECT_TRUE(test::ends_in(VerdictKind::nothing_to_check, with.back()));
}

/// Notes which of a block's members are called.
class Spy final : public Block {
 public:
  Spy(std::unique_ptr<Block> inner, std::set<Need>& called) : inner_(std::move(inner)), called_(called) {}

  void flight(double t) override { note(Need::flight).flight(t); }
  void kick(double t) override { note(Need::kick).kick(t); }
  void switch_regime(double t) override { note(Need::switching).switch_regime(t); }
  void langevin(double h) override { note(Need::langevin).langevin(h); }
  void drift_for(double t) override { note(Need::drift).drift_for(t); }
  void refresh_for(double t) override { note(Need::refreshment).refresh_for(t); }
  void thermalise_for(double t) override { note(Need::thermostat).thermalise_for(t); }
  void advance(const Scheme& scheme, double h, std::uint64_t steps) override {
    note(scheme.name() == "ESBSE" ? Need::own_words : Need::any_word).advance(scheme, h, steps);
  }
  const States& states() override { return inner_->states(); }
  void set_state(std::size_t n, const State& state) override { inner_->set_state(n, state); }

 private:
  Block& note(Need need) {
    static std::mutex mutex;
    const std::scoped_lock lock(mutex);
    called_.insert(need);
    return *inner_;
  }

  std::unique_ptr<Block> inner_;
  std::set<Need>& called_;
};

TEST(Registry, EachEntryDescribesItsCheck) {
  std::set<Need> called;
  const auto spied = [&](const Model& model, Stream stream, std::size_t size) {
    return std::make_unique<Spy>(make_block(model, stream, size), called);
  };
  const Candidate candidate{test::lopsided_model(1, 2, RateFamily::gibbs), {{"spy", spied}}, {Scheme("ESBSE")}};
  for (const Check& check : model_checks()) {
    SCOPED_TRACE(check.name);
    called.clear();
    double false_alarm = 0;
    const Budget budget = test::budget(10000).share(registry().size(), "");
    for (const Verdict& verdict : run_checks({&check, 1}, candidate, budget)) {
      EXPECT_FALSE(verdict.failed()) << describe(verdict);
      EXPECT_TRUE(verdict.name == check.name || std::ranges::count(check.parts, verdict.name) == 1) << verdict.name;
      EXPECT_NE(verdict.finding.kind, VerdictKind::unspecified) << describe(verdict);
      EXPECT_EQ(verdict.outcome, outcome_of(verdict.finding.kind)) << describe(verdict);
      false_alarm += verdict.false_alarm;
    }
    EXPECT_LE(false_alarm, check.cost.size > 0 ? budget.false_alarm * (1 + 1e-12) : 0);
    if (called.contains(Need::any_word)) called.erase(Need::own_words);
    EXPECT_EQ(called, std::set(check.needs.begin(), check.needs.end()));
  }
}

std::string table() {
  std::ostringstream text;
  text << "| Check | A pass means | Paper | Oracle | Calls | Samples |\n|---|---|---|---|---|---|\n";
  for (const Check& check : model_checks()) {
    std::string needs;
    for (const Need need : check.needs) needs.append(needs.empty() ? "" : ", ").append(name(need));
    text << "| `" << check.name << "` | " << check.statement << " | " << check.claim << " | " << check.oracle << " | "
         << needs << " | ";
    if (check.cost.size > 0) text << check.cost.size;
    text << " |\n";
  }
  return text.str();
}

TEST(Registry, HasAnEntryForEachDeclaredCheck) {
  const auto text = [](const std::string& path) {
    return (std::ostringstream() << std::ifstream(SHMC_SOURCE_DIR "/verify/" + path).rdbuf()).str();
  };
  const std::string declared = text("include/shmc/verify/checks.hpp");
  const std::string entries = text("checks/registry.cpp");
  ASSERT_THAT(declared, HasSubstr(" check_kick("));
  for (std::size_t at = 0; (at = declared.find(" check_", at)) != std::string::npos;) {
    const std::size_t end = declared.find('(', ++at);
    const std::string name = declared.substr(at, end - at);
    // That one judges the biases that it is given, and so has no candidate.
    EXPECT_TRUE(name == "check_order" || entries.find(name) != std::string::npos) << name;
  }
}

TEST(Registry, TheManualsTableIsCurrent) {
  const std::string path = SHMC_SOURCE_DIR "/docs/checks.md";
  std::ostringstream stored;
  stored << std::ifstream(path).rdbuf();
  std::string page = stored.str();
  const std::size_t begin = page.find("| Check | A pass means |");
  ASSERT_NE(begin, std::string::npos);
  const std::size_t length = page.find("\n\n", begin) + 1 - begin;
  if (std::getenv("SHMC_UPDATE") != nullptr) {
    std::ofstream(path) << page.replace(begin, length, table());
  } else {
    EXPECT_EQ(page.substr(begin, length), table()) << "SHMC_UPDATE=1 rewrites it";
  }
}

}  // namespace
}  // namespace shmc::verify
