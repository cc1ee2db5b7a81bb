#include "shmc/io/table.hpp"

#include "experiments/io/tests/support/mentions.hpp"

// latex/ holds the same writer to pdflatex itself.

namespace shmc::test {
namespace {

using io::Cell;
using io::Table;

std::size_t occurrences(const std::string& text, std::string_view part) {
  std::size_t count = 0;
  for (auto at = text.find(part); at != std::string::npos; at = text.find(part, at + 1)) ++count;
  return count;
}

TEST(Table, KeepsTextAsTextAndNumbersExactInCsv) {
  const Table table{{{"name"}, {"value", "φ²"}},
                    {{"=a|b_c & \"d\", 5%\\input{x}", Cell::fixed(0.1 + 0.2, 2)},
                     {"-", Cell::significant(1.5e-9)},
                     {"none", Cell::fixed(std::nullopt, 2)}}};
  EXPECT_EQ(table.csv(), "name,value\n\"'=a|b_c & \"\"d\"\", 5%\\input{x}\",0.30000000000000004\n'-,1.5e-09\nnone,\n");
  EXPECT_TRUE(mentions(table.markdown(), {R"(=a\|b\_c &amp; "d", 5%\\input{x} |    0.30 |)", "------: |"}));
  EXPECT_TRUE(mentions(table.latex(), {R"(=a$|$b\_c \& "d", 5\%\textbackslash{}input\{x\})", R"($\phi$$^2$)",
                                       R"($1.5\times10^{-9}$)", "{@{}lr@{}}"}));
}

TEST(Table, RoundsToTheSecondDigitOfTheError) {
  EXPECT_EQ(Cell::measured(5.311345, 0.0044).shown, "5.3113");
  EXPECT_EQ(Cell::measured(1.23456e-20, 2e-23).shown, "1.2346e-20");
  EXPECT_EQ(Cell::measured(1.23456e20, 2e17).shown, "1.2346e+20");
  EXPECT_EQ(Cell::measured(0.5, 0).shown, "0.5");
}

TEST(Table, GivesLatexNoCharacterThatItLacks) {
  EXPECT_TRUE(mentions(Table{{{"γ"}, {"中"}, {"\xff"}, {"--h"}}}.latex(),
                       {R"($\gamma$ & {[}U+4E2D{]} & {[}U+FFFD{]} & -{}-{}h)"}));
}

TEST(Table, ContinuesInLatexWithEveryCellOnceAndEachErrorBesideItsValue) {
  Table table{.columns = {{"name"}}, .caption = "Large."};
  for (int n = 0; n < 9; ++n) table.columns.insert(table.columns.end(), {{"value"}, {"error", "±"}});
  constexpr std::uint64_t first = 1'000'000;
  std::uint64_t next = first;
  while (table.rows.size() < 60) {
    std::vector<Cell>& row = table.rows.emplace_back(1, "row");
    while (row.size() < table.columns.size()) row.push_back(Cell::count(next++));
  }
  const std::string latex = table.latex();
  for (std::uint64_t n = first; n < next; n += 2) {
    ASSERT_EQ(occurrences(latex, "$" + std::to_string(n) + "$ & $" + std::to_string(n + 1) + "$"), 1U) << n;
  }
  EXPECT_EQ(occurrences(latex, "\\caption"), 1U);
  EXPECT_EQ(occurrences(latex, "\\begin{table}"), 6U);
  EXPECT_EQ(occurrences(latex, "\nname & value"), 6U);
}

}  // namespace
}  // namespace shmc::test
