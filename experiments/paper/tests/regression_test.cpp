// Holds paper/ to what the program computes today. After a change that is meant to move it:
// ./run paper --full --out paper

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <cstdlib>
#include <sstream>

#include "experiments/command/tests/support/formats.hpp"
#include "experiments/command/tests/support/program.hpp"
#include "verify/tests/support/budget.hpp"

namespace shmc::test {
namespace {

std::string committed(const std::string& name) { return contents(source_path("paper/" + name)); }

std::vector<std::string> split(const std::string& text, char separator) {
  std::vector<std::string> pieces;
  std::istringstream stream(text);
  for (std::string piece; std::getline(stream, piece, separator);) pieces.push_back(piece);
  return pieces;
}

// The solver's numbers carry no noise. Another processor may round its way to the next resolution, whose answer differs
// by the solver's tolerance, and the loosest that these tables ask for is 2%.
bool same_cell(const std::string& fresh, const std::string& stored) {
  const auto number = [](const std::string& text) {
    char* end = nullptr;
    const double value = std::strtod(text.c_str(), &end);
    return text.empty() || *end != 0 ? std::nan("") : value;
  };
  return fresh == stored || std::abs(number(fresh) - number(stored)) <= 2e-2 * std::abs(number(stored)) + 1e-6;
}

::testing::AssertionResult same_table(const std::string& fresh, const std::string& stored) {
  const auto now = split(fresh, '\n');
  const auto then = split(stored, '\n');
  if (now.empty() || now.size() != then.size())
    return ::testing::AssertionFailure() << now.size() << " lines, against " << then.size() << " stored";
  for (std::size_t n = 0; n < now.size(); ++n) {
    if (!std::ranges::equal(split(now[n], ','), split(then[n], ','), same_cell))
      return ::testing::AssertionFailure() << now[n] << "\nagainst the stored\n" << then[n];
  }
  return ::testing::AssertionSuccess();
}

::testing::AssertionResult same_biases(const io::Value::List& fresh, const io::Value::List& stored) {
  if (fresh.size() != stored.size()) return ::testing::AssertionFailure() << "the number of rows has changed";
  for (std::size_t n = 0; n < fresh.size(); ++n) {
    const double error = std::hypot(fresh[n].at("error").number(), stored[n].at("error").number());
    const double z = (fresh[n].at("bias").number() - stored[n].at("bias").number()) / error;
    if (!(std::abs(z) <= critical_z(2 * static_cast<double>(fresh.size()))))
      return ::testing::AssertionFailure() << "row " << n + 1 << " is " << z << " standard errors off; " << repeat();
  }
  return ::testing::AssertionSuccess();
}

TEST(CommittedPaper, AStaleSolversTableIsRejected) {
  const std::string stored = "scheme,h,bias\nSEBES,0.8,-0.1845\n";
  EXPECT_TRUE(same_table("scheme,h,bias\nSEBES,0.8,-0.1850\n", stored));
  for (const char* fresh : {"scheme,h,bias\nSEBES,0.8,-0.19\n", "scheme,h,bias\nSEBES,0.8,0.1845\n",
                            "scheme,h,bias\nSEBES,0.8,nan\n", "scheme,h,bias\nBESEB,0.8,-0.1845\n",
                            "scheme,h,bias\nSEBES,0.8,\n", "scheme,h,error\nSEBES,0.8,-0.1845\n", "scheme,h,bias\n"}) {
    EXPECT_FALSE(same_table(fresh, stored)) << fresh;
  }
  EXPECT_FALSE(same_table("", ""));
}

TEST(CommittedPaper, AStaleTableOneIsRejected) {
  const io::Value::List stored = io::parse_json(committed("table1.json")).at("results").list();
  EXPECT_TRUE(same_biases(stored, stored));
  io::Value::List moved = stored;
  moved.back().set("bias", stored.back().at("bias").number() + 12 * stored.back().at("error").number());
  EXPECT_FALSE(same_biases(moved, stored));
  EXPECT_FALSE(same_biases({stored.begin(), stored.end() - 1}, stored));
}

TEST(CommittedPaper, IsOfThePapersSizes) {
  const io::Value table = io::parse_json(committed("table1.json"));
  for (const io::Value& row : table.at("results").list()) {
    EXPECT_EQ(row.at("trajectories").number(), row.at("scheme").text() == "SEBES" ? 1e8 : 1e6);
  }
  for (const char* name : {"table1.md", "table1.tex", "figure1.gp"}) {
    EXPECT_NE(committed(name).find("100 million trajectories a row for SEBES and 1 million"), std::string::npos)
        << name;
  }
}

// This test and that of the ledger repeat most of `./run paper`, so the CI stage `paper` runs them.
TEST(CommittedPaper, DISABLED_HasTheSolversTables) {
  const Sandbox box;
  const Result result = box.run("paper --only schemes,rates,best-rates,theorems --out out");
  ASSERT_EQ(result.status, 0);
  EXPECT_LE(split(result.out, '\n').size(), 13U) << "a summary, and no table:\n" << result.out;
  for (const std::string name : {"orders.csv", "schemes.csv", "rates.csv", "best-rates.csv", "theorems.csv"}) {
    EXPECT_TRUE(same_table(box.read("out/" + name), committed(name))) << name;
  }
}

TEST(CommittedPaper, DISABLED_HasTheSearch) {
  const Sandbox box;
  ASSERT_EQ(box.run("paper --only search --out out").status, 0);
  for (const std::string name : {"search.csv", "search-confirmed.csv"}) {
    EXPECT_TRUE(same_table(box.read("out/" + name), committed(name))) << name;
  }
}

TEST(CommittedPaper, DISABLED_HasTableOneAndTheLedger) {
  const Sandbox box;
  const Result result = box.run(fmt::format(
      "paper --only table1,ledger --trajectories 1e5 --seed {} --false-alarm {} --out out", seed(), level(2)));
  ASSERT_EQ(result.status, 0) << result.out << result.err << repeat();
  const auto both = [&](const std::string& name, const std::string& key) {
    return std::pair(io::parse_json(box.read("out/" + name)).at(key).list(),
                     io::parse_json(committed(name)).at(key).list());
  };

  const auto [rows, stored_rows] = both("table1.json", "results");
  EXPECT_TRUE(same_biases(rows, stored_rows));
  expect_format_kept("ledger-1.json", box.read("out/ledger.json"));
  // A quote that finds no verdict leaves a row without its figures.
  EXPECT_EQ(box.read("out/README.md").find("did not run"), std::string::npos);

  // This run has too few trajectories to be sure of settling the slopes of Figure 1.
  for (const auto& [list, label] : {std::pair("claims", "paper"), std::pair("findings", "name")}) {
    const auto [now, then] = both("ledger.json", list);
    ASSERT_EQ(now.size(), then.size());
    for (std::size_t n = 0; n < now.size(); ++n) {
      const std::string& place = then[n].at(label).text();
      const std::string& verdict = now[n].at("verdict").text();
      EXPECT_EQ(now[n].at(label).text(), place);
      EXPECT_TRUE(verdict == then[n].at("verdict").text() || (place == "Figure 1" && verdict == "inconclusive"))
          << place << ": " << verdict;
    }
  }
}

}  // namespace
}  // namespace shmc::test
