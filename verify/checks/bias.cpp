#include <algorithm>
#include <array>
#include <cmath>

#include <fmt/core.h>

#include "shmc/error.hpp"
#include "verify/checks/experiment.hpp"
#include "verify/oracle/algebra.hpp"
#include "verify/oracle/simulator.hpp"
#include "verify/stats/distributions.hpp"

// Trajectories start from μ and are observed at the same times whatever h is. So no burn-in is needed: the mean of each
// observation has the scheme's series in h, and tends to the stationary bias.

namespace shmc::verify {
namespace {

constexpr int unobserved_intervals = 3;
constexpr int observed_intervals = 24;

/// With y = x less its regime's centre, this is |v|² - y · ∇U - λ(1 - cos φ) y · v for a word and d - y · ∇U for
/// Langevin. Integration by parts gives each the mean 0 under μ, for any potential. Within a regime each is the
/// generator applied to a quadratic, so its time average converges much faster than that of |x|².
class Virial {
 public:
  Virial(const ReferenceModel& reference, bool langevin)
      : reference_(reference),
        langevin_(langevin),
        damping_(reference.model().refreshment.rate * (1 - std::cos(reference.model().refreshment.angle))),
        x_(reference.dimension()),
        force_(reference.dimension()) {}

  double operator()(const States& states, std::size_t n) {
    const auto regime = static_cast<std::size_t>(states.regime[n]);
    for (std::size_t k = 0; k < x_.size(); ++k) x_[k] = states.position(k, n);
    reference_.gradient(x_, regime, force_);
    double sum = 0;
    for (std::size_t k = 0; k < x_.size(); ++k) {
      const double y = x_[k] - reference_.shapes()[regime].mean[k];
      const double v = states.velocity(k, n);
      sum += (langevin_ ? 1 : v * (v - damping_ * y)) - y * force_[k];
    }
    return sum;
  }

