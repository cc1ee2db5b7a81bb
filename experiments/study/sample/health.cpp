#include "experiments/study/sample/health.hpp"

#include <algorithm>
#include <cmath>
#include <limits>

#include <fmt/format.h>

#include "experiments/study/sample/cure.hpp"
#include "experiments/study/sample/shape.hpp"
#include "experiments/study/sample/step.hpp"
#include "experiments/study/sample/tuning.hpp"
#include "experiments/study/survey/barriers.hpp"
#include "experiments/study/survey/warnings.hpp"

namespace shmc::study {
namespace {

using Finding = std::optional<std::string>;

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
  return !plan.scheme.is_langevin() && plan.survey.model.refreshment.rate == 0;
}

double min_acceptance(const std::vector<ChainReport>& chains) {
  return std::ranges::min(chains, {}, &ChainReport::acceptance).acceptance;
}

/// Such a chain may keep out of the stiff parts of the target, and only an exact value could show it.
Finding rejecting(const std::vector<ChainReport>& chains) {
  std::uint64_t unstable = 0;
  for (const ChainReport& chain : chains) unstable += chain.unstable_proposals;
  if (unstable > 0) {
    return fmt::format("h is too large for part of the target, which the chains may have missed: {} proposals blew up",
                       unstable);
  }
  if (min_acceptance(chains) >= 0.5) return std::nullopt;
  return fmt::format("h is too large: a chain accepted only {:.0f}% of its steps", 100 * min_acceptance(chains));
}

Finding stuck(const SamplePlan& plan, const Evidence& evidence, const std::vector<ChainReport>& chains) {
  for (std::size_t k = 0; k < evidence.still_chains.size(); ++k) {
    const std::optional<std::size_t>& chain = evidence.still_chains[k];
    if (!chain) continue;
    const Atlas& atlas = *plan.survey.atlas;
    const double resolution = std::abs(atlas.mean[k - 1]) * std::numeric_limits<double>::epsilon();
    std::string cause = "the steps are too short for it";
    if (never_refreshed(plan)) cause = "nothing refreshes its velocity";
    if (chains[*chain].acceptance == 0) cause = "every step is rejected";
    if (resolution * resolution > atlas.variances[k - 1])
      cause = "its spread is below the rounding of its mean, so shift the model";
    return fmt::format("chain {} is stuck: {} does not move, because {}", *chain + 1, plan.variable_name(k), cause);
  }
  return std::nullopt;
}

Finding trapped_chains(const SamplePlan& plan, const Evidence& evidence, const std::vector<RegimeSummary>& regimes) {
  std::vector<std::size_t> trapped;
  for (std::size_t c = 0; c < plan.request.chains && regimes.size() > 1; ++c) {
    const auto visits = std::span(evidence.regimes).subspan(c * plan.draws, plan.draws);
    const bool others_matter =
        plan.survey.atlas->mass_beside(visits[0]) > (plan.survey.atlas->exact_masses ? 1e-3 : 1e-10);
    if (others_matter && std::ranges::min(visits) == std::ranges::max(visits)) trapped.push_back(c);
  }
  if (trapped.empty()) return std::nullopt;
  return fmt::format("{} of {} chains never left their regime (chain {} stayed in regime {})", trapped.size(),
                     plan.request.chains, trapped[0] + 1, plan.named.number(evidence.regimes[trapped[0] * plan.draws]));
}

Finding unvisited_regimes(const SamplePlan& plan, const Evidence& evidence, const std::vector<RegimeSummary>& regimes) {
  // Independent draws would miss a regime of this mass once in e²⁰ runs.
  const double noticeable = 20 / static_cast<double>(evidence.regimes.size());
  Vector missed(regimes.size());
  double mass = 0;
  for (std::size_t i = 0; i < regimes.size(); ++i) {
    const double estimate = plan.survey.atlas->portraits[i].largest_mass;
    if (regimes[i].share > 0) continue;
    if (!regimes[i].mass && estimate > noticeable / 1000) {
      return fmt::format("regime {} was never visited, and its mass is unknown", plan.named.number(i));
    }
    mass += missed[i] = estimate;
  }
  if (mass < std::min(0.01, noticeable)) return std::nullopt;
  const auto heaviest = static_cast<std::size_t>(std::ranges::max_element(missed) - missed.begin());
  return fmt::format("regimes with {:g}% of the mass were never visited (the heaviest is regime {})",
                     rounded(100 * mass, 2), plan.named.number(heaviest));
}

std::string likely_cause(const SamplePlan& plan, double step_bias) {
  const Survey& survey = plan.survey;
  const bool short_run = chain_time(plan) < 30 * survey.mixing_time(plan.scheme);
  if (never_refreshed(plan)) return "the energy never changes";
  if (has_neck(*survey.atlas)) return "no one step size suits the whole target";
  if (short_run && survey.scales.barrier_delay > 30) {
    return "the chains seldom cross the " + barriers_in_words(plan.named, *survey.atlas);
  }
  if (short_run && survey.exchange.time > survey.relaxation_time(plan.scheme)) return "the modes mix slowly";
  if (short_run) return "the chains are too short to mix";
  if (std::abs(step_bias) > spread_allowance) return "h is too large";
  if (draws_needed(*survey.atlas) > 4 * static_cast<double>(plan.request.chains * plan.draws)) {
    return "a rare regime carries much of the spread";
  }
  return "h is too large, or the start is not forgotten";
}

std::string describe(const SamplePlan& plan, const Comparison& comparison) {
  const auto& [kind, variable, regime, found, exact, limit] = comparison;
  const std::string within = regime ? fmt::format(" within regime {}", plan.named.number(*regime)) : "";
  // To the digit at which the two must differ.
  const int decimals = std::clamp(2 - static_cast<int>(std::floor(std::log10(std::abs(found - exact)))), 0, 300);
  const auto wrong = [&](std::string_view what) {
    return fmt::format("the {} of {}{} is wrong: {:.{}f}, where the exact value is {:.{}f}", what,
                       plan.variable_name(variable), within, comparison.found, decimals, comparison.exact, decimals);
  };
  switch (kind) {
    case Comparison::Kind::mean: return wrong("mean");
    case Comparison::Kind::spread: return wrong("spread");
    case Comparison::Kind::virial:
      return fmt::format(
          "the draws{} are out of balance with the force: in standard coordinates the mean of x ∂U/∂x is {:.{}f} {}, "
          "where every density has 1",
          within, found, decimals, variable == 0 ? "over all coordinates" : "for " + plan.variable_name(variable));
    case Comparison::Kind::mass: break;
  }
  return fmt::format("regime {} has {:.3g} of the draws but {:.3g} of the mass", plan.named.number(regime.value_or(0)),
                     found, exact);
}

/// The worst of each kind. One over the whole mixture is told before any within a regime.
Finding disagreements(const SamplePlan& plan, std::vector<Comparison> comparisons, double step_bias) {
  std::erase_if(comparisons, [](const Comparison& comparison) { return comparison.trouble() <= 1; });
  std::ranges::stable_sort(comparisons, {}, [](const Comparison& comparison) {
    return std::tuple(comparison.kind, comparison.regime.has_value(), -comparison.trouble());
  });
  const auto repeats = std::ranges::unique(comparisons, {}, &Comparison::kind);
  comparisons.erase(repeats.begin(), repeats.end());
  if (comparisons.empty()) return std::nullopt;
  std::string text;
  for (const Comparison& comparison : comparisons) text += (text.empty() ? "" : "; ") + describe(plan, comparison);
  return text + ". The likely cause: " + likely_cause(plan, step_bias);
}

/// No coordinate need show a narrow direction, and without exact values none can.
Finding biased_step(const SamplePlan& plan, double step_bias) {
  if (std::abs(step_bias) <= (plan.survey.atlas->can_judge_all() ? regime_allowance : spread_allowance))
    return std::nullopt;
  const std::string size =
      std::isfinite(step_bias) ? fmt::format("by about {:+.0f}%", 100 * step_bias) : "without bound";
  return fmt::format("h is too large: it makes the spread in the narrowest direction of a component wrong {}", size);
}

/// Chains that keep to one part of the target can pass every test of their own draws.
Finding shorter_than_mixing(const SamplePlan& plan) {
  const double mixing_time = plan.survey.mixing_time(plan.scheme);
  const double time = static_cast<double>(plan.request.chains) * chain_time(plan);
  if (time >= 50 * mixing_time) return std::nullopt;
  return fmt::format(
      "the chains ran for a time of {:g} in all, and the model needs {} to mix once: {}", rounded(time, 2),
      mixing_time < 1e15 ? fmt::format("about {:g}", rounded(mixing_time, 2)) : "for ever", likely_cause(plan, 0));
}

/// The predicted relative error of the least certain spread. Draws less than a mixing time apart count as one.
double spread_error(const SamplePlan& plan, const Evidence& evidence) {
  const double mixings = chain_time(plan) / plan.survey.mixing_time(plan.scheme);
  const double independent =
      static_cast<double>(plan.request.chains) * std::min(static_cast<double>(plan.draws), mixings);
  return 0.01 * std::sqrt(draws_needed(*plan.survey.atlas, std::ranges::max(evidence.kurtoses)) / independent);
}

/// Chains that never met a rare well look converged, and only an exact value could show what they missed.
Finding unsupported_spreads(const SamplePlan& plan, const Evidence& evidence) {
  constexpr double largest_error = 0.05;
  const double error = spread_error(plan, evidence);
  if (plan.survey.target || error <= largest_error) return std::nullopt;
  return fmt::format(
      "a seldom visited well, tail or regime carries much of a spread, which a run of this length may miss by {:.0f}%",
      100 * std::min(error, 1.0));
}

/// Agreement within a large error says little, so the error is told.
Finding rough_spreads(const SamplePlan& plan, const Evidence& evidence) {
  const double percent = 100 * spread_error(plan, evidence);
  if (percent < 2) return std::nullopt;
  return fmt::format("the spreads, to better than a standard error of about {:g}%. For 1%, take --draws {}",
                     rounded(percent, 1), round_count(percent * percent * static_cast<double>(plan.draws)));
}

Finding unconverged(std::span<const VariableSummary> variables) {
  if (!variables[1].diagnostics.ess_bulk) return "there are too few draws for R-hat and ESS";
  const VariableSummary& scattered = *std::ranges::max_element(variables, {}, rhat);
  const VariableSummary& slowest = *std::ranges::min_element(variables, {}, ess);
  std::string text;
  if (rhat(scattered) > largest_healthy_rhat) {
    text = fmt::format("R-hat is {:.3f} for {}, above {}: the chains disagree", rhat(scattered), scattered.name,
                       largest_healthy_rhat);
  }
  if (ess(slowest) < min_healthy_ess) {
    text += fmt::format("{}the ESS is {:.0f} for {}, below {}: the run is too short for its errors to be trusted",
                        text.empty() ? "" : "; ", ess(slowest), slowest.name, min_healthy_ess);
  }
  return text.empty() ? Finding() : text;
}

/// What is wrong with chains that move and visit the modes. `bias` is what the exact values or the step size showed.
std::vector<Finding> of_mixing_chains(const SamplePlan& plan, const Evidence& evidence, const SampleSummary& summary,
                                      Finding bias) {
  const Finding unsettled = unconverged(summary.variables);
  if (!bias && (unsettled || !plan.survey.atlas->can_judge_all())) bias = rejecting(summary.chains);
  if (bias || unsettled) return {bias, unsettled};
  // Without refreshment the mixing time is infinite, so such a run is never healthy.
  const Finding too_short = shorter_than_mixing(plan);
  return {too_short ? too_short : unsupported_spreads(plan, evidence)};
}

void score_variables(const Evidence& evidence, std::vector<VariableSummary>& variables) {
  for (VariableSummary& variable : variables) {
    variable.trouble = std::max((rhat(variable) - 1) / (largest_healthy_rhat - 1), min_healthy_ess / ess(variable));
  }
  for (const Comparison& comparison : evidence.comparisons) {
    double& trouble = variables[comparison.variable].trouble;
    trouble = std::max(trouble, comparison.trouble());
  }
}

void withhold_diagnostics(SampleSummary& summary) {
  for (VariableSummary& variable : summary.variables) variable.diagnostics = {};
  for (RegimeSummary& regime : summary.regimes) regime.error.reset();
}

}  // namespace

