#include <algorithm>
#include <array>
#include <cmath>

#include <fmt/format.h>

#include "shmc/error.hpp"
#include "shmc/verify/target.hpp"
#include "verify/checks/experiment.hpp"
#include "verify/numerics/dense.hpp"
#include "verify/numerics/distributions.hpp"
#include "verify/numerics/power_series.hpp"
#include "verify/oracle/simulator.hpp"
#include "verify/stats/wording.hpp"
#include "verify/tester/chains.hpp"
#include "verify/tester/stationary.hpp"

// Trajectories start from μ and are observed at the same times whatever h is. So no burn-in is needed: the mean of each
// observation has the scheme's series in h, and tends to the stationary bias.

namespace shmc::verify {
namespace {

constexpr int unobserved_intervals = 3;
constexpr int observed_intervals = 24;

/// Observables with mean 0 under μ; y is x less its regime's centre.
/// - The virial is |v|² - y · ∇U - λ(1 - cos φ) y · v for a word, and d - y · ∇U for Langevin. Its mean is 0 for any
///   potential, by parts. Within a regime it is the generator applied to a quadratic, so its time average converges
///   fast enough to fix a slope.
/// - y · v, which the virial hardly sees, shows a word that is not symmetric. Langevin has the sum of ∇U instead.
/// - |x|² less its exact mean shows wrong masses of the regimes.
class Observables {
 public:
  using ObservableSums = std::array<double, 3>;

  Observables(const ReferenceModel& reference, bool has_velocity)
      : reference_(reference),
        has_velocity_(has_velocity),
        damping_(reference.model().refreshment.rate * (1 - std::cos(reference.model().refreshment.angle))),
        x_(reference.dimension()),
        force_(reference.dimension()) {
    if (const auto target = exact_target(reference.model().mixture)) squared_norm_ = target->squared_norm();
  }

  [[nodiscard]] std::vector<BiasCurve> empty_curves() const {
    std::vector<BiasCurve> curves = {{"the virial", {}}, {has_velocity_ ? "y · v" : "the force", {}}};
    if (!std::isnan(squared_norm_)) curves.push_back({"|x|²", {}});
    return curves;
  }

  void add(const States& states, std::size_t n, ObservableSums& sums) {
    const auto regime = static_cast<std::size_t>(states.regime[n]);
    for (std::size_t k = 0; k < x_.size(); ++k) x_[k] = states.position(k, n);
    reference_.gradient(x_, regime, force_);
    for (std::size_t k = 0; k < x_.size(); ++k) {
      const double y = x_[k] - reference_.shapes()[regime].mean[k];
      const double v = states.velocity(k, n);
      sums[0] += (has_velocity_ ? v * (v - damping_ * y) : 1) - y * force_[k];
      sums[1] += has_velocity_ ? y * v : force_[k];
    }
    sums[2] += dot(x_, x_) - squared_norm_;
  }

