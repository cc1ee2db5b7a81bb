// Writes into the current folder tables that are far harder to set than any of the command's.

#include <utf8.h>

#include <fstream>

#include "shmc/io/table.hpp"

namespace {

using shmc::io::Cell;
using shmc::io::Table;

std::string repeated(const std::string& text, std::size_t times) {
  std::string result;
  for (std::size_t n = 0; n < times; ++n) result += text;
  return result;
}

/// Up to the end of the mathematical operators. A row repeats one character, to try the estimate of its width.
Table every_character() {
  Table table{.columns = {{"a"}, {"b"}, {"c"}, {"d"}, {"e"}}, .caption = "stray bytes \xff\xc3 \\end{table} % #1"};
  for (char32_t c = 0; c < 0x2300; c = c == 0x3FF ? 0x2000 : c + 1) {
    const std::string character = utf8::utf32to8(std::u32string(1, c));
    table.rows.push_back({character, repeated(character, 5), repeated(character, 40), "-" + character, "x"});
  }
  return table;
}

Table wide(const Cell& cell) {
  Table table{.caption = repeated("A long caption with |x|² and γ. ", 20), .naming_columns = 3};
  table.columns.resize(30, {"n"});
  table.rows.assign(3, std::vector<Cell>(table.columns.size(), cell));
  return table;
}

Table tall() {
  Table table{.columns = {{"n"}, {"value"}, {"error", "±"}, {"words"}}, .caption = repeated("M", 200)};
  for (std::size_t n = 0; n < 200; ++n) {
    table.rows.push_back({Cell::count(n), Cell::significant(-1.2345678e-200), Cell::fixed(1e60, 2),
                          repeated("several words ", n < 100 ? 0 : n % 12)});
  }
  return table;
}

}  // namespace

int main() {
  std::ofstream("characters.tex") << every_character().latex();
  std::ofstream("tall.tex") << tall().latex();
  std::ofstream("no-rows.tex") << Table{.columns = {{"a"}}}.latex();
  std::ofstream("wide-numbers.tex") << wide(Cell::significant(-1.5e-9)).latex();
  std::ofstream("wide-decimals.tex") << wide(Cell::fixed(-0.5, 3)).latex();
  std::ofstream widths("wide-text.tex");
  for (char c = '!'; c <= '~'; ++c) widths << wide(std::string(4, c)).latex() << "\\clearpage\n";
}
