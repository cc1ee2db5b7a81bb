#include "experiments/study/sample/agreement.hpp"

#include <algorithm>
#include <array>
#include <map>

#include "experiments/study/survey/mixture_summary.hpp"
#include "shmc/ensemble/moments.hpp"
#include "verify/numerics/dense.hpp"
#include "verify/numerics/distributions.hpp"

namespace shmc::study {
namespace {

/// The chance that noise alone takes any comparison of a run past its error's share, before the allowances are added.
constexpr double false_alarm = 1e-3;
constexpr std::size_t max_batches = 32;

/// Of one batch's u = (x - exact mean) / exact standard deviation.
struct Sums {
  double count = 0;
  double first = 0;
  double second = 0;

  void add(double u) {
    count += 1;
    first += u;
    second += u * u;
  }
};

/// The error of Σ term / Σ count, whose value is `ratio`, from the batches' residuals.
template <std::invocable<Sums> Term>
double ratio_error(std::span<const Sums> batches, Term term, double ratio, double count) {
  Moments residuals;
  for (const Sums& batch : batches) residuals.add(term(batch) - ratio * batch.count);
  return residuals.standard_error() * static_cast<double>(batches.size()) / count;
}

struct Exact {
  double mean = 0;
  double deviation = 0;
  double mean_allowance = 0;
  double spread_allowance = 0;
};

std::array<Comparison, 2> compare(std::span<const Sums> batches, const Exact& exact, double critical, Comparison base) {
  Sums all;
  for (const Sums& batch : batches) all = {all.count + batch.count, all.first + batch.first, all.second + batch.second};
  const double mean = all.first / all.count;
  const double variance = std::max(0.0, all.second / all.count - mean * mean);
  const auto first = [](const Sums& sums) { return sums.first; };
  const auto central = [&](const Sums& sums) { return sums.second - 2 * mean * sums.first + mean * mean * sums.count; };
  const double mean_error = ratio_error(batches, first, mean, all.count);
  // s - 1 = (s² - 1) / (s + 1).
  const double spread_error = ratio_error(batches, central, variance, all.count) / (1 + std::sqrt(variance));

  const auto comparison = [&](Comparison::Kind kind, double found, double expected, double limit) {
    return Comparison{kind, base.variable, base.regime, found, expected, limit * exact.deviation};
  };
  return {comparison(Comparison::Kind::mean, exact.mean + mean * exact.deviation, exact.mean,
                     exact.mean_allowance + critical * mean_error),
          comparison(Comparison::Kind::spread, std::sqrt(variance) * exact.deviation, exact.deviation,
                     exact.spread_allowance + critical * spread_error)};
}

/// With few draws in a batch its sums are too far from normal for the error to mean anything.
bool is_well_visited(std::span<const Sums> batches) {
  return std::ranges::all_of(batches, [](const Sums& batch) { return batch.count >= 5; });
}

/// On a Gaussian the virial is the variance, so it is allowed twice what a spread is.
Comparison compare_virial(std::span<const Sums> batches, double critical, std::size_t variable, std::size_t regime) {
  Sums all;
  for (const Sums& batch : batches) all = {all.count + batch.count, all.first + batch.first};
  const double mean = all.first / all.count;
  const double error = ratio_error(
      batches, [](const Sums& sums) { return sums.first; }, mean, all.count);
  return {Comparison::Kind::virial, variable, regime, mean, 1, 2 * spread_allowance + critical * error};
}

}  // namespace

Comparer::Comparer(const SamplePlan& plan, const Matrix& visits)
    : plan_(plan), batches_(std::min(max_batches, visits.rows() * visits.columns())) {
  const Mixture& mixture = plan.named.model.mixture;
  std::map<double, std::size_t> indices;
  for (std::size_t i = 0; i < mixture.regimes(); ++i) indices[static_cast<double>(plan.named.number(i))] = i;
  for (const double number : std::span(visits.data(), visits.rows() * visits.columns())) {
    regimes_.push_back(indices.at(number));
  }
  const auto comparisons = static_cast<double>(2 * mixture.dimension() * (mixture.regimes() + 1) + mixture.regimes());
  const auto degrees = static_cast<double>(std::max<std::size_t>(batches_, 2) - 1);
  critical_ = student_critical(degrees, false_alarm / comparisons);
}

std::vector<RegimeSummary> Comparer::shares() const {
  Matrix counts(plan_.named.model.mixture.regimes(), batches_);
  Vector sizes(batches_);
  for (std::size_t n = 0; n < regimes_.size(); ++n) {
    ++counts(regimes_[n], batch_of(n));
    ++sizes[batch_of(n)];
  }
  std::vector<RegimeSummary> summaries(counts.rows());
  for (std::size_t i = 0; i < counts.rows(); ++i) {
    Moments scatter;
    for (std::size_t b = 0; b < batches_; ++b) {
      scatter.add(counts(i, b) / sizes[b]);
      summaries[i].share += counts(i, b);
    }
    summaries[i].share /= static_cast<double>(regimes_.size());
    if (scatter.variance() > 0) summaries[i].error = scatter.standard_error();
    if (const auto& masses = plan_.survey.atlas->exact_masses) summaries[i].mass = (*masses)[i];
  }
  return summaries;
}

std::vector<Comparison> Comparer::masses() const {
  const auto draws = static_cast<double>(regimes_.size());
  std::vector<Comparison> comparisons;
  for (std::size_t i = 0; const auto& [share, error, mass] : shares()) {
    if (!mass) return {};
    // Batches cannot show the error of a regime that few draws reach. Independent draws' is the least, and one draw's.
    const double min_error = std::max(std::sqrt(*mass * (1 - *mass) / draws), 1 / draws);
    const double limit = std::min(mass_allowance, *mass / 4) + critical_ * std::max(error.value_or(0), min_error);
    comparisons.push_back({Comparison::Kind::mass, 0, i++, share, *mass, limit});
  }
  return comparisons;
}

std::vector<Comparison> Comparer::moments(std::size_t axis, const Matrix& draws) const {
  if (batches_ < max_batches) return {};
  const MixtureSummary& mixture_summary = *plan_.survey.atlas;
  const Exact whole{mixture_summary.mean[axis], std::sqrt(mixture_summary.variances[axis]), mean_allowance,
                    spread_allowance};
  std::vector<Exact> parts;
  for (const ComponentSummary& component : mixture_summary.components) {
    parts.push_back({component.placement.centre[axis], component.deviation(axis), regime_allowance, regime_allowance});
  }
  std::array<Sums, max_batches> overall{};
  std::vector<std::array<Sums, max_batches>> within(parts.size());
  for (std::size_t n = 0; n < regimes_.size(); ++n) {
    const double x = draws.data()[n];
    const Exact& part = parts[regimes_[n]];
    overall.at(batch_of(n)).add((x - whole.mean) / whole.deviation);
    within[regimes_[n]].at(batch_of(n)).add((x - part.mean) / part.deviation);
  }

  std::vector<Comparison> comparisons;
  for (std::size_t i = 0; i < parts.size(); ++i) {
    const bool known = mixture_summary.target || plan_.named.model.mixture.gaussian(i) != nullptr;
    if (!is_well_visited(within[i]) || !known || parts.size() == 1) continue;
    for (const Comparison& comparison : compare(within[i], parts[i], critical_, {.variable = axis + 1, .regime = i})) {
      if (mixture_summary.components[i].lacks_moment(comparison.order_needed(), axis)) continue;
      if (comparisons.empty() || comparison.trouble() > comparisons[0].trouble()) comparisons = {comparison};
    }
  }
  if (!mixture_summary.target) return comparisons;
  for (const Comparison& comparison : compare(overall, whole, critical_, {.variable = axis + 1})) {
    if (!mixture_summary.lacks_moment(comparison.order_needed(), axis)) comparisons.push_back(comparison);
  }
  return comparisons;
}

std::vector<Comparison> Comparer::virials(const Matrix& points, std::size_t stride) const {
  const Mixture& mixture = plan_.named.model.mixture;
  const std::size_t d = mixture.dimension();
  std::vector<Comparison> worst;
  for (std::size_t i = 0; i < mixture.regimes() && batches_ == max_batches; ++i) {
    if (mixture.gaussian(i) != nullptr) continue;
    const Frame frame({plan_.survey.atlas->components[i].placement});
    const Mixture standard = frame.transform(Mixture{mixture.components()[i]});
    std::vector<std::array<Sums, max_batches>> sums(d + 1);
    Vector slope(d);
    for (std::size_t n = 0; n < points.rows(); ++n) {
      if (regimes_[n * stride] != i) continue;
      const Vector z = frame.from_original(points.row(n), 0);
      standard.potential(0).gradient(z, slope);
      const std::size_t batch = batch_of(n * stride);
      sums[0].at(batch).add(dot(z, slope) / static_cast<double>(d));
      for (std::size_t k = 0; k < d; ++k) sums[k + 1].at(batch).add(z[k] * slope[k]);
    }
    if (!is_well_visited(sums[0])) continue;
    std::vector<Comparison> all;
    for (std::size_t k = 0; k <= d; ++k) all.push_back(compare_virial(sums[k], critical_, k, i));
    worst.push_back(std::ranges::max(all, {}, &Comparison::trouble));
  }
  return worst;
}

}  // namespace shmc::study
