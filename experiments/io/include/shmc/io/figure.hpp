#pragma once

#include <optional>
#include <stdexcept>
#include <string>
#include <vector>

// A figure as plain data. Every label is literal UTF-8 text: write "h²" and "φ", not markup.

namespace shmc::io {

enum class Mark { points, line, line_and_points, dashed, dotted, steps, open_points, thin_line, specks };

/// Points that cannot be drawn (not finite, or not positive on a logarithmic axis) are left out.
struct Series {
  static constexpr int automatic = -1;  ///< the colour of its position in the panel
  static constexpr int grey = -2;

  std::string label{};  ///< empty keeps it out of the legend
  std::vector<double> x{};
  std::vector<double> y{};
  std::vector<double> error{};  ///< half-lengths of error bars, or empty
  Mark mark = Mark::points;
  int colour = automatic;  ///< an index into Okabe and Ito's palette; it picks the symbol too
};

/// A line across the whole panel at one value of an axis, such as a tolerance. The axis grows to show it.
struct ReferenceLine {
  std::string label{};  ///< empty keeps it out of the legend
  double at = 0;
  Mark mark = Mark::dashed;
  int colour = Series::grey;
};

/// If its values are too close together for short labels, it shows their distance from a round number, and says so.
struct Axis {
  std::string label{};
  bool log = false;
  std::optional<double> low{};
  std::optional<double> high{};
  bool whole_numbers = false;          ///< no tick falls between two
  std::vector<ReferenceLine> lines{};  ///< vertical for x, horizontal for y
};

enum class Legend { top_left, top_right, bottom_left, bottom_right, below, none };

struct Panel {
  std::string title{};
  Axis x{};
  Axis y{};
  std::vector<Series> series{};
  Legend legend = Legend::top_left;
  /// Names for x = 1, 2, and so on. With them the panel lies on its side: a row for each name, and y across.
  std::vector<std::string> names{};
};

struct Figure {
  std::vector<Panel> panels{};  ///< row by row; those of a short last row share its width
  std::size_t columns = 1;
  std::string footnote{};  ///< small print under the panels; '\n' breaks its lines
};

/// The grey line y ∝ x^order from `from` to `to`, at height `y_from` where it begins.
Series reference_slope(double order, double from, double to, double y_from);

class PlotError : public std::runtime_error {
 public:
  using std::runtime_error::runtime_error;
};

/// Writes FOLDER/NAME.gp, which holds its own data and names no other path.
void write_script(const Figure& figure, const std::string& folder, const std::string& name);
/// Runs it to make NAME.png and NAME.pdf, and checks that both are whole.
void run_script(const std::string& folder, const std::string& name);

}  // namespace shmc::io
