#include "shmc/io/figure.hpp"

#include <fmt/format.h>
#include <gnuplot-iostream.h>
#include <utf8.h>

#include <algorithm>
#include <array>
#include <cmath>

#include "experiments/io/output/scale.hpp"

namespace shmc::io {
namespace {

using Points = std::vector<std::array<double, 4>>;  // x, y, and the ends of the error bar

constexpr std::array palette{"#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9", "#000000", "#999933"};
constexpr std::array filled_symbols{7, 5, 9, 13, 11, 15};  // gnuplot numbers each open symbol one lower
constexpr double footnote_line_inches = 0.115;
constexpr std::size_t longest_name = 56;  // characters

/// In single quotes gnuplot expands nothing. A quote ends the string, so it is shown as an apostrophe.
std::string literal(std::string_view text) {
  std::string quoted = "'";
  for (const char c : text) {
    quoted += c == '\'' ? "’" : std::string(1, static_cast<unsigned char>(c) < ' ' ? ' ' : c);
  }
  return quoted + "'";
}

/// A name too long for its row loses its middle, since names tend to differ at their ends.
std::u32string shortened(const std::string& name) {
  std::u32string text = utf8::utf8to32(utf8::replace_invalid(name));
  if (text.size() > longest_name) text.replace(longest_name / 2, text.size() - longest_name + 1, U"…");
  return text;
}

bool can_show(const Axis& axis, double value) { return std::isfinite(value) && (!axis.log || value > 0); }

Points drawable(const Series& series, const Panel& panel) {
  Points points;
  for (std::size_t n = 0; n < series.x.size(); ++n) {
    const double y = series.y.at(n);
    const double error = series.error.empty() || !std::isfinite(series.error.at(n)) ? 0 : series.error[n];
    if (can_show(panel.x, series.x[n]) && can_show(panel.y, y))
      points.push_back({series.x[n], y, y - error, y + error});
  }
  return points;
}

/// The first name is at the top.
Scale rows_scale(const std::vector<std::string>& names) {
  Scale scale{.range = {static_cast<double>(names.size()) + 0.6, 0.4}};
  for (const std::string& name : names) {
    scale.ticks.push_back({static_cast<double>(scale.ticks.size() + 1), utf8::utf32to8(shortened(name))});
  }
  return scale;
}

AxisRange range_of_lines(const Axis& axis) {
  AxisRange range;
  for (const ReferenceLine& line : axis.lines) {
    if (can_show(axis, line.at)) range.include(line.at);
  }
  return range;
}

std::pair<Scale, Scale> fit_scales(const Panel& panel) {
  AxisRange x = range_of_lines(panel.x);
  AxisRange y = range_of_lines(panel.y);
  for (const Series& series : panel.series) {
    for (const auto& [at, value, low, high] : drawable(series, panel)) {
      x.include(at);
      y.include(panel.y.log ? std::max(low, value / 3) : low);
      y.include(high);
    }
  }
  return {panel.names.empty() ? fit_scale(panel.x, x) : rows_scale(panel.names), fit_scale(panel.y, y)};
}

void write_axis(Gnuplot& script, char name, const Scale& scale, double font_size) {
  script << fmt::format("unset logscale {0}\nset {0}label {1}\nset {0}range [{2:.17e}:{3:.17e}]\n", name,
                        literal(scale.label), scale.range.low, scale.range.high);
  if (scale.log) script << fmt::format("set logscale {}\n", name);
  std::string ticks;
  for (const auto& [at, label] : scale.ticks) {
    std::string format;  // gnuplot reads a label as one
    for (const char c : label) format.append(c == '%' ? 2 : 1, c);
    ticks += fmt::format("{}{} {:.15g} {:d}", ticks.empty() ? "" : ", ", literal(format), at, label.empty());
  }
  script << fmt::format("unset {0}tics\nset {0}tics nomirror out scale 0.6,0.3 font ',{1}' ({2})\n", name, font_size,
                        ticks);
}

std::string style(const Series& series, std::size_t position, bool sideways) {
  const std::size_t index = series.colour < 0 ? position : static_cast<std::size_t>(series.colour);
  const char* colour = series.colour == Series::grey ? "#555555" : palette.at(index % palette.size());
  const int symbol = filled_symbols.at(series.colour == Series::grey ? 0 : index % filled_symbols.size());
  const bool bars = !series.error.empty();
  const std::string error = sideways ? "xerror" : "yerror";
  const bool has_symbols =
      series.mark == Mark::points || series.mark == Mark::open_points || series.mark == Mark::line_and_points;
  std::string with;
  switch (series.mark) {
    case Mark::points: with = fmt::format("{} pt {} ps size", bars ? error + "bars" : "points", symbol); break;
    case Mark::open_points:
      with = fmt::format("{} pt {} ps 1.9*size", bars ? error + "bars" : "points", symbol - 1);
      break;
    case Mark::line_and_points:
      with = fmt::format("{} pt {} ps size", bars ? error + "lines" : "linespoints", symbol);
      break;
    case Mark::specks: with = "points pt 7 ps 0.3*size"; break;
    case Mark::line: with = "lines"; break;
    case Mark::thin_line: with = "lines lw 0.4"; break;
    case Mark::dashed: with = "lines dt (6,4)"; break;
    case Mark::dotted: with = "lines dt (1,3)"; break;
    case Mark::steps: with = "histeps"; break;
  }
  return fmt::format("using {}{} with {} lc rgb '{}' title {}", sideways ? "2:1" : "1:2",
                     bars && has_symbols ? ":3:4" : "", with, colour, literal(series.label));
}

const char* key_position(Legend legend) {
  switch (legend) {
    case Legend::top_left: return "inside top left vertical height 0";
    case Legend::top_right: return "inside top right vertical height 0";
    case Legend::bottom_left: return "inside bottom left vertical height 0";
    case Legend::bottom_right: return "inside bottom right vertical height 0.5";
    case Legend::below: return "below horizontal height 0.6";
    case Legend::none: break;
  }
  return "off";
}

/// One entry of gnuplot's `plot`. Its points are measured from the origins of the scales.
struct Layer {
  std::string style;
  Points points;
};

std::vector<Layer> layers_of(const Panel& panel, const Scale& x, const Scale& y) {
  const bool sideways = !panel.names.empty();
  std::vector<Layer> layers;
  for (std::size_t n = 0; n < panel.series.size(); ++n) {
    Points points = drawable(panel.series[n], panel);
    for (auto& [at, value, low, high] : points) {
      at -= x.origin;
      value -= y.origin;
      low = std::max(low - y.origin, y.range.low);  // a bar that reaches zero runs off the axis
      high -= y.origin;
    }
    if (!points.empty()) layers.push_back({style(panel.series[n], n, sideways), std::move(points)});
  }
  const auto add_line = [&](const ReferenceLine& line, Points ends) {
    const Series series{.label = line.label, .mark = line.mark, .colour = line.colour};
    layers.push_back({style(series, layers.size(), sideways), std::move(ends)});
  };
  for (const ReferenceLine& line : panel.y.lines) {
    const double at = line.at - y.origin;
    if (can_show(panel.y, line.at)) add_line(line, {{x.range.low, at}, {x.range.high, at}});
  }
  for (const ReferenceLine& line : panel.x.lines) {
    const double at = line.at - x.origin;
    if (can_show(panel.x, line.at)) add_line(line, {{at, y.range.low}, {at, y.range.high}});
  }
  return layers;
}

std::string datablock(std::size_t panel, std::size_t layer) { return fmt::format("$panel{}_{}", panel + 1, layer + 1); }

/// gnuplot 6 wants no data inside a multiplot, so they come before it.
void write_data(Gnuplot& script, const Panel& panel, std::size_t index) {
  const auto [x, y] = fit_scales(panel);
  const std::vector<Layer> layers = layers_of(panel, x, y);
  for (std::size_t n = 0; n < layers.size(); ++n) {
    script << datablock(index, n) << " << e\n";  // send1d ends with this mark
    script.send1d(layers[n].points);
  }
}

void write_panel(Gnuplot& script, const Panel& panel, std::size_t index) {
  const auto [x, y] = fit_scales(panel);
  const bool sideways = !panel.names.empty();
  script << fmt::format("\nset title {}\nset key {}\n", literal(panel.title), key_position(panel.legend));
  write_axis(script, 'x', sideways ? y : x, 9);
  write_axis(script, 'y', sideways ? x : y, sideways ? 7.5 : 9);

  const std::vector<Layer> layers = layers_of(panel, x, y);
  std::string plots;
  for (std::size_t n = 0; n < layers.size(); ++n) {
    plots += fmt::format("{}{} {}", n == 0 ? "" : ", \\\n     ", datablock(index, n), layers[n].style);
  }
  script << "plot " << (plots.empty() ? "NaN title 'nothing to show' lc rgb 'white'" : plots) << '\n';
}

struct Inches {
  double width;
  double height;
};

/// The room that each panel gets: that of the one with the most and the longest names.
Inches panel_size(const Figure& figure) {
  Inches size{figure.columns == 1 ? 4.8 : 3.6, figure.panels.size() == 1 ? 3.6 : 2.7};
  for (const Panel& panel : figure.panels) {
    size.height = std::max(size.height, 1.35 + 0.135 * static_cast<double>(panel.names.size()));
    for (const std::string& name : panel.names) {
      size.width = std::max(size.width, 3.1 + 0.06 * static_cast<double>(shortened(name).size()));
    }
  }
  return size;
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
  const Inches each = panel_size(figure);
  const double foot = footnote_line_inches * (footnote.empty() ? 0 : static_cast<double>(footnote.size()) + 0.8);
  const double width = each.width * static_cast<double>(figure.columns);
  const double height = each.height * static_cast<double>(rows) + foot;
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
set clip two # or a line whose ends both round to outside the panel is lost
set grid xtics ytics lt 1 lc rgb '#E8E8E8' lw 0.5
set key Left reverse samplen 2 spacing 1.15
set errorbars 1
)",
                        name, width, height, 300 * width, 300 * height);
  for (std::size_t n = 0; n < footnote.size(); ++n) {
    script << fmt::format("set label {} at screen 0.015,{:.4f} font ',6.5' textcolor rgb '#444444'\n",
                          literal(footnote[n]), (foot - footnote_line_inches * (static_cast<double>(n) + 1)) / height);
  }
  for (std::size_t n = 0; n < figure.panels.size(); ++n) write_data(script, figure.panels[n], n);
  script << "set multiplot\n";
  const double panel_height = each.height / height;
  for (std::size_t n = 0; n < figure.panels.size(); ++n) {
    const std::size_t row = n / figure.columns;
    const std::size_t in_row = std::min(figure.columns, figure.panels.size() - row * figure.columns);
    const double panel_width = 1 / static_cast<double>(in_row);
    script << fmt::format("set size {:.4f},{:.4f}\nset origin {:.4f},{:.4f}\n", panel_width, panel_height,
                          panel_width * static_cast<double>(n % figure.columns),
                          1 - panel_height * static_cast<double>(row + 1));
    write_panel(script, figure.panels[n], n);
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
    script.imbue(std::locale::classic());
    script << std::defaultfloat << std::setprecision(15);
    write_page(script, figure, name);
    if (!script.flush()) throw PlotError("cannot write its script; is the disk full?");
  } catch (const std::ios_base::failure& failure) {
    throw PlotError(failure.what());
  }
}

}  // namespace shmc::io
