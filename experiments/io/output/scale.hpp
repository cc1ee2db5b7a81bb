#pragma once

#include <algorithm>
#include <limits>
#include <string>
#include <vector>

#include "shmc/io/figure.hpp"

// From an axis and its data to what is drawn: the range, the ticks and their labels.

namespace shmc::io {

struct AxisRange {
  double low = std::numeric_limits<double>::infinity();
  double high = -std::numeric_limits<double>::infinity();

  void include(double value) { low = std::min(low, value), high = std::max(high, value); }
  [[nodiscard]] double width() const { return high - low; }
};

struct Tick {
  double at = 0;
  std::string label{};  ///< empty for a minor tick
};

/// A value is drawn at its distance from `origin`, and `range` and `ticks` are such distances.
struct Scale {
  std::string label{};
  bool log = false;
  double origin = 0;
  AxisRange range{};
  std::vector<Tick> ticks{};
};

/// No two labels are alike. Where that would take many digits, the origin moves to a round number near the data, and
/// the axis's label says so.
Scale fit_scale(const Axis& axis, AxisRange data);

}  // namespace shmc::io