 private:
  const ReferenceModel& reference_;
  bool has_velocity_;
  double damping_;
  double squared_norm_ = absent;
  Vector x_;
  Vector force_;
};

std::array<Sample, 3> time_averages(const Sampler& sampler, const Model& model, const Scheme& scheme, double h,
                                    std::uint64_t steps, const std::vector<State>& draws, Observables& observables,
                                    const Budget& budget) {
  std::array<Sample, 3> averages;
  for (std::size_t first = 0; first < draws.size(); first += Block::capacity) {
    std::vector<Observables::ObservableSums> sums(std::min(Block::capacity, draws.size() - first));
    const std::unique_ptr<Block> block = sampler.make(model, budget.stream(first), sums.size());
    for (std::size_t n = 0; n < sums.size(); ++n) block->set_state(n, draws[first + n]);
    block->advance(scheme, h, unobserved_intervals * steps);
    for (int k = 0; k < observed_intervals; ++k) {
      block->advance(scheme, h, steps);
      const States& states = block->states();
      for (std::size_t n = 0; n < sums.size(); ++n) observables.add(states, n, sums[n]);
    }
    for (const Observables::ObservableSums& values : sums) {
      for (std::size_t i = 0; i < values.size(); ++i) averages[i].add(values[i] / observed_intervals);
    }
  }
  return averages;
}

/// The largest exit rate, averaged over the first few draws of a stream that is the same for every seed.
double typical_exit_rate(const ReferenceModel& reference) {
  Sample rates;
  for (const State& draw : Simulator(reference, 1).draw_from_target(100))
    rates.add(reference.largest_exit_rate(draw.position));
  return rates.count() > 0 ? rates.mean() : 0;
}

/// Fits each power of h below the order p beside the terms in hᵖ and h²ᵖ, and compares its coefficient with 0. The
/// allowance is what a term in h³ᵖ, which the fit leaves out, would add to that coefficient.
void compare_lower_terms(Comparisons& comparisons, const BiasCurve& curve, int order, double reach) {
  const double largest = std::ranges::max(curve.points, {}, &BiasPoint::h).h;
  double size = 0;
  for (const BiasPoint& point : curve.points) size = std::max(size, std::abs(point.bias) + 3 * point.error);
  const double third_term = size * std::pow(largest / reach, 2 * order);
  std::vector<BiasPoint> third_power = curve.points;
  for (BiasPoint& point : third_power) point.bias = std::pow(point.h / largest, 3 * order);
  for (int power = 0; power < order; ++power) {
    const Vector powers{static_cast<double>(power), static_cast<double>(order), 2.0 * order};
    const PowerSeriesFit fit(curve.points, powers);
    const double estimate = fit.coefficients().front();
    const double variance = fit.covariance()(0, 0);
    const double leak = PowerSeriesFit(third_power, powers).coefficients().front();
    comparisons.normal(
        fmt::format("the term in h^{} of the bias of {} at h = {:.3g}", power, curve.observable, largest), estimate, 0,
        std::sqrt(variance), third_term * std::abs(leak));
  }
}

std::size_t distinct_steps(const BiasCurve& curve) {
  Vector steps;
  for (const auto& [h, bias, error] : curve.points) {
    if (!(h > 0) || error <= 0) throw InputError("each bias needs a positive step size and standard error");
    if (std::ranges::count(steps, h) == 0) steps.push_back(h);
  }
  return steps.size();
}

Heading order_heading(const std::string& subject, int order) {
  return {"bias-order", subject, order == 1 ? "Equation 3.21" : "Theorem 4.4"};
}

Plot bias_plot(const BiasCurve& curve, int order) {
  const BiasPoint anchor = std::ranges::max(curve.points, {}, &BiasPoint::h);
  Series measured{"measured, ± 2 standard errors"};
  Series slope{fmt::format("slope {}", order), {}, true};
  for (const auto& [h, bias, error] : curve.points) {
    measured.points.push_back({h, std::abs(bias), 2 * error});
    slope.points.push_back({h, std::abs(anchor.bias) * std::pow(h / anchor.h, order)});
  }
  return {"h", "|bias| of " + curve.observable, {measured, slope}, true, true};
}

/// The oracle's simulation of the definitions, as one trajectory of a sampler.
class LiteralTrajectory final : public Trajectory {
 public:
  LiteralTrajectory(Context& context, const ReferenceModel& reference)
      : Trajectory(context), simulator_(reference, static_cast<std::uint64_t>(std::ldexp(random.uniform(), 53))) {}

  void step(const Scheme& scheme, double h) override {
    for (const auto& call : spell_out(scheme, h, 1)) simulator_.apply(state, call);
  }