 private:
  const ReferenceModel& reference_;
  bool langevin_;
  double damping_;
  Vector x_;
  Vector force_;
};

BiasPoint time_average(const Sampler& sampler, const ReferenceModel& reference, const Scheme& scheme, double interval,
                       std::uint64_t steps, const std::vector<State>& draws, const Budget& budget) {
  const double h = interval / static_cast<double>(steps);
  Virial virial(reference, scheme.is_langevin());
  Sample averages;
  for (std::size_t first = 0; first < draws.size(); first += Block::capacity) {
    Vector sums(std::min(Block::capacity, draws.size() - first));
    const std::unique_ptr<Block> block = sampler.make(reference.model(), budget.stream(first), sums.size());
    for (std::size_t n = 0; n < sums.size(); ++n) block->set_state(n, draws[first + n]);
    block->advance(scheme, h, unobserved_intervals * steps);
    for (int k = 0; k < observed_intervals; ++k) {
      block->advance(scheme, h, steps);
      const States& states = block->states();
      for (std::size_t n = 0; n < sums.size(); ++n) sums[n] += virial(states, n);
    }
    for (const double sum : sums) averages.add(sum / observed_intervals);
  }
  return {h, averages.mean(), averages.standard_error()};
}

/// The largest exit rate, averaged over the first few draws of a stream that is the same for every seed.
double typical_exit_rate(const ReferenceModel& reference) {
  Sample rates;
  for (const State& draw : Simulator(reference, 1).draw_from_target(100))
    rates.add(reference.largest_exit_rate(draw.position));
  return rates.count() > 0 ? rates.mean() : 0;
}

/// The weights that take the biases to the coefficient of u^`power`, u = h / (largest h), in a weighted least-squares
/// fit that also holds uᵖ and u²ᵖ: that column, less its projection on the other two.
Vector contrast(const BiasSeries& series, double largest, int power) {
  std::vector<Vector> columns;
  for (const int exponent : {series.order, 2 * series.order, power}) {
    Vector column;
    for (const BiasPoint& point : series.points) column.push_back(std::pow(point.h / largest, exponent) / point.error);
    for (const Vector& earlier : columns) add_scaled(column, -dot(column, earlier) / dot(earlier, earlier), earlier);
    columns.push_back(column);
  }
  Vector weights = columns.back();
  const double norm = dot(weights, weights);
  for (std::size_t i = 0; i < weights.size(); ++i) weights[i] /= norm * series.points[i].error;
  return weights;
}

Comparisons lower_order_terms(const BiasSeries& series) {
  const double largest = std::ranges::max(series.points, {}, &BiasPoint::h).h;
  double size = 0;
  for (const BiasPoint& point : series.points) size = std::max(size, std::abs(point.bias) + 3 * point.error);
  const double third_term = size * std::pow(largest / series.reach, 2 * series.order);
  Comparisons comparisons;
  for (int power = 0; power < series.order; ++power) {
    const Vector weights = contrast(series, largest, power);
    double estimate = 0;
    double variance = 0;
    double leak = 0;
    for (std::size_t i = 0; i < weights.size(); ++i) {
      const auto [h, bias, error] = series.points[i];
      estimate += weights[i] * bias;
      variance += std::pow(weights[i] * error, 2);
      leak += weights[i] * std::pow(h / largest, 3 * series.order);
    }
    comparisons.normal(fmt::format("the term in h^{} at h = {:.3g}", power, largest), estimate, 0, std::sqrt(variance),
                       third_term * std::abs(leak));
  }
  return comparisons;
}

Plot bias_plot(const BiasSeries& series) {
  const BiasPoint anchor = std::ranges::max(series.points, {}, &BiasPoint::h);
  Series measured{"measured, ± 2 standard errors"};
  Series slope{fmt::format("slope {}", series.order), {}, true};
  for (const auto& [h, bias, error] : series.points) {
    measured.points.push_back({h, std::abs(bias), 2 * error});
    slope.points.push_back({h, std::abs(anchor.bias) * std::pow(h / anchor.h, series.order)});
  }
  return {"h", "|bias|", {measured, slope}, true, true};
}

}  // namespace

BiasSeries measure_bias(const Sampler& sampler, const Model& model, const Scheme& scheme, const Budget& budget) {
  const ReferenceModel reference(fit_to(scheme, model));
  const Refreshment& refreshment = model.refreshment;
  const double frequency = std::max({1 / reference.length(), typical_exit_rate(reference) / 2,
                                     refreshment.rate * std::pow(std::sin(refreshment.angle), 2) / 4});
  // On an oscillator of frequency ω the series are in (ωh)²/4 and in ω²h/4. The reach assumes twice those ratios.
  const double longest = scheme.is_langevin() ? langevin_step(reference) : 0.9 / frequency;
  BiasSeries series{{}, scheme.is_langevin() ? 1 : 2, scheme.is_langevin() ? longest / 0.3 : std::sqrt(2) / frequency};
  for (const std::uint64_t steps : {2U, 3U, 4U, 10U}) {
    const Budget share = budget.share(1, std::to_string(steps));
    const std::vector<State> draws =
        Simulator(reference, share.share(1, "oracle").stream().seed).draw_from_target(budget.samples);
    if (draws.empty()) return {{}, series.order, series.reach};
    series.points.push_back(time_average(sampler, reference, scheme, 2 * longest, steps, draws, share));
  }
  return series;
}

Verdict check_order(const std::string& subject, const BiasSeries& series, const Budget& budget) {
  const Heading heading{"bias-order", subject, series.order == 1 ? "Equation 3.21" : "Theorem 4.4"};
  if (series.order < 1 || !(series.reach > 0)) throw InputError("a series needs a positive order and reach");
  Vector steps;
  for (const auto& [h, bias, error] : series.points) {
    if (!std::isfinite(bias + error))
      return heading.verdict(Outcome::fail, fmt::format("the bias at h = {:.3g} is not finite", h));
    if (!(h > 0 && error > 0)) throw InputError("each bias needs a positive step size and standard error");
    if (std::ranges::count(steps, h) == 0) steps.push_back(h);
  }
  if (steps.size() < 3) return heading.verdict(Outcome::inconclusive, "fewer than three step sizes");

  Verdict verdict = lower_order_terms(series).verdict(heading, budget);
  verdict.plot = bias_plot(series);
  if (verdict.failed()) return verdict;
  const auto fit = fit_order(series.points, budget.false_alarm);
  const bool resolved = fit && fit->low > series.order - 1 && fit->high < series.order + 1;
  verdict.outcome = resolved ? Outcome::pass : Outcome::inconclusive;
  verdict.detail =
      resolved ? "no term of lower order; the fitted order" : "the bias is too near the noise to fix its order";
  verdict.expected = series.order;
  verdict.estimate = fit ? fit->order : absent;
  verdict.low = fit ? fit->low : absent;
  verdict.high = fit ? fit->high : absent;
  verdict.detectable =
      (verdict.high - verdict.low) / 2 * (1 + normal_critical(0.02) / normal_critical(budget.false_alarm));
  return verdict;
}

Verdict check_bias_order(const Sampler& sampler, const Model& model, const Scheme& scheme, const Budget& budget) {
  const std::string subject = scheme.name() + ", " + sampler.name;
  const bool enough = budget.samples >= 1000;
  const BiasSeries series = measure_bias(sampler, model, scheme, budget.with_samples(enough ? budget.samples : 0));
  Verdict verdict = check_order(subject, series, budget);
  if (!series.points.empty()) return verdict;
  verdict.outcome = enough ? Outcome::not_applicable : Outcome::inconclusive;
  verdict.detail = enough ? "there is no way to draw exactly from this target" : "too few samples";
  return verdict;
}

}  // namespace shmc::verify
