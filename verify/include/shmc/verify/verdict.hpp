#pragma once

#include <cstdint>
#include <limits>
#include <string>
#include <string_view>
#include <vector>

namespace shmc::verify {

enum class Outcome {
  pass,
  fail,
  inconclusive,    ///< the check ran, but could not have told right from wrong
  not_applicable,  ///< the subject is outside the claim's assumptions or the oracle's reach
};

/// "pass", "fail", "inconclusive" or "not applicable".
std::string_view name(Outcome outcome);

/// Stands for a figure that a verdict does not have.
inline constexpr double absent = std::numeric_limits<double>::quiet_NaN();

struct Point {
  double x = 0;
  double y = 0;
  double error = 0;  ///< half the height of the error bar
};

struct Series {
  std::string label{};
  std::vector<Point> points{};
  bool line = false;  ///< a curve, rather than markers
};

struct Plot {
  std::string x_label{};
  std::string y_label{};
  std::vector<Series> series{};  ///< empty if there is nothing to draw
  bool log_x = false;
  bool log_y = false;
  std::vector<std::string> names{};  ///< of the points of the first series, if they are comparisons at x = 1, 2, ...
};

/// What a check found. If it made several comparisons, the figures are those of the one nearest to failing.
struct Verdict {
  std::string name{};     ///< of the check, such as "flight-moments"
  std::string subject{};  ///< what it judged, such as "avx2" or "SEBES"
  std::string claim{};    ///< the part of the paper that it bears on, such as "Lemma 4.3"
  Outcome outcome = Outcome::inconclusive;
  std::string detail{};  ///< one line: what the figures measure, or why there are none
  double estimate = absent;
  double expected = absent;
  double low = absent;  ///< the interval about the estimate, at the check's false-alarm rate or error bound
  double high = absent;
  double detectable = absent;  ///< the smallest error that would have failed the check 99 times in 100
  double p_value = absent;     ///< allowing for the number of comparisons
  double false_alarm = 0;      ///< the chance that a correct subject fails; 0 if nothing was sampled
  std::uint64_t seed = 0;      ///< `Budget::seed`
  Plot plot{};
  std::vector<double> p_values{};  ///< of each sampled comparison with an exact null: uniform on correct code
  std::string advice{};            ///< on a broken promise: the likely kind of fault, and the call that repeats it

  [[nodiscard]] bool passed() const { return outcome == Outcome::pass; }
  [[nodiscard]] bool failed() const { return outcome == Outcome::fail; }
};

/// One line: the outcome, name, subject, claim and figures. Any advice follows on lines of its own.
std::string describe(const Verdict& verdict);

}  // namespace shmc::verify
