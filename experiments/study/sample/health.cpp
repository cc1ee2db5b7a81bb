#include "experiments/study/sample/health.hpp"

#include <algorithm>
#include <cmath>
#include <limits>

#include "experiments/study/sample/remedies.hpp"
#include "experiments/study/sample/shape.hpp"
#include "experiments/study/sample/step.hpp"
#include "experiments/study/sample/tuning.hpp"
#include "experiments/study/survey/barriers.hpp"

namespace shmc::study {
namespace {

// The thresholds that Vehtari et al. (2021) recommend.
constexpr double largest_healthy_rhat = 1.01;
constexpr double min_healthy_ess = 400;

double ess(const VariableSummary& variable) {
  constexpr double none = std::numeric_limits<double>::infinity();
  return std::min(variable.diagnostics.ess_bulk.value_or(none), variable.diagnostics.ess_tail.value_or(none));
}

double rhat(const VariableSummary& variable) { return variable.diagnostics.rhat.value_or(0); }

double chain_time(const SamplePlan& plan) {
  return static_cast<double>(plan.draws) * static_cast<double>(plan.thin) * plan.h;
}

bool never_refreshed(const SamplePlan& plan) {
  return plan.scheme.has_velocity() && plan.survey.model.refreshment.rate == 0;
}

double min_acceptance(const std::vector<ChainReport>& chains) {
  return std::ranges::min(chains, {}, &ChainReport::acceptance).acceptance;
}

/// Such a chain may keep out of the stiff parts of the target, and only an exact value could show it.
std::optional<Finding> rejecting(const std::vector<ChainReport>& chains) {
  std::uint64_t unstable = 0;
  for (const ChainReport& chain : chains) unstable += chain.unstable_proposals;
  if (unstable > 0) return Finding{FindingKind::unstable_proposals, {{"proposals", real(unstable)}}};
  if (min_acceptance(chains) >= 0.5) return std::nullopt;
  return Finding{FindingKind::low_acceptance, {{"acceptance", min_acceptance(chains)}}};
}

std::optional<Finding> stuck(const SamplePlan& plan, const DrawStatistics& statistics,
                             const std::vector<ChainReport>& chains) {
  for (std::size_t k = 0; k < statistics.still_chains.size(); ++k) {
    const std::optional<std::size_t>& chain = statistics.still_chains[k];
    if (!chain) continue;
    const MixtureSummary& mixture_summary = *plan.survey.atlas;
    const double resolution = std::abs(mixture_summary.mean[k - 1]) * std::numeric_limits<double>::epsilon();
    Cause cause = Cause::short_steps;
    if (never_refreshed(plan)) cause = Cause::unrefreshed_velocity;
    if (chains[*chain].acceptance == 0) cause = Cause::all_rejected;
    if (resolution * resolution > mixture_summary.variances[k - 1]) cause = Cause::rounding;
    return Finding{FindingKind::stuck_chain,
                   {{"chain", real(*chain + 1)}, {"variable", plan.variable_name(k)}, {"cause", as_figure(cause)}}};
  }
  return std::nullopt;
}

std::optional<Finding> trapped_chains(const SamplePlan& plan, const DrawStatistics& statistics,
                                      const std::vector<RegimeSummary>& regimes) {
  std::vector<std::size_t> trapped;
  for (std::size_t c = 0; c < plan.request.chains && regimes.size() > 1; ++c) {
    const auto visits = std::span(statistics.regimes).subspan(c * plan.draws, plan.draws);
    const bool others_matter =
        plan.survey.atlas->mass_beside(visits[0]) > (plan.survey.atlas->exact_masses ? 1e-3 : 1e-10);
    if (others_matter && std::ranges::min(visits) == std::ranges::max(visits)) trapped.push_back(c);
  }
  if (trapped.empty()) return std::nullopt;
  return Finding{FindingKind::trapped_chains,
                 {{"trapped", real(trapped.size())},
                  {"chains", real(plan.request.chains)},
                  {"chain", real(trapped[0] + 1)},
                  {"regime", real(plan.named.number(statistics.regimes[trapped[0] * plan.draws]))}}};
}

std::optional<Finding> unvisited_regimes(const SamplePlan& plan, const DrawStatistics& statistics,
                                         const std::vector<RegimeSummary>& regimes) {
  // Independent draws would miss a regime of this mass once in e²⁰ runs.
  const double noticeable = 20 / static_cast<double>(statistics.regimes.size());
  Vector missed(regimes.size());
  double mass = 0;
  for (std::size_t i = 0; i < regimes.size(); ++i) {
    const double estimate = plan.survey.atlas->components[i].largest_mass;
    if (regimes[i].share > 0) continue;
    if (!regimes[i].mass && estimate > noticeable / 1000) {
      return Finding{FindingKind::unvisited_regime, {{"regime", real(plan.named.number(i))}}};
    }
    mass += missed[i] = estimate;
  }
  if (mass < std::min(0.01, noticeable)) return std::nullopt;
  const auto heaviest = static_cast<std::size_t>(std::ranges::max_element(missed) - missed.begin());
  return Finding{FindingKind::unvisited_mass, {{"mass", mass}, {"regime", real(plan.named.number(heaviest))}}};
}

Cause likely_cause(const SamplePlan& plan, double step_bias) {
  const Survey& survey = plan.survey;
  const bool short_run = chain_time(plan) < 30 * survey.mixing_time(plan.scheme);
  if (never_refreshed(plan)) return Cause::constant_energy;
  if (has_neck(*survey.atlas)) return Cause::varying_curvature;
  if (short_run && survey.scales.barrier_delay > 30) return Cause::barriers;
  if (short_run && survey.exchange.time > survey.relaxation_time(plan.scheme)) return Cause::slow_exchange;
  if (short_run) return Cause::short_chains;
  if (std::abs(step_bias) > spread_allowance) return Cause::large_step;
  if (draws_needed(*survey.atlas) > 4 * static_cast<double>(plan.request.chains * plan.draws))
    return Cause::rare_regime;
  return Cause::large_step_or_start;
}

Finding with_likely_cause(Finding finding, const SamplePlan& plan, double step_bias) {
  const Cause cause = likely_cause(plan, step_bias);
  finding.figures["cause"] = as_figure(cause);
  if (cause == Cause::barriers) add_highest_barrier(finding, plan.named, *plan.survey.atlas);
  return finding;
}

std::string statistic_name(Comparison::Kind kind) {
  switch (kind) {
    case Comparison::Kind::mean: return "mean";
    case Comparison::Kind::spread: return "spread";
    case Comparison::Kind::mass: return "mass";
    case Comparison::Kind::virial: return "virial";
  }
  throw InputError("unknown kind of comparison");
}

/// The worst of each kind. One over the whole mixture is told before any within a regime.
std::optional<Finding> disagreements(const SamplePlan& plan, std::vector<Comparison> comparisons, double step_bias) {
  std::erase_if(comparisons, [](const Comparison& comparison) { return comparison.trouble() <= 1; });
  std::ranges::stable_sort(comparisons, {}, [](const Comparison& comparison) {
    return std::tuple(comparison.kind, comparison.regime.has_value(), -comparison.trouble());
  });
  const auto repeats = std::ranges::unique(comparisons, {}, &Comparison::kind);
  comparisons.erase(repeats.begin(), repeats.end());
  if (comparisons.empty()) return std::nullopt;
  Finding finding{FindingKind::disagreement};
  for (const Comparison& comparison : comparisons) {
    const std::string statistic = statistic_name(comparison.kind);
    finding.figures[statistic] = comparison.found;
    finding.figures[statistic + "_exact"] = comparison.exact;
    if (comparison.variable > 0) finding.figures[statistic + "_variable"] = plan.variable_name(comparison.variable);
    if (comparison.regime) finding.figures[statistic + "_regime"] = real(plan.named.number(*comparison.regime));
  }
  return with_likely_cause(finding, plan, step_bias);
}

/// No coordinate need show a narrow direction, and without exact values none can.
std::optional<Finding> biased_step(const SamplePlan& plan, double step_bias) {
  if (std::abs(step_bias) <= (plan.survey.atlas->can_judge_all() ? regime_allowance : spread_allowance))
    return std::nullopt;
  return Finding{FindingKind::biased_step, {{"spread_bias", step_bias}}};
}

/// Chains that keep to one part of the target can pass every test of their own draws.
std::optional<Finding> shorter_than_mixing(const SamplePlan& plan) {
  const double mixing_time = plan.survey.mixing_time(plan.scheme);
  const double time = static_cast<double>(plan.request.chains) * chain_time(plan);
  if (time >= 50 * mixing_time) return std::nullopt;
  return with_likely_cause({FindingKind::shorter_than_mixing, {{"time", time}, {"mixing_time", mixing_time}}}, plan, 0);
}

/// The predicted relative error of the least certain spread. Draws less than a mixing time apart count as one.
double spread_error(const SamplePlan& plan, const DrawStatistics& statistics) {
  const double mixings = chain_time(plan) / plan.survey.mixing_time(plan.scheme);
  const double independent =
      static_cast<double>(plan.request.chains) * std::min(static_cast<double>(plan.draws), mixings);
  return 0.01 * std::sqrt(draws_needed(*plan.survey.atlas, std::ranges::max(statistics.kurtoses)) / independent);
}

/// Chains that never met a rare well look converged, and only an exact value could show what they missed.
std::optional<Finding> unsupported_spreads(const SamplePlan& plan, const DrawStatistics& statistics) {
  constexpr double largest_error = 0.05;
  const double error = spread_error(plan, statistics);
  if (plan.survey.target || error <= largest_error) return std::nullopt;
  return Finding{FindingKind::uncertain_spread, {{"relative_error", error}}};
}

/// Agreement within a large error says little, so the error is told.
std::optional<Finding> rough_spreads(const SamplePlan& plan, const DrawStatistics& statistics) {
  const double error = spread_error(plan, statistics);
  const double percent = 100 * error;
  if (percent < 2) return std::nullopt;
  return Finding{FindingKind::imprecise_spreads,
                 {{"relative_error", error}},
                 {{"draws", real(round_count(percent * percent * real(plan.draws)))}}};
}

std::optional<Finding> unconverged(std::span<const VariableSummary> variables) {
  if (!variables[1].diagnostics.ess_bulk) return Finding{FindingKind::too_few_draws};
  const VariableSummary& scattered = *std::ranges::max_element(variables, {}, rhat);
  const VariableSummary& slowest = *std::ranges::min_element(variables, {}, ess);
  Finding finding{FindingKind::not_converged};
  if (rhat(scattered) > largest_healthy_rhat) {
    finding.figures.insert(
        {{"rhat", rhat(scattered)}, {"rhat_variable", scattered.name}, {"rhat_limit", largest_healthy_rhat}});
  }
  if (ess(slowest) < min_healthy_ess) {
    finding.figures.insert({{"ess", ess(slowest)}, {"ess_variable", slowest.name}, {"ess_limit", min_healthy_ess}});
  }
  return finding.figures.empty() ? std::nullopt : std::optional(finding);
}

/// What is wrong with chains that move and visit the modes. `bias` is what the exact values or the step size showed.
std::vector<std::optional<Finding>> of_mixing_chains(const SamplePlan& plan, const DrawStatistics& statistics,
                                                     const SampleSummary& summary, std::optional<Finding> bias) {
  const std::optional<Finding> unsettled = unconverged(summary.variables);
  if (!bias && (unsettled || !plan.survey.atlas->can_judge_all())) bias = rejecting(summary.chains);
  if (bias || unsettled) return {bias, unsettled};
  // Without refreshment the mixing time is infinite, so such a run is never healthy.
  const std::optional<Finding> too_short = shorter_than_mixing(plan);
  return {too_short ? too_short : unsupported_spreads(plan, statistics)};
}

void score_variables(const DrawStatistics& statistics, std::vector<VariableSummary>& variables) {
  for (VariableSummary& variable : variables) {
    variable.trouble = std::max((rhat(variable) - 1) / (largest_healthy_rhat - 1), min_healthy_ess / ess(variable));
  }
  for (const Comparison& comparison : statistics.comparisons) {
    double& trouble = variables[comparison.variable].trouble;
    trouble = std::max(trouble, comparison.trouble());
  }
}

void withhold_diagnostics(SampleSummary& summary) {
  for (VariableSummary& variable : summary.variables) variable.diagnostics = {};
  for (RegimeSummary& regime : summary.regimes) regime.error.reset();
}

}  // namespace

std::vector<Finding> judge(const SamplePlan& plan, const DrawStatistics& statistics, SampleSummary& summary) {
  score_variables(statistics, summary.variables);
  const double min_ess = ess(*std::ranges::min_element(summary.variables, {}, ess));
  const double step_bias = spread_bias(plan.survey, plan.scheme, plan.h);
  const std::optional<Finding> wrong = disagreements(plan, statistics.comparisons, step_bias);
  std::optional<Finding> trapped = trapped_chains(plan, statistics, summary.regimes);
  if (!trapped) trapped = unvisited_regimes(plan, statistics, summary.regimes);
  summary.modes_mix = !trapped;

  std::vector<std::optional<Finding>> findings;
  if (const std::optional<Finding> still = stuck(plan, statistics, summary.chains)) {
    findings = {still};
  } else if (trapped) {
    findings = {trapped, wrong};
  } else {
    findings = of_mixing_chains(plan, statistics, summary, wrong ? wrong : biased_step(plan, step_bias));
  }
  if (trapped) withhold_diagnostics(summary);
  summary.all_compared = plan.survey.atlas->can_judge_all();

  std::erase(findings, std::nullopt);
  std::vector<Finding> warnings = shape_warnings(plan, findings.empty());
  summary.healthy = findings.empty() && warnings.empty();
  const bool measured = !trapped && std::isfinite(min_ess);
  const ObservedFaults observed{.min_ess = measured ? std::optional(min_ess) : std::nullopt,
                                .disagrees = wrong.has_value(),
                                .rejects = rejecting(summary.chains).has_value()};
  for (const std::optional<Finding>& finding : findings) warnings.push_back(with_remedies(*finding, plan, observed));
  return warnings;
}

std::vector<Finding> left_unchecked(const SamplePlan& plan, const DrawStatistics& statistics,
                                    const SampleSummary& summary) {
  std::vector<Finding> unchecked = unchecked_by_shape(plan);
  if (const auto rough = rough_spreads(plan, statistics); rough && summary.healthy) unchecked.push_back(*rough);
  return unchecked;
}

}  // namespace shmc::study
