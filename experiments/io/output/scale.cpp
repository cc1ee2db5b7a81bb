#include "experiments/io/output/scale.hpp"

#include <fmt/format.h>

#include <array>
#include <cmath>
#include <cstdlib>

#include "experiments/io/number.hpp"

namespace shmc::io {
namespace {

constexpr double max_intervals = 7;
constexpr int max_digits = 7;           // of a label
constexpr double axis_characters = 40;  // the length of the narrowest axis
constexpr double min_log_ratio = 1.1;   // over less, a logarithmic axis cannot be told from a linear one

int magnitude(double value) { return static_cast<int>(std::floor(std::log10(value))); }

/// 1, 2, 5, 10, 20 and so on for `index` = 0, 1, 2, ..., in units of 10^exponent.
double round_step(int exponent, std::size_t index) {
  constexpr std::array digits{1.0, 2.0, 5.0};
  const std::size_t decade = index / digits.size();
  return digits.at(index % digits.size()) * std::pow(10.0, exponent + static_cast<int>(decade));
}

std::vector<Tick> multiples(double step, AxisRange range) {
  constexpr double rounding = 1e-6;  // in steps: keeps a tick at the very end of the axis
  std::vector<Tick> ticks;
  for (auto n = std::llround(std::ceil(range.low / step - rounding));; ++n) {
    const double at = static_cast<double>(n) * step;
    if (!(at <= range.high + rounding * step)) return ticks;
    ticks.push_back({at, fmt::format("{:.{}g}", at, max_digits + 1)});
  }
}

/// The finest round step whose labels have room side by side on an axis `characters` long, and at least two of them.
std::vector<Tick> linear_ticks(AxisRange range, double characters, bool whole_numbers) {
  const double finest = std::max(range.width() / max_intervals, whole_numbers ? 1.0 : 0.0);
  std::vector<Tick> ticks;
  for (std::size_t index = 0;; ++index) {
    const double step = round_step(magnitude(finest), index);
    if (step < finest) continue;
    std::vector<Tick> coarser = multiples(step, range);
    if (coarser.size() < 2) return ticks.empty() ? coarser : ticks;
    ticks = std::move(coarser);
    const auto fits = [&](const Tick& tick) {
      return static_cast<double>(tick.label.size() + 1) <= characters * (step / range.width());
    };
    if (std::ranges::all_of(ticks, fits)) return ticks;
  }
}

std::string power_of_ten(int exponent) {
  constexpr std::array digits{"⁰", "¹", "²", "³", "⁴", "⁵", "⁶", "⁷", "⁸", "⁹"};
  std::string text = "10";
  for (const char c : std::to_string(exponent)) text += c == '-' ? "⁻" : digits.at(static_cast<std::size_t>(c - '0'));
  return text;
}

std::string logarithmic_label(int digit, int exponent, AxisRange range, double decades) {
  const bool labelled =
      digit == 1 ? exponent % (1 + static_cast<int>(decades / 8)) == 0 : decades < 2.5 && (digit == 2 || digit == 5);
  if (!labelled) return "";
  if (range.low > 1e-4 && range.high < 1e5) return fmt::format("{:g}", digit * std::pow(10.0, exponent));
  return (digit == 1 ? "" : fmt::format("{}×", digit)) + power_of_ten(exponent);
}

/// gnuplot labels only powers of ten, and a convergence plot may span less than one.
std::vector<Tick> logarithmic_ticks(AxisRange range) {
  const double decades = std::log10(range.high) - std::log10(range.low);
  if (range.high < 5 * range.low) {  // it need not hold two of 1, 2 and 5
    const double crowding_at_the_top = std::log(range.high / range.low) * (range.high / range.width());
    return linear_ticks(range, axis_characters / crowding_at_the_top, false);
  }
  std::vector<Tick> ticks;
  for (int exponent = magnitude(range.low); exponent <= magnitude(range.high); ++exponent) {
    for (int digit = 1; digit < 10; ++digit) {
      const Tick tick{digit * std::pow(10.0, exponent), logarithmic_label(digit, exponent, range, decades)};
      const bool inside = tick.at >= range.low * (1 - 1e-9) && tick.at <= range.high * (1 + 1e-9);
      if (inside && (decades <= 6 || !tick.label.empty())) ticks.push_back(tick);
    }
  }
  return ticks;
}

/// The data's range, with the ends that the axis fixes. It is never empty.
AxisRange extent(const Axis& axis, AxisRange data) {
  if (data.low > data.high) data = {1, 1};
  const AxisRange range{axis.low.value_or(data.low), axis.high.value_or(data.high)};
  if (range.width() > 1e3 * std::numeric_limits<double>::min()) return range;
  const double only = axis.low.value_or(range.high);
  if (axis.log) return {only / 2, only * 2};
  const double margin = std::isnormal(only / 1e4) ? std::abs(only) / 10 : 1;
  return {only - margin, only + margin};
}

/// 0, unless labels would be too long. Then it is the middle of the range, less the digits that vary along it.
double origin_for(AxisRange range) {
  const double middle = range.low + range.width() / 2;
  if (middle == 0) return 0;
  const int size = magnitude(std::abs(middle));
  if (size - magnitude(range.width() / max_intervals) < max_digits) return 0;
  double origin = middle;
  read_number(fmt::format("{:.{}e}", middle, size - magnitude(range.width()) - 1), origin);
  return origin;
}

}  // namespace

Scale fit_scale(const Axis& axis, AxisRange data) {
  AxisRange range = extent(axis, data);
  if (axis.log && range.high > min_log_ratio * range.low) {
    const double margin = std::pow(range.high, 0.06) / std::pow(range.low, 0.06);
    range = {axis.low ? range.low : range.low / margin, axis.high ? range.high : range.high * margin};
    return {axis.label, true, 0, range, logarithmic_ticks(range)};
  }
  const double origin = origin_for(range);
  const double margin = 0.04 * range.width();
  range = {range.low - origin - (axis.low ? 0 : margin), range.high - origin + (axis.high ? 0 : margin)};
  const std::string shift = origin == 0 ? "" : fmt::format(" {} {}", origin > 0 ? "−" : "+", std::abs(origin));
  return {axis.label + shift, false, origin, range, linear_ticks(range, axis_characters, axis.whole_numbers)};
}

}  // namespace shmc::io