 private:
  Simulator simulator_;
};

/// Whether the sampler's stationary biases differ from those of the literal simulation. Right code has the same at any
/// step size, so this test assumes nothing of their series in h.
bool differs_from_literal_simulation(const Sampler& sampler, const Model& model, const Scheme& scheme,
                                     const Budget& budget) {
  const ReferenceModel reference(model);
  const Sampler literal = own_sampler(
      "literal", [&](Trajectory::Context& context) { return std::make_unique<LiteralTrajectory>(context, reference); });
  // With one budget the two have the same test functions.
  ChainRunner tested(sampler, model, scheme, budget);
  ChainRunner control(literal, model, scheme, budget);
  // A large step decorrelates soonest. Twice the samples give a difference the error that one estimate had.
  const Budget doubled = budget.with_samples(2 * budget.samples);
  for (const double fraction : {1.0 / 2, 1.0 / 4, 1.0 / 8}) {
    try {
      const double h = fraction * tested.largest_step();
      const std::uint64_t lag = tested.decorrelation_steps(h, 512).value_or(32);
      const std::vector<BiasEstimate> found = tested.biases(h, lag, doubled.share(1, "tested"));
      const std::vector<BiasEstimate> right = control.biases(h, lag, doubled.share(1, "control"));
      Comparisons comparisons;
      for (std::size_t i = 0; i < found.size(); ++i) {
        comparisons.normal("a bias", found[i].mean, right[i].mean,
                           std::hypot(found[i].cautious_error, right[i].cautious_error));
      }
      return comparisons.verdict({}, budget).failed();
    } catch (const Diverged&) {
      continue;  // the pilot runs missed a rare instability
    }
  }
  return false;
}

/// The series of a potential of the user's own has no known reach, and the observables may have no variance. Where the
/// potential is sharply curved, right code too breaks the order at every step that mixes, so a failure needs a control.
Verdict check_order_of_own_potential(const Heading& heading, const Sampler& sampler, const Model& model,
                                     const Scheme& scheme, const Budget& budget) {
  Verdict verdict = check_in_some_frame(model, budget, [&](const Model& in_frame, const Budget& share) {
    Verdict found = check_stationary_order(sampler, in_frame, scheme, scheme.order(), share);
    if (found.finding.kind == VerdictKind::diverged || found.finding.kind == VerdictKind::threw) {
      reclassify(found, VerdictKind::aborted);  // a funnel's curvature has no bound, so right code diverges at any step
    } else if (found.failed() &&
               !differs_from_literal_simulation(sampler, in_frame, scheme, share.share(1, "control"))) {
      qualify(found, prefix::same_bias_as_literal());
    }
    return found;
  });
  verdict.name = heading.name;
  verdict.subject = heading.subject;
  verdict.claim = heading.claim;
  return verdict;
}

}  // namespace

BiasSeries measure_bias(const Sampler& sampler, const Model& model, const Scheme& scheme, const Budget& budget) {
  const ReferenceModel reference(fit_to(scheme, model));
  const Refreshment& refreshment = model.refreshment;
  const double frequency = std::max({1 / reference.length(), typical_exit_rate(reference) / 2,
                                     refreshment.rate * std::pow(std::sin(refreshment.angle), 2) / 4});
  // On an oscillator of frequency ω the series are in (ωh)²/4 and in ω²h/4. The reach assumes twice those ratios.
  const double longest = scheme.is_langevin() ? langevin_step(reference) : 0.9 / frequency;
  Observables observables(reference, scheme.has_velocity());
  BiasSeries series{observables.empty_curves(), scheme.order(),
                    scheme.is_langevin() ? longest / 0.3 : std::sqrt(2) / frequency};
  for (const std::uint64_t steps : {2U, 3U, 4U, 10U}) {
    const Budget share = budget.share(1, std::to_string(steps));
    const std::vector<State> draws =
        Simulator(reference, share.share(1, "oracle").stream().seed).draw_from_target(budget.samples);
    if (draws.empty()) return {{}, series.order, series.reach};
    const double h = 2 * longest / static_cast<double>(steps);
    const auto averages = time_averages(sampler, reference.model(), scheme, h, steps, draws, observables, share);
    for (std::size_t i = 0; i < series.curves.size(); ++i) {
      series.curves[i].points.push_back({h, averages[i].mean(), averages[i].cautious_error()});
    }
  }
  return series;
}

Verdict check_order(const std::string& subject, const BiasSeries& series, const Budget& budget) {
  const Heading heading = order_heading(subject, series.order);
  if (series.order < 1 || !(series.reach > 0)) throw InputError("a series needs a positive order and reach");
  if (series.curves.empty() ||
      std::ranges::any_of(series.curves, [](auto& curve) { return distinct_steps(curve) < 3; })) {
    return heading.verdict(reason::too_few_step_sizes());
  }
  Comparisons comparisons;
  for (const BiasCurve& curve : series.curves) compare_lower_terms(comparisons, curve, series.order, series.reach);
  Verdict verdict = comparisons.verdict(heading, budget);
  const BiasCurve& first = series.curves.front();
  verdict.plot = bias_plot(first, series.order);
  if (verdict.failed()) {
    reclassify(verdict, VerdictKind::lower_order);
    return verdict;
  }

  // The next power of h bends the line by a few percent. Unallowed for, it would hide the slope once the noise is less.
  constexpr double bend = 0.03;
  std::vector<BiasPoint> points = first.points;
  for (BiasPoint& point : points) point.error = std::max(point.error, bend * std::abs(point.bias));
  const auto fit = fit_order(points, budget.false_alarm);
  const bool resolved = fit && fit->low > series.order - 1 && fit->high < series.order + 1;
  conclude(verdict, resolved ? reason::slope_resolved() : reason::slope_hidden());
  verdict.expected = series.order;
  verdict.estimate = fit ? fit->order : absent;
  verdict.low = fit ? fit->low : absent;
  verdict.high = fit ? fit->high : absent;
  // Of the slope: an error of this size would leave the order outside the interval.
  verdict.detectable =
      (verdict.high - verdict.low) / 2 * (1 + normal_critical(0.02) / normal_critical(budget.false_alarm));
  return verdict;
}

Verdict check_bias_order(const Sampler& sampler, const Model& model, const Scheme& scheme, const Budget& budget) {
  const std::string subject = scheme.name() + ", " + sampler.name;
  const Heading heading = order_heading(subject, scheme.order());
  if (scheme.is_adjusted()) {
    return heading.verdict(reason::adjusted_has_no_bias());
  }
  // The oracle's target and the sampler's differ by their rounding, which would show as a bias of order 0.
  if (!(ReferenceModel(fit_to(scheme, model)).rounding() <= 1e-4)) {
    return heading.verdict(reason::rounding());
  }
  if (has_own_potential(model)) {
    return check_order_of_own_potential(heading, sampler, fit_to(scheme, model), scheme, budget);
  }
  const bool enough = budget.samples >= 1000;
  const BiasSeries series = measure_bias(sampler, model, scheme, budget.with_samples(enough ? budget.samples : 0));
  Verdict verdict = check_order(subject, series, budget);
  if (!series.curves.empty()) return verdict;
  conclude(verdict, enough ? reason::no_exact_draws() : reason::too_few_samples());
  return verdict;
}

}  // namespace shmc::verify
