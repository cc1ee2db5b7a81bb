#include "shmc/io/figure.hpp"

#include <fmt/core.h>
#include <gnuplot-iostream.h>

#include <algorithm>
#include <array>
#include <limits>

namespace shmc::io {
namespace {

using Points = std::vector<std::array<double, 4>>;  // x, y, and the ends of the error bar

constexpr std::array palette{"#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9", "#000000", "#999933"};
constexpr std::array filled_symbols{7, 5, 9, 13, 11, 15};  // gnuplot numbers each open symbol one lower
constexpr double footnote_line_inches = 0.115;

/// In single quotes gnuplot expands nothing. A quote ends the string, so it is shown as an apostrophe.
std::string literal(std::string_view text) {
  std::string quoted = "'";
  for (const char c : text) {
    quoted += c == '\'' ? "’" : std::string(1, static_cast<unsigned char>(c) < ' ' ? ' ' : c);
  }
  return quoted + "'";
}

Points drawable(const Series& series, const Panel& panel) {
  const auto fits = [](double value, const Axis& axis) { return std::isfinite(value) && (!axis.log || value > 0); };
  Points points;
  for (std::size_t n = 0; n < series.x.size(); ++n) {
    const double y = series.y.at(n);
    const double error = series.error.empty() || !std::isfinite(series.error.at(n)) ? 0 : series.error[n];
    if (fits(series.x[n], panel.x) && fits(y, panel.y)) points.push_back({series.x[n], y, y - error, y + error});
  }
  return points;
}

struct Range {
  double low = std::numeric_limits<double>::infinity();
  double high = -std::numeric_limits<double>::infinity();

