#include "verify/stats/comparisons.hpp"

#include <algorithm>
#include <cmath>

#include "shmc/error.hpp"
#include "verify/numerics/distributions.hpp"
#include "verify/stats/wording.hpp"

namespace shmc::verify {
namespace {

constexpr double min_sample = 1000;
constexpr double power_z = 2.3263;  // P(Z < this) = 0.99

/// A studentised mean as a standard normal deviate. Hall's cubic (1992) removes the first-order effect of skewness, and
/// is used only where it makes the deviate smaller. Wallace's formula (1959) then allows for Student's tails.
double deviate(double t, double skewness, double count) {
  const double a = skewness / (3 * std::sqrt(count));
  const double hall = t + a * t * t + a * a * t * t * t / 3 + a / 2;
  const double smaller = std::min(std::abs(t), std::abs(hall));
  return std::copysign(std::sqrt((count - 1.5) * std::log1p(smaller * smaller / (count - 1))), t);
}

/// The part of a difference that the slack does not explain.
double beyond(double difference, double slack) {
  return std::abs(difference) <= slack ? 0 : difference - std::copysign(slack, difference);
}

double two_sided(double z) { return std::isnan(z) ? 0 : 2 * normal_tail(std::abs(z)); }

int severity(Outcome outcome) {
  switch (outcome) {
    case Outcome::fail: return 3;
    case Outcome::inconclusive: return 2;
    case Outcome::pass: return 1;
    case Outcome::not_applicable: break;
  }
  return 0;
}

Series level_line(std::string label, double from, double to, double y) {
  return {std::move(label), {{from, y}, {to, y}}, true};
}

}  // namespace

double Sample::variance() const { return std::max((second_ - first_ * first_ / count()) / (count() - 1), 0.0); }

double Sample::standard_error() const { return std::sqrt(variance() / count()); }

double Sample::third_central_moment() const {
  const double shift = first_ / count();
  return third_ / count() - 3 * shift * second_ / count() + 2 * shift * shift * shift;
}

double Sample::cautious_error() const {
  if (variance() == 0) return 0;
  const double skewness = third_central_moment() / std::pow(variance(), 1.5);
  return standard_error() * (1 + 8 * std::abs(skewness) / (3 * std::sqrt(count())));
}

Verdict Heading::verdict(Conclusion conclusion) const {
  Verdict verdict{.name = name, .subject = subject, .claim = claim};
  conclude(verdict, std::move(conclusion));
  return verdict;
}

double Comparisons::ComparedValue::excess() const {
  const double difference = one_sided ? estimate : std::abs(estimate - expected);
  if (difference == 0) return 0;
  const double ratio = difference / (one_sided ? expected : slack);
  return std::isnan(ratio) ? HUGE_VAL : ratio;
}

void Comparisons::close(const std::string& label, double value, double expected, double tolerance) {
  ComparedValue entry{{}, value, expected, tolerance};
  if (!exact_.empty() && exact_.back().label == label) {
    if (entry.excess() <= exact_.back().excess()) return;
    exact_.pop_back();
  }
  entry.label = label;
  exact_.push_back(std::move(entry));
}

void Comparisons::at_most(const std::string& label, double value, double bound) {
  exact_.push_back({.label = label, .estimate = value, .expected = bound, .slack = 0, .one_sided = true});
}

void Comparisons::count(std::string label, std::uint64_t count, std::uint64_t trials, double probability,
                        double slack) {
  too_few_ = too_few_ || trials == 0;
  const auto at_least = [&](double p, std::uint64_t k) { return binomial_tail(trials, std::clamp(p, 0.0, 1.0), k); };
  const auto n = static_cast<double>(trials);
  const double too_many = at_least(probability + slack, count);
  const double too_rare = at_least(1 - probability + slack, trials - count);
  const double upper = at_least(probability, count);
  sampled_.push_back({std::move(label), static_cast<double>(count) / n, probability, slack,
                      std::sqrt(std::max(probability * (1 - probability), 0.0) / n),
                      std::min(1.0, 2 * std::min(too_many, too_rare)), n, 1 - upper,
                      upper - at_least(probability, count + 1)});
}

void Comparisons::normal(std::string label, double estimate, double expected, double error, double slack) {
  const double difference = beyond(estimate - expected, slack);
  const double z = (estimate - expected) / error;
  sampled_.push_back({std::move(label), estimate, expected, slack, error,
                      difference == 0 ? 1 : two_sided(difference / error), 0,
                      std::isnan(z) ? absent : normal_tail(-z)});
}

// A skewed sample that lacks its rare large values has too small a mean and too small a variance, and one that holds
// such a value has a mean far out by the true variance. The larger of the two variances guards both tails.
void Comparisons::mean(std::string label, const Sample& sample, double expected, double slack, double variance) {
  too_few_ = too_few_ || sample.count() < min_sample;
  variance = std::max(sample.variance(), variance);
  const double error = std::sqrt(variance / sample.count());
  normal(std::move(label), sample.mean(), expected, error, slack);
  const double skewness = sample.third_central_moment() / std::pow(variance, 1.5);
  const double t = beyond(sample.mean() - expected, slack) / error;
  if (std::isfinite(t + skewness) && !too_few_) sampled_.back().p = two_sided(deviate(t, skewness, sample.count()));
  if (std::isinf(variance)) sampled_.back().p = 0;
}

void Comparisons::mean_at_most(std::string label, const Sample& sample, double bound, double slack) {
  mean(std::move(label), sample, bound, slack);
  ComparedValue& entry = sampled_.back();
  entry.one_sided = true;
  entry.below = absent;
  if (entry.estimate <= bound) entry.p = 1;
}

void Comparisons::histogram(std::string label, std::span<const double> counts, std::span<const double> expected) {
  if (counts.size() < 2) return;
  double statistic = 0;
  for (std::size_t i = 0; i < counts.size(); ++i) {
    statistic += 2 * ((counts[i] > 0 ? counts[i] * std::log(counts[i] / expected[i]) : 0) - counts[i] + expected[i]);
  }
  const auto degrees = static_cast<double>(counts.size() - 1);
  const double p = chi_square_tail(degrees, std::max(statistic, 0.0));
  sampled_.push_back({std::move(label), statistic, degrees, 0, std::sqrt(2 * degrees), p, 0, 1 - p});
}

double Comparisons::critical(const Budget& budget) const {
  if (!(budget.false_alarm > 1e-100 && budget.false_alarm < 1)) {
    throw InputError("a false-alarm rate must lie between 1e-100 and 1");
  }
  return normal_critical(budget.false_alarm / static_cast<double>(sampled_.size()));
}

void Comparisons::report_sampled(Verdict& verdict, const Budget& budget) const {
  const double z = critical(budget);
  const ComparedValue& worst = *std::ranges::min_element(sampled_, {}, [](const ComparedValue& entry) {
    return std::pair(entry.p,
                     entry.error > 0 ? -std::abs(entry.estimate - entry.expected) / entry.error * !entry.one_sided : 0);
  });
  const auto size = static_cast<double>(sampled_.size());
  const bool failed = worst.p * size < budget.false_alarm;
  conclude(verdict, reason::comparison(worst.label).as(failed ? VerdictKind::beyond_noise : VerdictKind::within_noise));
  set_aspect(verdict, worst.aspect);
  verdict.estimate = worst.estimate;
  verdict.expected = worst.expected;
  double centre = worst.estimate;
  double half_width = z * worst.error;
  verdict.detectable = worst.slack + (z + power_z) * worst.error;
  if (worst.trials > 0) {  // Wilson's interval
    const double k = z * z / worst.trials;
    centre = (worst.estimate + k / 2) / (1 + k);
    half_width = std::sqrt(k * worst.estimate * (1 - worst.estimate) + k * k / 4) / (1 + k);
    verdict.detectable += k / 2;
  }
  verdict.low = centre - half_width;
  verdict.high = centre + half_width;
  verdict.p_value = std::min(1.0, worst.p * size);

  Series scores{"comparison"};
  for (const ComparedValue& entry : sampled_) {
    const double score = normal_critical(std::clamp(entry.p, 1e-300, 1.0));
    scores.points.push_back(
        {static_cast<double>(scores.points.size() + 1), std::copysign(score, entry.estimate - entry.expected)});
  }
  verdict.plot = {"comparison",
                  "error, in standard errors",
                  {scores, level_line("limits of the check", 0, size + 1, z), level_line("", 0, size + 1, -z)}};
  for (const ComparedValue& entry : sampled_) verdict.plot.names.push_back(entry.label);
}

void Comparisons::report_exact(Verdict& verdict) const {
  const ComparedValue& worst = *std::ranges::max_element(exact_, {}, &ComparedValue::excess);
  const VerdictKind kind = worst.excess() > 1 ? VerdictKind::beyond_tolerance : VerdictKind::within_tolerance;
  conclude(verdict, reason::comparison(worst.label).as(kind));
  set_aspect(verdict, worst.aspect);
  verdict.estimate = worst.estimate;
  verdict.expected = worst.expected;
  verdict.low = worst.estimate - worst.slack;
  verdict.high = worst.estimate + worst.slack;
  verdict.detectable = worst.one_sided ? std::max(worst.expected - worst.estimate, 0.0) : worst.slack;
  verdict.p_value = absent;

  Series ratios{"comparison"};
  for (const ComparedValue& entry : exact_) {
    ratios.points.push_back({static_cast<double>(ratios.points.size() + 1), std::clamp(entry.excess(), 1e-8, 1e20)});
  }
  verdict.plot = {"comparison",
                  "residual / its bound, from 1e-8",
                  {ratios, level_line("limit", 0, static_cast<double>(exact_.size() + 1), 1)},
                  false,
                  true};
  for (const ComparedValue& entry : exact_) verdict.plot.names.push_back(entry.label);
}

void Comparisons::blurred_by(double error, double tolerable) { blurred_ = blurred_ || !(error <= tolerable); }

Verdict Comparisons::verdict(const Heading& heading, const Budget& budget) const {
  Verdict found = judge(heading, budget);
  if (!blurred_ || found.failed()) return found;
  Verdict undecided = heading.verdict(reason::rounding());
  undecided.false_alarm = found.false_alarm;
  return undecided;
}

Verdict Comparisons::judge(const Heading& heading, const Budget& budget) const {
  Verdict verdict = heading.verdict(reason::too_few_samples());
  if (!exact_.empty()) report_exact(verdict);
  if (sampled_.empty()) return verdict;
  constexpr std::uint64_t min_samples = 100;
  if ((too_few_ || budget.samples < min_samples) && !verdict.failed())
    return heading.verdict(reason::too_few_samples());
  if (!verdict.failed()) report_sampled(verdict, budget);
  verdict.false_alarm = budget.false_alarm;
  verdict.seed = budget.seed;
  // A random share of a tie makes the p-value of a count exactly uniform.
  Random ties(budget.share(1, "ties").stream());
  for (const ComparedValue& entry : sampled_) {
    const double below = entry.below + ties.uniform() * entry.tie;
    if (entry.slack < entry.error / 100 && !std::isnan(below))
      verdict.p_values.push_back(2 * std::min(below, 1 - below));
  }
  return verdict;
}

Plot Comparisons::errors_by_value(const std::string& quantity, const Budget& budget) const {
  if (sampled_.empty()) return {};
  const double z = critical(budget);
  Series errors{"sampled, with the limits of the check"};
  for (const ComparedValue& entry : sampled_) {
    errors.points.push_back({entry.expected, entry.estimate - entry.expected, z * entry.error + entry.slack});
  }
  const auto [least, most] = std::ranges::minmax(errors.points, {}, &Point::x);
  return {"exact " + quantity, "sampled - exact", {errors, level_line("exact", least.x, most.x, 0)}};
}

Verdict combine(const std::vector<Verdict>& verdicts, std::string subject) {
  Verdict worst = *std::ranges::max_element(verdicts, {}, [](const Verdict& verdict) {
    return std::pair(severity(verdict.outcome), std::isnan(verdict.p_value) ? -1 : -verdict.p_value);
  });
  if (worst.passed() || worst.outcome == Outcome::not_applicable) worst.subject = std::move(subject);
  if (!std::isnan(worst.p_value)) worst.p_value = std::min(1.0, worst.p_value * static_cast<double>(verdicts.size()));
  worst.false_alarm = 0;
  worst.p_values.clear();
  for (const Verdict& verdict : verdicts) {
    worst.false_alarm += verdict.false_alarm;
    worst.p_values.insert(worst.p_values.end(), verdict.p_values.begin(), verdict.p_values.end());
  }
  return worst;
}

}  // namespace shmc::verify
