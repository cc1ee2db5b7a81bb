#pragma once

#include <cstdint>
#include <span>
#include <string>
#include <vector>

#include "shmc/verify/budget.hpp"
#include "verify/stats/conclusion.hpp"

namespace shmc::verify {

/// Sums of powers about the first value, which is enough to keep the digits of a narrow sample.
class Sample {
 public:
  void add(double value) {
    if (count_++ == 0) origin_ = value;
    const double y = value - origin_;
    first_ += y;
    second_ += y * y;
    third_ += y * y * y;
  }
  [[nodiscard]] double count() const { return static_cast<double>(count_); }
  [[nodiscard]] double mean() const { return origin_ + first_ / count(); }
  [[nodiscard]] double variance() const;
  [[nodiscard]] double standard_error() const;
  [[nodiscard]] double third_central_moment() const;
  /// Skewness γ moves a studentised mean of z by about γz² / (3√n). This error is widened to cover that out to z = 8.
  [[nodiscard]] double cautious_error() const;

 private:
  std::uint64_t count_ = 0;
  double origin_ = 0, first_ = 0, second_ = 0, third_ = 0;
};

/// Names a verdict.
struct Heading {
  std::string name;
  std::string subject;
  std::string claim;

  /// A verdict with no estimate.
  [[nodiscard]] Verdict verdict(Conclusion conclusion) const;
};

/// Gathers a check's comparisons into a verdict. Those that sample share the false-alarm rate equally. Throughout,
/// `slack` is a known bound on the error of the expected value, and NaN fails.
class Comparisons {
 public:
  /// Without sampling. Of several in a row with one label, the worst is kept.
  void close(const std::string& label, double value, double expected, double tolerance);
  /// Without sampling: `value` does not exceed a positive `bound`.
  void at_most(const std::string& label, double value, double bound);

  /// An exact binomial test.
  void count(std::string label, std::uint64_t count, std::uint64_t trials, double probability, double slack = 0);
  /// An estimate that is normal with a known standard error.
  void normal(std::string label, double estimate, double expected, double error, double slack = 0);
  /// A sample mean. Give the `variance` of one value where the oracle knows it.
  void mean(std::string label, const Sample& sample, double expected, double slack, double variance = 0);
  /// The same, one-sided.
  void mean_at_most(std::string label, const Sample& sample, double bound, double slack);
  /// The likelihood-ratio test of counts against their expectations, which should each be some hundreds.
  void histogram(std::string label, std::span<const double> counts, std::span<const double> expected);

  /// Gives the comparison that was last added, without or with sampling, one of the names in `aspect`.
  void last_exact_tests(std::string_view aspect) { exact_.back().aspect = aspect; }
  void last_sampled_tests(std::string_view aspect) { sampled_.back().aspect = aspect; }

  /// The tolerances allow for a relative rounding `error`. Beyond `tolerable`, wrong code would meet them too, so the
  /// verdict is at best inconclusive.
  void blurred_by(double error, double tolerable = 0.25);

  /// The plot shows each comparison against its limit.
  [[nodiscard]] Verdict verdict(const Heading& heading, const Budget& budget = {}) const;
  /// Instead, each sampled estimate's error against its expected value.
  [[nodiscard]] Plot errors_by_value(const std::string& quantity, const Budget& budget) const;

 private:
  struct ComparedValue {
    std::string label;
    double estimate;
    double expected;
    double slack;
    double error = 0;  // one standard error
    double p = 1;
    double trials = 0;      // of a count
    double below = absent;  // the chances of a smaller and of an equal statistic, without slack
    double tie = 0;
    bool one_sided = false;
    std::string_view aspect{};

    [[nodiscard]] double excess() const;
  };

  [[nodiscard]] double critical(const Budget& budget) const;
  void report_sampled(Verdict& verdict, const Budget& budget) const;
  void report_exact(Verdict& verdict) const;
  [[nodiscard]] Verdict judge(const Heading& heading, const Budget& budget) const;

  std::vector<ComparedValue> exact_;
  std::vector<ComparedValue> sampled_;
  bool too_few_ = false;
  bool blurred_ = false;
};

/// One verdict for one check of several subjects: the worst, with their false-alarm rates added.
Verdict combine(const std::vector<Verdict>& verdicts, std::string subject);

}  // namespace shmc::verify
