#include "experiments/io/output/scale.hpp"

#include <gtest/gtest.h>

#include <cmath>
#include <cstdlib>
#include <set>

namespace shmc::io {
namespace {

using Labels = std::vector<std::string>;

Labels labels_of(const Scale& scale) {
  Labels labels;
  for (const Tick& tick : scale.ticks) {
    if (!tick.label.empty()) labels.push_back(tick.label);
  }
  return labels;
}

void expect_readable(AxisRange data, bool log) {
  SCOPED_TRACE(::testing::Message() << std::hexfloat << data.low << " to " << data.high << (log ? ", log" : ""));
  const Scale scale = fit_scale({.log = log}, data);
  const Labels labels = labels_of(scale);
  EXPECT_GE(labels.size(), 2U);
  EXPECT_EQ(std::set(labels.begin(), labels.end()).size(), labels.size());
  EXPECT_LE(scale.range.low, data.low - scale.origin);
  EXPECT_GE(scale.range.high, data.high - scale.origin);
  if (scale.log) return;
  for (const Tick& tick : scale.ticks) {
    EXPECT_NEAR(std::strtod(tick.label.c_str(), nullptr), tick.at, 1e-6 * scale.range.width());
  }
}

TEST(Scale, LabelsDifferAndAreTrueHoweverFarAndNarrowTheRange) {
  for (const double size : {1e-290, 3e-20, 0.0123, 0.9999999, 1.0, 2459000.0, 99999999.5, 1.7e9, 1e15, 4e290}) {
    for (int thirds = -156; thirds < 30; ++thirds) {
      const double width = size * std::exp2(thirds / 3.0);
      expect_readable({size, size + width}, false);
      expect_readable({size, size + width}, true);
      expect_readable({-size, width - size}, false);
    }
    expect_readable({size, size}, false);
    expect_readable({size, size}, true);
  }
  expect_readable({0, 0}, false);
  expect_readable({1e-250, 1e250}, true);
}

TEST(Scale, AJulianDateKeepsItsDigits) {
  const Scale scale = fit_scale({"x"}, {2458996, 2459004});
  EXPECT_EQ(scale.label, "x");
  EXPECT_EQ(labels_of(scale), (Labels{"2458996", "2458998", "2459000", "2459002", "2459004"}));
}

TEST(Scale, TheLabelSaysWhereTheOriginMoved) {
  const Scale scale = fit_scale({"x"}, {1.7e9 - 2, 1.7e9 + 2});
  EXPECT_EQ(scale.label, "x − 1700000000");
  EXPECT_EQ(labels_of(scale), (Labels{"-2", "-1", "0", "1", "2"}));
  EXPECT_EQ(fit_scale({"x"}, {-1.5 - 1e-9, -1.5 + 1e-9}).label, "x + 1.5");
}

TEST(Scale, WholeNumbersGetNoTickBetweenThem) {
  EXPECT_EQ(labels_of(fit_scale({.whole_numbers = true}, {0.91, 2.09})), (Labels{"1", "2"}));
}

}  // namespace
}  // namespace shmc::io
