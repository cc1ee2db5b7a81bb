#include "verify/checks/theorems/theorems.hpp"

#include <algorithm>
#include <array>
#include <cmath>

#include <fmt/core.h>

#include "lib/ensemble/threads.hpp"
#include "shmc/verify/target.hpp"
#include "verify/checks/experiment.hpp"

namespace shmc::verify {
namespace {

using spectral::Estimate;
using spectral::Statistic;
using spectral::Unsolvable;
using Kind = Statistic::Kind;

Point at_step(double h, const Estimate& estimate) { return {h, estimate.value, estimate.error}; }

Verdict guarded(const Heading& heading, const std::function<Verdict()>& check) {
  try {
    return check();
  } catch (const InputError& refusal) {
    return heading.verdict(Outcome::not_applicable, refusal.what());
  }
}

/// d log|y| / d log x between two points.
Estimate slope(const Point& a, const Point& b) {
  const double run = std::log(a.x / b.x);
  const auto spread = [](const Point& p) {
    return -std::log1p(-std::min(1.0, solver_safety * p.error / std::abs(p.y)));
  };
  return {std::log(std::abs(a.y / b.y)) / run, (spread(a) + spread(b)) / run};
}

void set_figures(Verdict& verdict, const Estimate& estimate, double expected) {
  verdict.estimate = estimate.value;
  verdict.expected = expected;
  verdict.low = estimate.value - estimate.error;
  verdict.high = estimate.value + estimate.error;
}

Outcome outcome_of(bool holds, bool refuted) {
  if (refuted) return Outcome::fail;
  return holds ? Outcome::pass : Outcome::inconclusive;
}

Plot power_law_plot(const std::string& quantity, std::vector<Point> points, int order) {
  std::vector<Point> line;
  for (Point& point : points) {
    point.y = std::abs(point.y);
    line.push_back({point.x, std::abs(points.back().y) * std::pow(point.x / points.back().x, order)});
  }
  return {"step size h", quantity, {{"solver", points}, {fmt::format("slope {}", order), line, true}}, true, true};
}

Verdict judge_coefficient(const Heading& heading, const std::vector<Point>& scaled, const std::vector<Point>& formula) {
  const Estimate observed = limit_in_h_squared(scaled);
  const Estimate predicted = limit_in_h_squared(formula);
  const double tolerance = observed.error + predicted.error;
  const bool sharp = tolerance < 0.1 * std::abs(observed.value);
  Verdict verdict = heading.verdict(outcome_of(sharp, std::abs(observed.value - predicted.value) > tolerance),
                                    "the h² coefficient from Ψ and the commutators, against the limit of bias/h²");
  set_figures(verdict, {predicted.value, tolerance}, observed.value);
  verdict.detectable = 2 * tolerance;
  verdict.plot = {"step size h",
                  "h² coefficient of the bias of |x|²",
                  {{"bias / h²", scaled},
                   {"from Ψ and the commutators", formula},
                   {"limit of bias / h²", {{0, observed.value}, {scaled.front().x, observed.value}}, true}}};
  return verdict;
}

/// One Richardson step leaves (4 bias(h/2) - bias(h)) / 3, which has the remainder's order and needs no coefficient.
Verdict judge_remainder(const Heading& heading, const std::vector<Point>& scaled) {
  std::vector<Point> left;
  for (std::size_t k = 0; k + 1 < scaled.size(); ++k) {
    const double weight = scaled[k].x * scaled[k].x / 3;
    left.push_back(
        {scaled[k].x, weight * (scaled[k + 1].y - scaled[k].y), weight * (scaled[k + 1].error + scaled[k].error)});
  }
  const Estimate order = slope(left[0], left[1]);  // the largest steps, where it stands clear of the solver's error
  const bool resolved = std::isfinite(order.error);
  Verdict verdict = heading.verdict(outcome_of(order.value - order.error >= 3, order.value + order.error < 2.5),
                                    resolved ? "the order of bias - C h², for the limit C, against the stated 3"
                                             : "the remainder is smaller than the solver's error");
  if (resolved) set_figures(verdict, order, 3);
  verdict.plot = power_law_plot("absolute bias of |x|² after one Richardson step", left, 4);
  return verdict;
}

/// Cuts the target off its centre, where symmetry cannot hide a bias.
Statistic uneven_half_space(const Model& model) {
  const std::optional<Target> target = exact_target(model.mixture);
  if (!target) throw Unsolvable("quadrature does not find the target's moments");
  Statistic half{.kind = Kind::half_space, .normal = Vector(model.mixture.dimension())};
  half.normal[0] = 1;
  const double mean = target->mean()[0];
  half.offset = mean + std::sqrt(target->second_moment()(0, 0) - mean * mean);
  return half;
}

/// Runs the sampler from the model's start, and gives a sample of each statistic.
std::vector<Sample> sample_after(const Sampler& sampler, const spectral::Problem& problem, std::uint64_t steps,
                                 const std::vector<Statistic>& statistics, const Budget& budget) {
  std::vector<Sample> samples(statistics.size());
  const Scheme scheme(problem.scheme);
  run_experiment(
      sampler, problem.model, std::array{starting_state(problem.model)}, budget,
      [&](Block& block) { block.advance(scheme, problem.h, steps); },
      [&](std::size_t, const State& end) {
        for (std::size_t k = 0; k < samples.size(); ++k) samples[k].add(statistics[k](end.position, end.regime));
      });
  return samples;
}

void compare(Comparisons& comparisons, const std::string& label, const Statistic& statistic, const Sample& sample,
             const Estimate& expected) {
  const double slack = solver_safety * expected.error;
  if (statistic.kind == Kind::regime_mass || statistic.kind == Kind::half_space) {
    comparisons.count(label, static_cast<std::uint64_t>(std::llround(sample.mean() * sample.count())),
                      static_cast<std::uint64_t>(sample.count()), std::clamp(expected.value, 0.0, 1.0), slack + 1e-9);
  } else {
    comparisons.mean(label, sample, expected.value, slack);
  }
}

/// The rate at which |y| falls with x, with the two errors added in quadrature.
Estimate falling_rate(const Point& early, const Point& late) {
  const double time = late.x - early.x;
  return {std::log(std::abs(early.y / late.y)) / time, std::hypot(early.error / early.y, late.error / late.y) / time};
}

Verdict relaxation(const Heading& heading, const Sampler& sampler, const Subject& subject, const Budget& budget) {
  spectral::Problem problem = subject.at(1.5 * subject.largest_step);
  problem.model.start = {};  // the first component's centre, which the slow modes remember well
  const bool switches = subject.model.mixture.regimes() > 1;
  const Statistic slow = switches ? Statistic{Kind::regime_mass} : Statistic{};
  const spectral::Settings settings{3e-4, 3e-4, subject.work};
  const Estimate gamma = decay_rate(problem, {1e-12, 0.003, subject.work});
  const double unit = std::ceil(0.5 / (gamma.value * problem.h));
  if (!(unit > 0 && unit < 1000)) return heading.verdict(Outcome::not_applicable, "the chain is too slow to follow");
  const Estimate limit = stationary_means(problem, {slow}, settings).estimates[0];

  Comparisons comparisons;
  Series sampled{"sampler"};
  Series solved{"solver", {}, true};
  const auto samples = static_cast<std::uint64_t>(static_cast<double>(budget.samples) * std::min(1.0, 20 / unit));
  for (int k = 1; k <= 4; ++k) {
    const auto steps = static_cast<std::uint64_t>(k * unit);
    const double time = k * unit * problem.h;
    const Estimate exact = means_after(problem, steps, {slow}, settings).estimates[0];
    const Sample sample =
        sample_after(sampler, problem, steps, {slow}, budget.share(4, std::to_string(k)).with_samples(samples))[0];
    compare(comparisons, fmt::format("the mean at time {:.3g}", time), slow, sample, exact);
    sampled.points.push_back({time, std::abs(sample.mean() - limit.value), sample.standard_error()});
    solved.points.push_back({time, std::abs(exact.value - limit.value)});
  }

  // Where one real mode rules the relaxation and stands well clear of the noise, the sampler's rate estimates γ.
  const Estimate rate = falling_rate(sampled.points.front(), sampled.points.back());
  const double other_modes = std::abs(falling_rate(solved.points.front(), solved.points.back()).value - gamma.value);
  const bool measurable = other_modes < 0.1 * gamma.value && solved.points.back().y > 15 * sampled.points.back().error;
  if (measurable) {
    comparisons.normal("the sampler's rate, against γ", rate.value, gamma.value, rate.error,
                       other_modes + rate.error + solver_safety * gamma.error);  // one error for the logarithm's skew
  }
  Verdict verdict = comparisons.verdict(heading, budget);
  if (measurable) {
    verdict.detail = fmt::format("it relaxes at the rate {:.4g} ± {:.2g}, and γ = {:.4g}; {}", rate.value, rate.error,
                                 gamma.value, verdict.detail);
  }
  Series envelope{"exp(-γt)", solved.points, true};
  for (Point& point : envelope.points) {
    point.y = solved.points.back().y * std::exp(gamma.value * (solved.points.back().x - point.x));
  }
  verdict.plot = {"time",
                  switches ? "distance of regime 1's mass from its limit" : "distance of E|x|² from its limit",
                  {sampled, solved, envelope},
                  false,
                  true};
  return verdict;
}

}  // namespace

double Subject::resolved_step(const Model& model) {
  const ReferenceModel reference(model);
  const double fastest = std::max({std::sqrt(reference.curvature()) / 0.57, model.refreshment.rate / 0.8,
                                   reference.largest_exit_rate(reference.contested_point()) / 0.8});
  return std::stod(fmt::format("{:.2g}", 1 / fastest));
}

double Subject::step(int times_halved) const { return std::ldexp(largest_step, -times_halved); }

Estimate limit_in_h_squared(const std::vector<Point>& points) {
  const Point& a = points.end()[-3];
  const Point& b = points.end()[-2];
  const Point& c = points.back();
  const double limit = (a.y - 20 * b.y + 64 * c.y) / 45;
  const double from_two = (4 * c.y - b.y) / 3;
  return {limit, solver_safety * (a.error + 20 * b.error + 64 * c.error) / 45 + std::abs(limit - from_two)};
}

Verdict judge_order(const Heading& heading, const std::string& quantity, const std::vector<Point>& points, int order,
                    double tolerance) {
  const Estimate fitted = slope(points.end()[-3], points.back());  // least squares, for three equally spaced points
  const Estimate last = slope(points.end()[-2], points.back());
  const double drift = 2 * std::abs(last.value - fitted.value);
  const bool holds = std::abs(fitted.value - order) <= tolerance && fitted.error < 0.25;
  const bool refuted = last.value + last.error + 2 * drift < order - tolerance;
  Verdict verdict = heading.verdict(outcome_of(holds, refuted),
                                    fmt::format("the order in h, down to {:g}, of {}", points.back().x, quantity));
  if (std::isfinite(fitted.value + fitted.error)) {
    set_figures(verdict, fitted, order);
    verdict.detectable = tolerance + 2 * last.error + 2 * drift;
  }
  verdict.plot = power_law_plot(quantity, points, order);
  return verdict;
}

Verdict judge_uniform(const Heading& heading, const std::string& quantity, const std::vector<Point>& points) {
  const Estimate exponent = slope(points.end()[-3], points.back());
  const double size = std::abs(exponent.value);
  Verdict verdict =
      heading.verdict(outcome_of(size + exponent.error<0.5, size - exponent.error> 0.5),
                      fmt::format("{} at h = {:g}; it goes as h^{:.3f}", quantity, points.back().x, exponent.value));
  set_figures(verdict, {points.back().y, solver_safety * points.back().error}, absent);
  verdict.plot = {"step size h", quantity, {{"solver", points}, {"zero", {{0, 0}, {points.front().x, 0}}, true}}};
  return verdict;
}

Verdict check_decay_rate(const Subject& subject) {
  const Heading heading{"decay-rate", subject.scheme, "Theorem 4.1"};
  return guarded(heading, [&] {
    std::vector<Point> rates;
    for (int k = 0; k <= subject.halvings; ++k) {
      rates.push_back(at_step(subject.step(k), decay_rate(subject.at(subject.step(k)), {1e-12, 0.01, subject.work})));
    }
    return judge_uniform(heading, "the decay rate γ", rates);
  });
}

Verdict check_poisson_equation(const Subject& subject) {
  const Heading heading{"poisson-equation", subject.scheme, "Discrete Poisson equation"};
  return guarded(heading, [&] {
    constexpr double largest_residual = 1e-3;  // |φ| / W is at most 1
    std::vector<Point> bounds;
    double residual = 0;
    for (int k = 0; k < 3; ++k) {
      const auto solution =
          solve_poisson(subject.at(subject.step(k)), {}, {largest_residual / 100, 0.08, subject.work});
      bounds.push_back(at_step(subject.step(k), solution.bound));
      residual = std::max(residual, solution.residual);
    }
    Verdict verdict = judge_uniform(heading, "sup |Ψ|/W over the bulk", bounds);
    verdict.detail = fmt::format("the residual is at most {:.1e} W; {}", residual, verdict.detail);
    if (!(residual < largest_residual)) verdict.outcome = Outcome::inconclusive;  // Ψ was not found
    return verdict;
  });
}

Expansion check_expansion(const Subject& subject, double accuracy, double innermost) {
  const auto heading = [&](const char* name) { return Heading{name, subject.scheme, "Theorem 4.4"}; };
  const std::array headings{heading("spectral-order"), heading("error-coefficient"), heading("error-remainder")};
  std::vector<Point> biases;
  std::vector<Point> scaled;
  std::vector<Point> formula;
  try {
    for (int k = 0; k <= subject.halvings; ++k) {
      const double h = subject.step(k);
      const auto [bias, commutators] = error_formula(subject.at(h), {}, {accuracy, accuracy, subject.work}, innermost);
      biases.push_back({h, bias.value * h * h, bias.error * h * h});
      scaled.push_back(at_step(h, bias));
      formula.push_back(at_step(h, commutators));
    }
  } catch (const Unsolvable& refusal) {
    const auto refused = [&](std::size_t k) { return headings.at(k).verdict(Outcome::not_applicable, refusal.what()); };
    return {refused(0), refused(1), refused(2)};
  }
  return {judge_order(headings[0], "the bias of |x|²", biases, 2), judge_coefficient(headings[1], scaled, formula),
          judge_remainder(headings[2], scaled)};
}

// The bounded-Lipschitz distance and W₁ over (x, v, regime) lie between those of a marginal and multiples of the two
// total variations, so these four fix their order too.
std::vector<Verdict> check_distances(const Subject& subject) {
  const std::array<std::pair<const char*, const char*>, 4> names{
      {{"total-variation", "the total variation over (x, v, regime)"},
       {"weighted-total-variation", "the total variation weighted by 1 + |x|² + |v|²"},
       {"bounded-lipschitz", "the bounded-Lipschitz distance of the x₁ marginals"},
       {"wasserstein", "W₁ of the x₁ marginals"}}};
  std::array<std::vector<Point>, 4> series;
  std::string refusal;
  try {
    for (int k = 0; k <= subject.halvings; ++k) {
      const double h = subject.step(k);
      const auto found = spectral::distances(subject.at(h), {1e-4 * std::pow(0.25, k), 0.02, subject.work});
      const std::array all{found.total_variation, found.weighted, found.bounded_lipschitz, found.wasserstein};
      for (std::size_t n = 0; n < all.size(); ++n) series.at(n).push_back(at_step(h, all.at(n)));
    }
  } catch (const Unsolvable& error) {
    refusal = error.what();
  }
  std::vector<Verdict> verdicts;
  for (std::size_t n = 0; n < names.size(); ++n) {
    const Heading heading{names.at(n).first, subject.scheme, "Corollary 4.1"};
    verdicts.push_back(refusal.empty() ? judge_order(heading, names.at(n).second, series.at(n), 2, 0.05)
                                       : heading.verdict(Outcome::not_applicable, refusal));
  }
  return verdicts;
}

Verdict check_discontinuous_observable(const Subject& subject) {
  const Heading heading{"discontinuous-observable", subject.scheme, "Corollary 4.1"};
  return guarded(heading, [&] {
    const Statistic half = uneven_half_space(subject.model);
    std::vector<Point> biases;
    for (int k = subject.halvings - 2; k <= subject.halvings; ++k) {
      const spectral::Settings settings{3e-6 * std::pow(0.25, k), 0.003, subject.work};
      biases.push_back(
          at_step(subject.step(k), stationary_biases(subject.at(subject.step(k)), {half}, settings).estimates[0]));
    }
    return judge_order(heading, fmt::format("the bias of P(x₁ > {:.3g})", half.offset), biases, 2);
  });
}

Verdict check_against_solver(const Sampler& sampler, const Subject& subject, const Budget& budget) {
  const Heading heading{"sampler-against-solver", subject.scheme + " on " + sampler.name,
                        scheme_claim(Scheme(subject.scheme))};
  return guarded(heading, [&] {
    const Model& model = subject.model;
    // Long steps, at which the schemes differ, and enough refreshments to smooth the start.
    const double h = subject.scheme == "langevin" ? langevin_step(ReferenceModel(model)) : 1.75 * subject.largest_step;
    const auto steps = static_cast<std::uint64_t>(std::clamp(time_for(10, model.refreshment) / h, 10.0, 40.0));
    std::vector<std::pair<std::string, Statistic>> named{
        {"E|x|²", {}},
        {"E x₁", {Kind::coordinate}},
        {"E of the last coordinate's square", {Kind::coordinate_square, model.mixture.dimension() - 1}},
        {"the mass of a half-space", uneven_half_space(model)}};
    for (std::size_t i = 0; i + 1 < std::min<std::size_t>(model.mixture.regimes(), 5); ++i) {
      named.emplace_back(fmt::format("the mass of regime {}", i + 1), Statistic{Kind::regime_mass, i});
    }
    std::vector<Statistic> statistics;
    statistics.reserve(named.size());
    for (const auto& [label, statistic] : named) statistics.push_back(statistic);

    const auto exact = means_after(subject.at(h), steps, statistics, {1e-3, 1e-3, subject.work}).estimates;
    const std::vector<Sample> samples = sample_after(sampler, subject.at(h), steps, statistics, budget);
    Comparisons comparisons;
    for (std::size_t k = 0; k < named.size(); ++k)
      compare(comparisons, named[k].first, statistics[k], samples[k], exact[k]);
    return comparisons.verdict(heading, budget);
  });
}

Verdict check_relaxation(const Sampler& sampler, const Subject& subject, const Budget& budget) {
  const Heading heading{"relaxation", subject.scheme + " on " + sampler.name, "Theorem 4.1"};
  return guarded(heading, [&] { return relaxation(heading, sampler, subject, budget); });
}

std::vector<Verdict> check_theorems(const Sampler& sampler, const Model& model, const Budget& budget) {
  Subject sebes{model, "SEBES", 1};
  double cost = 0;
  try {
    if (model.mixture.dimension() <= 3) sebes.largest_step = Subject::resolved_step(model);
    const double h = sebes.largest_step;
    cost = stationary_biases(sebes.at(h), {{}}, {1e-3 * h * h, 1e-3, sebes.work / 2}).work;
  } catch (const Unsolvable& refusal) {
    std::vector<Verdict> refused;
    for (const char* claim : {"Theorem 4.1", "Theorem 4.4", "Corollary 4.1"}) {
      refused.push_back(Heading{"spectral", "SEBES", claim}.verdict(Outcome::not_applicable, refusal.what()));
    }
    return refused;
  }
  const bool cheap = cost < 2e8;
  const Subject coarse{model, "SEBES", 1.5 * sebes.largest_step, 2};  // where a remainder is large enough to see
  const Subject& ladder = cheap ? sebes : coarse;

  using Verdicts = std::vector<Verdict>;
  const std::array words{"SEBES", "SBEBS", "BESEB", "BSESB", "ESBSE", "EBSBE", "EBE", "BEB", "langevin"};
  const auto share = [&](const std::string& name) { return budget.share(words.size() + 1, name); };
  const auto subject = [&](const std::string& word) {
    return Subject{fit_to(Scheme(word), model), word, sebes.largest_step};
  };
  std::vector<std::function<Verdicts()>> jobs{
      [&] { return Verdicts{check_decay_rate(ladder)}; },
      [&] { return Verdicts{check_relaxation(sampler, sebes, share("relaxation"))}; },
      [&] { return Verdicts{check_poisson_equation(ladder)}; },
      [&] {
        const auto [order, coefficient, remainder] = check_expansion(coarse, cheap ? 2e-5 : 1e-3);
        return cheap ? Verdicts{remainder} : Verdicts{order, coefficient, remainder};
      }};
  for (const char* word : std::span(words).first(cheap ? 8 : 0)) {
    jobs.emplace_back([&, word] {
      const Expansion expansion = check_expansion(subject(word), 2e-4);
      return Verdicts{expansion.order, expansion.coefficient};
    });
  }
  jobs.emplace_back([&] { return check_distances(ladder); });
  jobs.emplace_back([&] { return Verdicts{check_discontinuous_observable(ladder)}; });
  for (const char* word : words) {
    jobs.emplace_back([&, word] { return Verdicts{check_against_solver(sampler, subject(word), share(word))}; });
  }

  std::vector<Verdicts> results(jobs.size());
  detail::parallel_for(jobs.size(), 0, [&](std::uint64_t k) { results[k] = jobs[k](); });
  Verdicts verdicts;
  for (const Verdicts& result : results) verdicts.insert(verdicts.end(), result.begin(), result.end());
  if (!cheap) {
    verdicts.push_back(Heading{"error-coefficient", "the other schemes", "Theorem 4.4"}.verdict(
        Outcome::not_applicable, "left out, since this model is costly to solve"));
  }
  return verdicts;
}

}  // namespace shmc::verify
