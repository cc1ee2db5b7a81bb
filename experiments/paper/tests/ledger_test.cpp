// The ledger is complete, points at real code, and can fail.

#include <algorithm>
#include <cctype>
#include <set>

#include "experiments/command/tests/support/checks.hpp"
#include "experiments/command/tests/support/formats.hpp"
#include "experiments/paper/models.hpp"
#include "experiments/paper/page.hpp"
#include "shmc/verify/checks.hpp"
#include "shmc/verify/registry.hpp"
#include "verify/tests/support/budget.hpp"

namespace shmc::test {
namespace {

using paper::Ledger;
using paper::LedgerRow;
using verify::Outcome;
using Places = std::set<std::string_view>;

Places rows_that(Outcome outcome, const Ledger& ledger) {
  Places places;
  for (const LedgerRow& entry : ledger.entries()) {
    if (entry.outcome() == outcome) places.insert(entry.claim.place);
  }
  return places;
}

bool holds_word(const std::string& text, std::string_view word) {
  const auto in_name = [&](std::size_t at) {
    return at < text.size() && (std::isalnum(text[at]) != 0 || text[at] == '_');
  };
  for (auto at = text.find(word); at != std::string::npos; at = text.find(word, at + 1)) {
    if (!in_name(at - 1) && !in_name(at + word.size())) return true;
  }
  return false;
}

TEST(Ledger, HasEveryNumberedResultAndPassesNoneWithoutACheck) {
  const Places open = rows_that(Outcome::inconclusive, {});
  EXPECT_EQ(open.size(), Ledger{}.entries().size());
  for (const char* place : {"Assumption 1", "Assumption 2", "Assumption 3", "Theorem 4.1", "Lemma 4.2", "Lemma 4.3",
                            "Theorem 4.4", "Corollary 4.1", "Table 1", "Figure 1"}) {
    EXPECT_TRUE(open.contains(place)) << place;
  }
}

TEST(Ledger, LinksToFilesThatHoldTheNamedCode) {
  const std::string page = ledger_page(Ledger{}, {});
  for (const LedgerRow& entry : Ledger{}.entries()) {
    const paper::Claim& claim = entry.claim;
    EXPECT_FALSE(claim.code.empty()) << claim.place;
    for (const auto& [symbol, file] : claim.code) {
      const std::string link = "../" + std::string(file);
      EXPECT_NE(page.find("[`" + std::string(symbol) + "`](" + link + ")"), std::string::npos) << symbol;
      EXPECT_TRUE(holds_word(contents(source_path("paper/" + link)), symbol)) << symbol << " in " << file;
    }
    if (claim.figure.empty()) continue;
    EXPECT_FALSE(contents(source_path("paper/" + std::string(claim.figure))).empty()) << claim.figure;
  }
  EXPECT_FALSE(holds_word("void flight_by_jumps(", "flight"));
}

TEST(Ledger, StatesACheckThatNoClaimNamesInTheRegistrysWords) {
  for (const verify::Check& check : verify::registry()) {
    const std::string name(check.parts.empty() ? check.name : check.parts.back());
    EXPECT_EQ(paper::statement_of(name), check.statement);
  }
  const Ledger ledger{{{"frames", "", "no part of the paper", Outcome::pass}}};
  EXPECT_TRUE(mentions(ledger_page(ledger, {}), {std::string(verify::checks_named({"frames"}).at(0).statement)}));
}

TEST(Ledger, QuotesOnlyChecksThatExist) {
  const Places own{"smoothness",    "positive-rates", "table-against-printed", "table-against-solver",
                   "figure-slopes", "smaller-bias",   "adjusted-bias",         "predicted-error"};
  for (const LedgerRow& entry : Ledger{}.entries()) {
    for (const paper::Quote& quote : entry.claim.quotes) {
      EXPECT_EQ(paper::statement_of(quote.check).empty(), own.contains(quote.check)) << quote.check;
    }
  }
}

enum class Broken { nothing, flight, kick, gillespie, langevin };

/// The library, with one substep run for too long.
template <Broken part>
struct Overrun : verify::Trajectory {
  using Trajectory::Trajectory;
  void flight(double t) override { Trajectory::flight(part == Broken::flight ? 2 * t : t); }
  void kick(double t) override { Trajectory::kick(part == Broken::kick ? 1.001 * t : t); }
  void switch_regime(double t) override {
    Trajectory::switch_regime(part == Broken::gillespie && model.switch_method == SwitchMethod::gillespie ? 4 * t : t);
  }
  void langevin(double h) override { Trajectory::langevin(part == Broken::langevin ? 2 * h : h); }
};

template <Broken part>
void expect_to_fail(const Places& rows) {
  const verify::Sampler sampler = verify::own_sampler<Overrun<part>>("overrun");
  Model model = paper::example_model().model;
  Shares shares(6);
  Ledger ledger{{check_kick(sampler, model, shares.next(0)), check_flight_moments(sampler, model, shares.next(10000)),
                 check_langevin_step(sampler, model, shares.next(10000))}};
  for (const auto method : {SwitchMethod::uniformization, SwitchMethod::gillespie, SwitchMethod::closed_form}) {
    model.switch_method = method;
    ledger.checks.push_back(check_switching(sampler, model, shares.next(10000)));
  }
  EXPECT_EQ(rows_that(Outcome::fail, ledger), rows) << ledger_result(ledger).summary << repeat();
  EXPECT_EQ(rows_that(Outcome::pass, ledger).size(), ledger.checks.size() - rows.size());
  EXPECT_EQ(ledger_result(ledger).failed, !rows.empty());
}

TEST(Ledger, CorrectSubstepsFailNoRow) { expect_to_fail<Broken::nothing>({}); }
TEST(Ledger, ABrokenFlightFailsItsRow) { expect_to_fail<Broken::flight>({"(3.2), (3.4), (3.5)"}); }
TEST(Ledger, ABrokenKickFailsItsRow) { expect_to_fail<Broken::kick>({"(3.3)"}); }
TEST(Ledger, ABrokenGillespieFailsItsRow) { expect_to_fail<Broken::gillespie>({"(3.13) to (3.16)"}); }
TEST(Ledger, ABrokenLangevinFailsItsRow) { expect_to_fail<Broken::langevin>({"(3.21), (3.22)"}); }

TEST(Ledger, AnyOneFailureShowsAmongTheCommittedVerdicts) {
  const io::Value stored = io::parse_json(contents(source_path("paper/ledger.json")));
  Ledger ledger;
  std::set<std::string> seen;
  for (const io::Value& check : stored.at("checks").list()) {
    const verify::Verdict verdict{check.at("name").text(), "", check.at("claim").text(), Outcome::pass};
    if (seen.insert(verdict.name + verdict.claim).second) ledger.checks.push_back(verdict);
  }
  ledger.checks.push_back({"a check that no claim names", "", "", Outcome::pass});
  EXPECT_EQ(rows_that(Outcome::pass, ledger).size(), ledger.entries().size());
  EXPECT_FALSE(ledger_result(ledger).failed);
  for (verify::Verdict& verdict : ledger.checks) {
    verdict.outcome = Outcome::fail;
    verdict.detail = "the planted failure";
    EXPECT_TRUE(ledger_result(ledger).failed) << verdict.name;
    EXPECT_TRUE(mentions(ledger_result(ledger).summary, {"the planted failure"}));
    EXPECT_TRUE(mentions(ledger_page(ledger, {}), {"| **fail**", verdict.name + " on : the planted failure"}));
    verdict.outcome = Outcome::pass;
  }
}

TEST(Ledger, RoundsToTheIntervalAndExplainsWhatIsInconclusive) {
  const Ledger ledger{{{"switching", "", "Equation 3.16", Outcome::pass, "", 0.650312, 0.637649, 0.618739, 0.680597},
                       {"bias-order", "SEBES", "Theorem 4.4", Outcome::inconclusive, "too noisy"}}};
  EXPECT_TRUE(mentions(ledger_page(ledger, {}), {"0.650 (0.619 to 0.681), against 0.638", "## Inconclusive checks",
                                                 "`bias-order` (Theorem 4.4): too noisy"}));
  EXPECT_FALSE(ledger_result(ledger).failed);
}

TEST(Formats, LedgerKeepsFormatOne) {
  const paper::Verdicts some{{"kick", "scalar", "Equation 3.3", Outcome::pass, "", 1, 1, 0, 2, 1, 0.5}};
  expect_format_kept("ledger-1.json", io::to_json(paper::ledger_json({some, some}, paper::example_model(), 1)));
}

}  // namespace
}  // namespace shmc::test
