// A table is cut to the page here, and not shrunk by TeX, so that it stays legible and needs no package but booktabs.

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <cmath>
#include <numeric>

#include "experiments/io/output/latex_text.hpp"
#include "shmc/io/table.hpp"

namespace shmc::io {
namespace {

// The page of an `article` at 10, 11 or 12 points, in ems and lines of \footnotesize.
constexpr double page_ems = 38.5;
constexpr double page_lines = 41;
constexpr double gap_ems = 0.8;
constexpr double widest_cell_ems = 16;  // longer text is wrapped
constexpr int max_waiting_floats = 12;  // LaTeX has room for few

struct TypesetCell {
  LatexText text;
  double lines = 1;
};

using TypesetRow = std::vector<TypesetCell>;
using ColumnIndices = std::vector<std::size_t>;

/// Ragged lines are taken to be half full.
double lines_at_most(const LatexText& text, double line_ems) { return std::ceil(2 * text.ems / line_ems); }

TypesetCell set_text(std::string_view shown) {
  const LatexText text = to_latex(shown);
  if (text.ems <= widest_cell_ems) return {text};
  return {
      {fmt::format("\\parbox[t]{{{}em}}{{\\raggedright {}\\strut}}", widest_cell_ems, text.source), widest_cell_ems},
      lines_at_most(text, widest_cell_ems)};
}

TypesetCell set_cell(const Cell& cell) {
  if (!cell.exact) return set_text(cell.shown);
  if (cell.exact->empty()) return {{"--", 0.5}};
  double ems = 0;
  for (const char c : cell.shown) ems += c == '.' ? 0.28 : c == '-' ? 0.78 : c == 'e' ? 2.3 : 0.5;
  if (ems > widest_cell_ems) return set_text(cell.shown);
  const std::size_t e = cell.shown.find('e');
  if (e == std::string::npos) return {{"$" + cell.shown + "$", ems}};
  return {{fmt::format("${}\\times10^{{{}}}$", cell.shown.substr(0, e), std::stoi(cell.shown.substr(e + 1))), ems}};
}

/// The heading, then the body.
std::vector<TypesetRow> set_rows(const Table& table) {
  std::vector<TypesetRow> rows(1);
  for (const Column& column : table.columns) rows[0].push_back(set_text(column.heading()));
  for (const std::vector<Cell>& cells : table.rows) {
    std::ranges::transform(cells, std::back_inserter(rows.emplace_back()), set_cell);
  }
  return rows;
}

/// The columns of each part. The naming columns lead every part, as far as they leave half of the page.
std::vector<ColumnIndices> split_columns(const Table& table, const std::vector<TypesetRow>& rows) {
  std::vector<double> widths(table.columns.size());
  for (const TypesetRow& row : rows) {
    for (std::size_t n = 0; n < widths.size(); ++n) widths[n] = std::max(widths[n], row.at(n).text.ems + gap_ems);
  }
  const auto width = [&](const ColumnIndices& columns) {
    return std::accumulate(columns.begin(), columns.end(), -gap_ems,
                           [&](double sum, auto n) { return sum + widths[n]; });
  };
  ColumnIndices naming;
  while (naming.size() < std::min(table.naming_columns, widths.size()) &&
         width(naming) + widths[naming.size()] <= page_ems / 2) {
    naming.push_back(naming.size());
  }
  std::vector<ColumnIndices> parts{naming};
  for (std::size_t n = naming.size(); n < widths.size(); ++n) {
    const bool has_error = n + 1 < widths.size() && table.columns[n + 1].heading() == "±";
    const double needed = widths[n] + (has_error ? widths[n + 1] : 0);
    if (parts.back() != naming && width(parts.back()) + needed > page_ems) parts.push_back(naming);
    parts.back().push_back(n);
  }
  return parts;
}

double height(const TypesetRow& row, const ColumnIndices& columns) {
  double lines = 1;
  for (const std::size_t n : columns) lines = std::max(lines, row[n].lines);
  return lines;
}

std::string line(const TypesetRow& row, const ColumnIndices& columns) {
  std::vector<std::string_view> cells;
  for (const std::size_t n : columns) cells.push_back(row[n].text.source);
  return fmt::format("{} \\\\\n", fmt::join(cells, " & "));
}

std::string environment(const Table& table, const ColumnIndices& columns, std::string_view title,
                        std::string_view heading, std::string_view body) {
  std::string alignment;
  for (const std::size_t n : columns) alignment += table.is_numeric(n) ? 'r' : 'l';
  return fmt::format(
      "\\begin{{table}}[htbp]\n\\centering\n{}\\footnotesize\\setlength{{\\tabcolsep}}{{{}em}}\n"
      "\\begin{{tabular}}{{@{{}}{}@{{}}}}\n\\toprule\n{}\\midrule\n{}\\bottomrule\n\\end{{tabular}}\n\\end{{table}}\n",
      title, gap_ems / 2, alignment, heading, body);
}

}  // namespace

std::string Table::latex() const {
  std::string source = "% Needs \\usepackage{booktabs}.\n";
  if (columns.empty()) return source;
  const std::vector<TypesetRow> set = set_rows(*this);
  const LatexText legend = to_latex(caption);
  std::string title = caption.empty() ? "" : "\\caption{" + legend.source + "}\\smallskip\n";
  double title_lines = lines_at_most(legend, page_ems);
  int floats = 0;
  for (const ColumnIndices& part : split_columns(*this, set)) {
    std::size_t next = 1;
    do {
      std::string body;
      double room = page_lines - title_lines - height(set[0], part);
      for (; next < set.size() && (body.empty() || height(set[next], part) <= room); ++next) {
        body += line(set[next], part);
        room -= height(set[next], part);
      }
      source += environment(*this, part, title, line(set[0], part), body);
      if (++floats % max_waiting_floats == 0) source += "\\clearpage\n";
      title = caption.empty() ? "" : "\\tablename~\\thetable, continued\\par\\smallskip\n";
      title_lines = 2;
    } while (next < set.size());
  }
  return source;
}

}  // namespace shmc::io