std::vector<std::string> judge(const SamplePlan& plan, const Evidence& evidence, SampleSummary& summary) {
  score_variables(evidence, summary.variables);
  const double min_ess = ess(*std::ranges::min_element(summary.variables, {}, ess));
  const double step_bias = spread_bias(plan.survey, plan.scheme, plan.h);
  const Finding wrong = disagreements(plan, evidence.comparisons, step_bias);
  Finding trapped = trapped_chains(plan, evidence, summary.regimes);
  if (!trapped) trapped = unvisited_regimes(plan, evidence, summary.regimes);
  summary.modes_mix = !trapped;

  std::vector<Finding> findings;
  if (const Finding still = stuck(plan, evidence, summary.chains)) {
    findings = {still};
  } else if (trapped) {
    findings = {"the modes do not mix: " + *trapped +
                    ". Errors, R-hat and ESS are withheld, since they would describe only the modes seen",
                wrong};
  } else {
    findings = of_mixing_chains(plan, evidence, summary, wrong ? wrong : biased_step(plan, step_bias));
  }
  if (trapped) withhold_diagnostics(summary);
  summary.all_compared = plan.survey.atlas->can_judge_all();
  summary.unchecked = beyond_checking(plan);

  std::erase(findings, std::nullopt);
  std::vector<std::string> warnings = faults_of_shape(plan, findings.empty());
  summary.healthy = findings.empty() && warnings.empty();
  if (const Finding rough = rough_spreads(plan, evidence); rough && summary.healthy)
    summary.unchecked.push_back(*rough);
  if (findings.empty()) return warnings;
  const bool measured = !trapped && std::isfinite(min_ess);
  const std::string advice = cure(plan, {measured ? std::optional(min_ess) : std::nullopt, wrong.has_value(), false,
                                         rejecting(summary.chains).has_value()});
  for (const Finding& finding : findings) warnings.push_back(finding.value_or("") + ". " + advice);
  return warnings;
}

}  // namespace shmc::study
