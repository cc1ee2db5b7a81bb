// Holds paper/ to what the program computes today. After a change that is meant to move it: ./run paper --out paper

#include <fmt/core.h>

#include <cmath>
#include <sstream>

#include "experiments/tests/support/program.hpp"
#include "verify/suites/support.hpp"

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
void expect_same_table(const std::string& fresh, const std::string& stored) {
  const auto fresh_lines = split(fresh, '\n');
  const auto stored_lines = split(stored, '\n');
  ASSERT_EQ(fresh_lines.size(), stored_lines.size());
  for (std::size_t line = 0; line < fresh_lines.size(); ++line) {
    const auto now = split(fresh_lines[line], ',');
    const auto then = split(stored_lines[line], ',');
    ASSERT_EQ(now.size(), then.size()) << fresh_lines[line];
    for (std::size_t n = 0; n < now.size(); ++n) {
      if (now[n] == then[n]) continue;
      const double expected = std::stod(then[n]);
      EXPECT_NEAR(std::stod(now[n]), expected, 2e-2 * std::abs(expected) + 1e-6) << fresh_lines[line];
    }
  }
}

TEST(CommittedPaperSlow, HasTheSolversTables) {
  const Sandbox box;
  ASSERT_EQ(box.run("paper --only schemes,rates,theorems --out out").status, 0);
  for (const std::string name : {"orders.csv", "schemes.csv", "rates.csv", "theorems.csv"}) {
    SCOPED_TRACE(name);
    expect_same_table(box.read("out/" + name), committed(name));
  }
}

TEST(CommittedPaperSlow, HasTableOneAndTheLedger) {
  const Sandbox box;
  const Result result = box.run(fmt::format(
      "paper --only table1,ledger --trajectories 1e5 --seed {} --false-alarm {} --out out", seed(), level(2)));
  ASSERT_EQ(result.status, 0) << result.out << result.err << repeat();
  const auto both = [&](const std::string& name, const std::string& key) {
    return std::pair(app::parse_json(box.read("out/" + name)).at(key).list(),
                     app::parse_json(committed(name)).at(key).list());
  };

  const auto [rows, stored_rows] = both("table1.json", "results");
  ASSERT_EQ(rows.size(), stored_rows.size());
  for (std::size_t n = 0; n < rows.size(); ++n) {
    const double error = std::hypot(rows[n].at("error").number(), stored_rows[n].at("error").number());
    EXPECT_NEAR(rows[n].at("bias").number(), stored_rows[n].at("bias").number(),
                critical_z(2 * static_cast<double>(rows.size())) * error)
        << repeat();
  }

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
