#include "shmc/io/table.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <span>

namespace shmc::io {
namespace {

using TextRow = std::vector<std::string>;
using Replacement = std::pair<std::string_view, std::string_view>;

// clang-format off
constexpr Replacement markdown_replacements[]{
    {"\\", "\\\\"}, {"|", "\\|"}, {"*", "\\*"}, {"_", "\\_"}, {"`", "\\`"}, {"[", "\\["}, {"]", "\\]"}, {"$", "\\$"},
    {"~", "\\~"}, {"<", "&lt;"}, {"&", "&amp;"}, {"\n", " "}, {"\r", " "}};
constexpr Replacement csv_replacements[]{{"\"", "\"\""}};
// clang-format on

std::string replaced(std::string_view text, std::span<const Replacement> replacements) {
  std::string result;
  while (!text.empty()) {
    const auto match = std::ranges::find_if(replacements, [&](const auto& r) { return text.starts_with(r.first); });
    const bool found = match != replacements.end();
    result += found ? match->second : text.substr(0, 1);
    text.remove_prefix(found ? match->first.size() : 1);
  }
  return result;
}

std::size_t characters(std::string_view text) {
  return static_cast<std::size_t>(std::ranges::count_if(text, [](char byte) { return (byte & 0xC0) != 0x80; }));
}

std::string as_text(const Cell& cell) { return cell.shown; }
std::string as_markdown(const Cell& cell) { return escape_markdown(cell.shown); }

std::string as_csv(const Cell& cell) {
  if (cell.exact) return *cell.exact;
  // A spreadsheet would run text that begins like a formula.
  const std::string text = cell.shown.find_first_of("=+-@\t\r") == 0 ? "'" + cell.shown : cell.shown;
  if (text.find_first_of(",\"\r\n") == std::string::npos) return text;
  return "\"" + replaced(text, csv_replacements) + "\"";
}

/// The heading, then the body.
std::vector<TextRow> rendered(const Table& table, std::string (*render)(const Cell&), bool keys = false) {
  std::vector<TextRow> rows(1);
  for (const Column& column : table.columns) rows[0].push_back(render(keys ? column.key : column.heading()));
  for (const auto& cells : table.rows) {
    TextRow& row = rows.emplace_back();
    for (const Cell& cell : cells) row.push_back(render(cell));
  }
  return rows;
}

std::vector<TextRow> aligned(const Table& table, std::vector<TextRow> rows) {
  for (std::size_t column = 0; column < table.columns.size(); ++column) {
    std::size_t width = 3;
    for (const TextRow& row : rows) width = std::max(width, characters(row.at(column)));
    const bool right = table.is_numeric(column);
    for (TextRow& row : rows) row[column].insert(right ? 0 : row[column].size(), width - characters(row[column]), ' ');
  }
  return rows;
}

std::string joined(std::span<const TextRow> rows, std::string_view begin, std::string_view between,
                   std::string_view end) {
  std::string text;
  for (const TextRow& row : rows) {
    std::string line(begin);
    for (std::size_t n = 0; n < row.size(); ++n) line.append(n == 0 ? "" : between).append(row[n]);
    line += end;
    text.append(line, 0, line.find_last_not_of(' ') + 1).append("\n");
  }
  return text;
}

Cell number_cell(std::optional<double> number, std::string shown) {
  const bool known = number && std::isfinite(*number);
  Cell cell(known ? std::move(shown) : "-");
  cell.exact = known ? fmt::format("{}", *number) : "";
  return cell;
}

}  // namespace

Cell Cell::fixed(std::optional<double> number, int decimals) {
  return number_cell(number, fmt::format("{:.{}f}", number.value_or(0), decimals));
}

Cell Cell::significant(std::optional<double> number, int digits) {
  return number_cell(number, fmt::format("{:.{}g}", number.value_or(0), digits));
}

Cell Cell::measured(std::optional<double> number, double error) {
  if (!number || !std::isfinite(*number) || !std::isfinite(error) || error <= 0) return significant(number);
  const auto magnitude = [](double value) { return static_cast<int>(std::floor(std::log10(value))); };
  const int decimals = 1 - magnitude(error);
  if (decimals >= -3 && decimals <= 9) return fixed(number, std::max(decimals, 0));
  return significant(number, std::min(15, decimals + 1 + magnitude(std::max(std::abs(*number), error))));
}

Cell Cell::count(std::uint64_t number) {
  Cell cell(std::to_string(number));
  cell.exact = cell.shown;
  return cell;
}

bool Table::is_numeric(std::size_t column) const {
  return std::ranges::any_of(rows, [&](const auto& row) { return row.at(column).exact.has_value(); });
}

std::string Table::text() const {
  return joined(aligned(*this, rendered(*this, as_text)), "", "  ", "") +
         (caption.empty() ? "" : "\n" + wrapped(caption) + "\n");
}

std::string Table::markdown() const {
  std::vector<TextRow> lines = aligned(*this, rendered(*this, as_markdown));
  TextRow rule;
  for (std::size_t column = 0; column < columns.size(); ++column) {
    rule.push_back(std::string(characters(lines[0][column]) - 1, '-') + (is_numeric(column) ? ':' : '-'));
  }
  lines.insert(lines.begin() + 1, rule);
  return joined(lines, "| ", " | ", " |") + (caption.empty() ? "" : "\n" + escape_markdown(caption) + "\n");
}

std::string Table::csv() const { return joined(rendered(*this, as_csv, true), "", ",", ""); }

std::string escape_markdown(std::string_view text) { return replaced(text, markdown_replacements); }

std::string wrapped(std::string_view text, std::size_t columns) {
  std::string result(text);
  std::size_t line = 0;
  std::size_t space = std::string::npos;
  for (std::size_t at = 0; at < result.size(); ++at) {
    if (result[at] == ' ') space = at;
    if (result[at] == '\n') line = at + 1;
    if (at >= line + columns && space != std::string::npos && space > line) {
      result[space] = '\n';
      line = space + 1;
    }
  }
  return result;
}

}  // namespace shmc::io
