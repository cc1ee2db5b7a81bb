// A sampler against the solver's predictions. Each check first solves and then samples, so that many can solve on
// threads while the sampler stays on one.

#include <algorithm>
#include <array>
#include <cmath>

#include <fmt/format.h>

#include "verify/checks/experiment.hpp"
#include "verify/checks/theorems/sequences.hpp"
#include "verify/checks/theorems/theorems.hpp"
#include "verify/stats/wording.hpp"

namespace shmc::verify {
namespace {

using spectral::Estimate;
using spectral::Statistic;
using Kind = Statistic::Kind;

/// A refusal in either half gives "not applicable".
PreparedCheck prepare_unless_refused(const Heading& heading, const std::function<PreparedCheck()>& prepare) {
  try {
    return [heading, prepared_check = prepare()] { return unless_refused(heading, prepared_check); };
  } catch (const UndefinedValue&) {
    throw;
  } catch (const InputError& refusal) {
    return [verdict = heading.verdict(conclusion_of(refusal))] { return verdict; };
  }
}

/// Runs the sampler from the model's start, and gives a sample of each statistic.
std::vector<Sample> sample_after(const Sampler& sampler, const spectral::Problem& problem, std::uint64_t steps,
                                 const std::vector<Statistic>& statistics, const Budget& budget) {
  std::vector<Sample> samples(statistics.size());
  run_experiment(
      sampler, problem.model, std::array{starting_state(problem.model)}, budget,
      [&](Block& block) { block.advance(problem.scheme, problem.h, steps); },
      [&](std::size_t, const State& end) {
        for (std::size_t k = 0; k < samples.size(); ++k) samples[k].add(statistics[k](end.position, end.regime));
      });
  return samples;
}

void compare(Comparisons& comparisons, const std::string& label, const Statistic& statistic, const Sample& sample,
             const Estimate& expected) {
  const double slack = solver_safety * expected.error;
  if (statistic.degree() == 0) {  // an indicator
    const auto hits = static_cast<std::uint64_t>(std::llround(sample.mean() * sample.count()));
    const double probability = std::clamp(expected.value, 0.0, 1.0);
    comparisons.count(label, hits, static_cast<std::uint64_t>(sample.count()), probability, slack + 1e-9);
  } else {
    comparisons.mean(label, sample, expected.value, slack);
  }
}

/// The means of some statistics after some steps.
struct Means {
  spectral::Problem problem;
  std::uint64_t steps;
  std::vector<std::string> labels{};
  std::vector<Statistic> statistics{};
  std::vector<Estimate> expected{};
};

/// Long steps, at which the schemes differ, and enough refreshments to smooth the start.
Means predict_means(const TheoremSubject& subject) {
  const Model& model = subject.model;
  const double h = step_for(subject.scheme, ReferenceModel(model), 1.75 * subject.largest_step);
  const double steps = std::clamp(time_for(10, model.refreshment) / h, 10.0, 40.0);
  Means means{subject.at(h), static_cast<std::uint64_t>(steps)};
  const auto add = [&](std::string label, Statistic statistic) {
    means.labels.push_back(std::move(label));
    means.statistics.push_back(std::move(statistic));
  };
  add("E|x|²", {});
  add("E x₁", {Kind::coordinate});
  add("E of the last coordinate's square", {Kind::coordinate_square, model.mixture.dimension() - 1});
  add("the mass of a half-space", uneven_half_space(model));
  for (std::size_t i = 0; i + 1 < std::min<std::size_t>(model.mixture.regimes(), 5); ++i) {
    add(fmt::format("the mass of regime {}", i + 1), {Kind::regime_mass, i});
  }
  const spectral::Settings settings{.tolerance = 1e-3, .relative = 1e-3, .work = subject.work};
  means.expected = means_after(means.problem, means.steps, means.statistics, settings).estimates;
  return means;
}

Verdict judge_means(const Heading& heading, const Sampler& sampler, const Means& means, const Budget& budget) {
  const std::vector<Sample> samples = sample_after(sampler, means.problem, means.steps, means.statistics, budget);
  Comparisons comparisons;
  for (std::size_t k = 0; k < samples.size(); ++k) {
    compare(comparisons, means.labels[k], means.statistics[k], samples[k], means.expected[k]);
  }
  return comparisons.verdict(heading, budget);
}

/// The mean of a slow statistic at the times 1/2, 1, 3/2 and 2 over γ.
struct Relaxation {
  spectral::Problem problem;
  Statistic slow{};
  Estimate gamma{};
  std::uint64_t interval = 0;  ///< the steps between those times
  std::array<Estimate, 4> means{};
  double limit = 0;
};

/// Empty if the chain is too slow to follow.
std::optional<Relaxation> predict_relaxation(const TheoremSubject& subject) {
  Relaxation curve{subject.at(1.5 * subject.largest_step)};
  spectral::Problem& problem = curve.problem;
  problem.model.start = {};  // the first component's centre, which the slow modes remember well
  if (problem.model.mixture.regimes() > 1) curve.slow = {Kind::regime_mass};
  curve.gamma = decay_rate(problem, {.tolerance = 1e-12, .relative = 0.003, .work = subject.work});
  const double interval = std::ceil(0.5 / (curve.gamma.value * problem.h));
  if (!(interval > 0 && interval < 1000)) return std::nullopt;
  curve.interval = static_cast<std::uint64_t>(interval);
  const spectral::Settings settings{.tolerance = 3e-4, .relative = 3e-4, .work = subject.work};
  curve.limit = stationary_means(problem, {curve.slow}, settings).estimates[0].value;
  for (std::uint64_t steps = 0; Estimate & mean : curve.means) {
    steps += curve.interval;
    mean = means_after(problem, steps, {curve.slow}, settings).estimates[0];
  }
  return curve;
}

/// The rate at which |y| falls with x from the first point to the last, with their errors added in quadrature.
Estimate falling_rate(const Series& series) {
  const Point& early = series.points.front();
  const Point& late = series.points.back();
  const double time = late.x - early.x;
  const double error_of_log = std::hypot(early.error / early.y, late.error / late.y);
  return {std::log(std::abs(early.y / late.y)) / time, error_of_log / time};
}

Plot relaxation_plot(const Relaxation& curve, const Series& sampled, const Series& solved) {
  Series envelope{"exp(-γt)", solved.points, true};
  const Point& last = solved.points.back();
  for (Point& point : envelope.points) point.y = last.y * std::exp(curve.gamma.value * (last.x - point.x));
  const bool switches = curve.problem.model.mixture.regimes() > 1;
  return {.x_label = "time",
          .y_label = switches ? "distance of regime 1's mass from its limit" : "distance of E|x|² from its limit",
          .series = {sampled, solved, envelope},
          .log_y = true};
}

Verdict judge_relaxation(const Heading& heading, const Sampler& sampler, const Relaxation& curve,
                         const Budget& budget) {
  const double affordable_share = std::min(1.0, 20 / static_cast<double>(curve.interval));
  const auto samples = static_cast<std::uint64_t>(static_cast<double>(budget.samples) * affordable_share);
  Comparisons comparisons;
  Series sampled{"sampler"};
  Series solved{"solver", {}, true};
  for (std::size_t k = 1; k <= curve.means.size(); ++k) {
    const std::uint64_t steps = k * curve.interval;
    const double time = static_cast<double>(steps) * curve.problem.h;
    const Budget share = budget.share(curve.means.size(), std::to_string(k)).with_samples(samples);
    const Sample sample = sample_after(sampler, curve.problem, steps, {curve.slow}, share)[0];
    const Estimate& exact = curve.means.at(k - 1);
    compare(comparisons, fmt::format("the mean at time {:.3g}", time), curve.slow, sample, exact);
    sampled.points.push_back({time, std::abs(sample.mean() - curve.limit), sample.standard_error()});
    solved.points.push_back({time, std::abs(exact.value - curve.limit)});
  }

  // Where one real mode rules the relaxation and stands well clear of the noise, the sampler's rate estimates γ.
  const Estimate& gamma = curve.gamma;
  const Estimate rate = falling_rate(sampled);
  const double other_modes = std::abs(falling_rate(solved).value - gamma.value);
  const bool one_mode_rules = other_modes < 0.1 * gamma.value;
  const bool clear_of_noise = solved.points.back().y > 15 * sampled.points.back().error;
  const bool shows_rate = one_mode_rules && clear_of_noise;
  if (shows_rate) {
    const double skew_of_logarithm = rate.error;
    const double slack = other_modes + skew_of_logarithm + solver_safety * gamma.error;
    comparisons.normal("the sampler's rate, against γ", rate.value, gamma.value, rate.error, slack);
  }
  Verdict verdict = comparisons.verdict(heading, budget);
  if (shows_rate) qualify(verdict, prefix::relaxation_rate(rate.value, rate.error, gamma.value));
  verdict.plot = relaxation_plot(curve, sampled, solved);
  return verdict;
}

}  // namespace

PreparedCheck prepare_against_solver(const Sampler& sampler, const TheoremSubject& subject, const Budget& budget) {
  const Heading heading{"sampler-against-solver", subject.scheme.name() + " on " + sampler.name,
                        scheme_claim(subject.scheme)};
  return prepare_unless_refused(heading, [&]() -> PreparedCheck {
    return [&sampler, heading, budget, means = predict_means(subject)] {
      return judge_means(heading, sampler, means, budget);
    };
  });
}

PreparedCheck prepare_relaxation(const Sampler& sampler, const TheoremSubject& subject, const Budget& budget) {
  const Heading heading{"relaxation", subject.scheme.name() + " on " + sampler.name, "Theorem 4.1"};
  return prepare_unless_refused(heading, [&]() -> PreparedCheck {
    return [&sampler, heading, budget, curve = predict_relaxation(subject)] {
      return curve ? judge_relaxation(heading, sampler, *curve, budget) : heading.verdict(reason::too_slow_to_follow());
    };
  });
}

Verdict check_against_solver(const Sampler& sampler, const TheoremSubject& subject, const Budget& budget) {
  return prepare_against_solver(sampler, subject, budget)();
}

Verdict check_relaxation(const Sampler& sampler, const TheoremSubject& subject, const Budget& budget) {
  return prepare_relaxation(sampler, subject, budget)();
}

}  // namespace shmc::verify