  void include(double value) { low = std::min(low, value), high = std::max(high, value); }
};

Range with_margins(Range data, const Axis& axis) {
  if (data.low > data.high) data = {1, 1};
  if (axis.log) {
    const double margin = data.high > data.low ? std::pow(data.high / data.low, 0.06) : 2;
    return {axis.low.value_or(data.low / margin), axis.high.value_or(data.high * margin)};
  }
  const double size = std::abs(data.high);
  const double margin = data.high - data.low > 1e-12 * size ? 0.04 * (data.high - data.low) : size > 0 ? size / 10 : 1;
  return {axis.low.value_or(data.low - margin), axis.high.value_or(data.high + margin)};
}

std::string power_of_ten(int exponent) {
  constexpr std::array digits{"⁰", "¹", "²", "³", "⁴", "⁵", "⁶", "⁷", "⁸", "⁹"};
  std::string text = "10";
  for (const char c : std::to_string(exponent)) text += c == '-' ? "⁻" : digits.at(static_cast<std::size_t>(c - '0'));
  return text;
}

bool earns_a_label(double digit, int exponent, double decades) {
  if (digit == 1) return exponent % (1 + static_cast<int>(decades / 8)) == 0;
  return decades < 0.8 || (decades < 2.5 && (digit == 2 || digit == 5));
}

/// gnuplot labels only powers of ten, and a convergence plot may span less than one.
std::string logarithmic_ticks(Range range) {
  const double decades = std::log10(range.high) - std::log10(range.low);
  const bool plain = range.low > 1e-4 && range.high < 1e5;
  const double leading_digit = range.low / std::pow(10, std::floor(std::log10(range.low)));
  const int parts =
      leading_digit * (range.high / range.low - 1) < 2 && range.high / range.low * leading_digit < 10 ? 5 : 1;
  std::string ticks;
  for (auto exponent = static_cast<int>(std::floor(std::log10(range.low))); exponent <= std::log10(range.high);
       ++exponent) {
    for (int step = parts; step < 10 * parts; ++step) {
      const double digit = static_cast<double>(step) / parts;
      const double value = digit * std::pow(10.0, exponent);
      const bool labelled = earns_a_label(digit, exponent, decades);
      if (!labelled && decades > 6) continue;
      const std::string factor = digit == 1 ? "" : fmt::format("{:g}×", digit);
      const std::string label = plain ? fmt::format("{:g}", value) : factor + power_of_ten(exponent);
      ticks += fmt::format("{}'{}' {} {}", ticks.empty() ? "" : ", ", labelled ? label : "", value, labelled ? 0 : 1);
    }
  }
  return "(" + ticks + ")";
}

/// At most seven, which a narrow panel has room to label.
std::string linear_ticks(Range range, bool whole_numbers) {
  const double least = std::max((range.high - range.low) / 7, whole_numbers ? 1.0 : 0.0);
  const double unit = std::pow(10, std::floor(std::log10(least)));
  return fmt::format("{:e}", unit * (least <= unit ? 1 : least <= 2 * unit ? 2 : least <= 5 * unit ? 5 : 10));
}

void write_axis(Gnuplot& script, char name, const Axis& axis, Range range) {
  script << fmt::format("unset logscale {0}\nset {0}label {1}\nset {0}range [{2:.17e}:{3:.17e}]\n", name,
                        literal(axis.label), range.low, range.high);
  if (axis.log) script << fmt::format("set logscale {}\n", name);
  script << fmt::format("unset {0}tics\nset {0}tics nomirror out scale 0.6,0.3 {1}\n", name,
                        axis.log ? logarithmic_ticks(range) : linear_ticks(range, axis.whole_numbers));
}

std::string style(const Series& series, std::size_t position) {
  const std::size_t index = series.colour < 0 ? position : static_cast<std::size_t>(series.colour);
  const char* colour = series.colour == Series::grey ? "#555555" : palette.at(index % palette.size());
  const int symbol = filled_symbols.at(series.colour == Series::grey ? 0 : index % filled_symbols.size());
  const bool bars = !series.error.empty();
  std::string with;
  switch (series.mark) {
    case Mark::points: with = fmt::format("{} pt {} ps size", bars ? "yerrorbars" : "points", symbol); break;
    case Mark::open_points:
      with = fmt::format("{} pt {} ps 1.9*size", bars ? "yerrorbars" : "points", symbol - 1);
      break;
    case Mark::line_and_points:
      with = fmt::format("{} pt {} ps size", bars ? "yerrorlines" : "linespoints", symbol);
      break;
    case Mark::specks: with = "points pt 7 ps 0.3*size"; break;
    case Mark::line: with = "lines"; break;
    case Mark::thin_line: with = "lines lw 0.4"; break;
    case Mark::dashed: with = "lines dt (6,4)"; break;
    case Mark::dotted: with = "lines dt (1,3)"; break;
    case Mark::steps: with = "histeps"; break;
  }
  return fmt::format("'-' using {} with {} lc rgb '{}' title {}", with.starts_with("yerror") ? "1:2:3:4" : "1:2", with,
                     colour, literal(series.label));
}

void write_panel(Gnuplot& script, const Panel& panel) {
  std::vector<Points> data;
  std::string plots;
  Range x;
  Range y;
  for (std::size_t n = 0; n < panel.series.size(); ++n) {
    Points points = drawable(panel.series[n], panel);
    if (points.empty()) continue;
    for (const auto& [at, value, low, high] : points) {
      x.include(at);
      y.include(panel.y.log ? std::max(low, value / 3) : low);
      y.include(high);
    }
    plots += (plots.empty() ? "" : ", \\\n     ") + style(panel.series[n], n);
    data.push_back(std::move(points));
  }
  y = with_margins(y, panel.y);

  constexpr std::array keys{"inside top left vertical height 0",    "inside top right vertical height 0",
                            "inside bottom left vertical height 0", "inside bottom right vertical height 0.5",
                            "below horizontal height 0.6",          "off"};
  script << fmt::format("\nset title {}\nset key {}\n", literal(panel.title), keys.at(std::size_t(panel.legend)));
  write_axis(script, 'x', panel.x, with_margins(x, panel.x));
  write_axis(script, 'y', panel.y, y);
  script << "plot " << (plots.empty() ? "NaN title 'nothing to show' lc rgb 'white'" : plots) << '\n';
  for (Points& points : data) {
    for (auto& point : points) point[2] = std::max(point[2], y.low);  // a bar that reaches zero runs off the axis
    script.send1d(points);
  }
}

std::vector<std::string> lines_of(const std::string& text) {
  std::vector<std::string> lines;
  std::istringstream stream(text);
  for (std::string line; std::getline(stream, line);) lines.push_back(line);
  return lines;
}

void write_page(Gnuplot& script, const Figure& figure, const std::string& name) {
  const std::size_t rows = (figure.panels.size() + figure.columns - 1) / figure.columns;
  const std::vector<std::string> footnote = lines_of(figure.footnote);
  const bool single = figure.panels.size() == 1;
  const double foot = footnote_line_inches * (footnote.empty() ? 0 : static_cast<double>(footnote.size()) + 0.8);
  const double width = figure.columns == 1 ? 4.8 : 3.6 * static_cast<double>(figure.columns);
  const double height = (single ? 3.6 : 2.7) * static_cast<double>(rows) + foot;
  script << fmt::format(R"(# gnuplot {0}.gp draws the PNG, and gnuplot -e pdf=1 {0}.gp the PDF.
set encoding utf8
if (exists('pdf')) {{
  set terminal pdfcairo noenhanced size {1:.2f}in,{2:.2f}in font 'sans,9' fontscale 0.6 linewidth 1
  set output '{0}.pdf'
  size = 0.45
}} else {{
  set terminal pngcairo noenhanced size {3:.0f},{4:.0f} font 'sans,9' fontscale 2.5 linewidth 2.9 dashlength 2.5
  set output '{0}.png'
  size = 1.7
}}
set border 3 lw 0.8
set grid xtics ytics lt 1 lc rgb '#E8E8E8' lw 0.5
set key Left reverse samplen 2 spacing 1.15
set errorbars 1
)",
                        name, width, height, 300 * width, 300 * height);
  for (std::size_t n = 0; n < footnote.size(); ++n) {
    script << fmt::format("set label {} at screen 0.015,{:.4f} font ',6.5' textcolor rgb '#444444'\n",
                          literal(footnote[n]), (foot - footnote_line_inches * (static_cast<double>(n) + 1)) / height);
  }
  script << "set multiplot\n";
  const double panel_width = 1 / static_cast<double>(figure.columns);
  const double panel_height = (1 - foot / height) / static_cast<double>(rows);
  script << fmt::format("set size {:.4f},{:.4f}\n", panel_width, panel_height);
  for (std::size_t n = 0; n < figure.panels.size(); ++n) {
    const std::size_t row = n / figure.columns;
    script << fmt::format("set origin {:.4f},{:.4f}\n", panel_width * static_cast<double>(n % figure.columns),
                          1 - panel_height * static_cast<double>(row + 1));
    write_panel(script, figure.panels[n]);
    script << "unset label\n";
  }
  script << "unset multiplot\nunset output\n";
}

}  // namespace

Series reference_slope(double order, double from, double to, double y_from) {
  return {.label = fmt::format("slope {:g}", order),
          .x = {from, to},
          .y = {y_from, y_from * std::pow(to / from, order)},
          .mark = order == 2 ? Mark::dashed : Mark::dotted,
          .colour = Series::grey};
}

void write_script(const Figure& figure, const std::string& folder, const std::string& name) {
  try {
    Gnuplot script(fmt::format(">{}/{}.gp", folder, name));
    script << std::defaultfloat << std::setprecision(15);
    write_page(script, figure, name);
    if (!script.flush()) throw PlotError("cannot write its script; is the disk full?");
  } catch (const std::ios_base::failure& failure) {
    throw PlotError(failure.what());
  }
}

}  // namespace shmc::io
