#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <vector>

namespace shmc::io {

/// Text, or a number that is rounded for reading and exact in CSV.
struct Cell {
  Cell() = default;
  Cell(std::string text) : shown(std::move(text)) {}
  Cell(const char* text) : shown(text) {}

  // A missing or non-finite number is "-", and empty in CSV.
  static Cell fixed(std::optional<double> number, int decimals);
  static Cell significant(std::optional<double> number, int digits = 6);
  /// To the second digit of its error.
  static Cell measured(std::optional<double> number, double error);
  static Cell count(std::uint64_t number);

  std::string shown;
  std::optional<std::string> exact;  ///< set for numbers only
};

struct Column {
  std::string key;      ///< the heading in CSV
  std::string title{};  ///< the heading elsewhere; the key if empty. "±" ties it to the column before

  [[nodiscard]] const std::string& heading() const { return title.empty() ? key : title; }
};

/// Text is literal UTF-8 in every format, and is escaped as each needs.
struct Table {
  std::vector<Column> columns{};
  std::vector<std::vector<Cell>> rows{};
  std::string caption{};           ///< left out of CSV
  std::size_t naming_columns = 1;  ///< so many leading columns say which row it is

  /// Whether the column holds numbers, which are set flush right.
  [[nodiscard]] bool is_numeric(std::size_t column) const;

  [[nodiscard]] std::string text() const;
  [[nodiscard]] std::string markdown() const;
  /// For pdflatex with booktabs. What would overrun the page of an `article` is continued in further `table`
  /// environments, each of which repeats the naming columns.
  [[nodiscard]] std::string latex() const;
  [[nodiscard]] std::string csv() const;
};

std::string escape_markdown(std::string_view text);
/// Breaks lines at spaces, for a terminal.
std::string wrapped(std::string_view text, std::size_t columns = 100);

}  // namespace shmc::io
