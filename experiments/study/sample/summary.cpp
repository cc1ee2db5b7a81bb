#include <algorithm>
#include <cmath>
#include <limits>
#include <mutex>

#include "experiments/study/findings/findings.hpp"
#include "experiments/study/sample/chains.hpp"
#include "experiments/study/sample/diagnostics.hpp"
#include "experiments/study/sample/health.hpp"
#include "experiments/study/sample/memory.hpp"
#include "experiments/study/sample/remedies.hpp"
#include "experiments/study/survey/annotate.hpp"
#include "experiments/study/survey/explore.hpp"
#include "experiments/study/survey/mixture_summary.hpp"
#include "shmc/ensemble/moments.hpp"
#include "shmc/ensemble/threads.hpp"

namespace shmc::study {
namespace {

std::optional<Finding> divergence(const SamplePlan& plan, const std::vector<ChainReport>& chains) {
  const auto diverged = [](const ChainReport& chain) { return chain.diverged_by_step.has_value(); };
  const auto first = std::ranges::find_if(chains, diverged);
  if (first == chains.end()) return std::nullopt;
  const Finding finding{FindingKind::chains_diverged,
                        {{"diverged", static_cast<double>(std::ranges::count_if(chains, diverged))},
                         {"chains", real(chains.size())},
                         {"chain", static_cast<double>(first - chains.begin() + 1)},
                         {"step", real(first->diverged_by_step.value_or(0))}}};
  return with_remedies(finding, plan, {.diverged = true});
}

/// A chain in which a coordinate covers under a thousandth of the narrowest component's standard deviation.
std::optional<std::size_t> still_chain(const MixtureSummary& mixture_summary, std::size_t axis, const Matrix& draws) {
  constexpr std::size_t min_draws = 4;
  double narrowest = std::numeric_limits<double>::infinity();
  for (const ComponentSummary& component : mixture_summary.components)
    narrowest = std::min(narrowest, component.deviation(axis));
  for (std::size_t c = 0; c < draws.rows() && draws.columns() >= min_draws; ++c) {
    const auto [low, high] = std::ranges::minmax(draws.row(c));
    if (high - low < 1e-3 * narrowest) return c;
  }
  return std::nullopt;
}

void add_exact_values(const SamplePlan& plan, std::vector<VariableSummary>& variables) {
  const MixtureSummary& mixture_summary = *plan.survey.atlas;
  const auto number = [&](std::size_t i) { return static_cast<double>(plan.named.number(i)); };
  double mean = 0;
  double variance = 0;
  for (std::size_t i = 0; i < mixture_summary.components.size(); ++i)
    mean += mixture_summary.components[i].mass * number(i);
  for (std::size_t i = 0; i < mixture_summary.components.size(); ++i)
    variance += mixture_summary.components[i].mass * std::pow(number(i) - mean, 2);
  variables[0].exact_mean = mean;
  variables[0].exact_deviation = std::sqrt(variance);
  for (std::size_t k = 0; k < mixture_summary.mean.size(); ++k) {
    variables[k + 1].exact_mean = mixture_summary.mean[k];
    variables[k + 1].exact_deviation = std::sqrt(mixture_summary.variances[k]);
  }
}

/// Whole draws for the virials are taken so far apart that they cost a second, and 32 MB, at most.
std::size_t virial_stride(const SamplePlan& plan) {
  const Mixture& mixture = plan.named.model.mixture;
  const double max_draws = std::min(4e6 / static_cast<double>(mixture.dimension()), 3e8 / density_cost(mixture));
  return static_cast<std::size_t>(std::ceil(static_cast<double>(plan.request.chains * plan.draws) / max_draws));
}

DrawStatistics summarise(const SamplePlan& plan, const Draws& draws, SampleSummary& summary, const Handler& handler) {
  const Comparer comparer(plan, draws.read(0));
  const Diagnoser diagnose(plan.request.chains, plan.draws);
  DrawStatistics statistics{comparer.regimes(), comparer.masses()};
  statistics.still_chains.resize(plan.variables());
  statistics.kurtoses.resize(plan.variables());
  summary.regimes = comparer.shares();
  summary.variables.resize(plan.variables());
  std::vector<std::vector<Comparison>> comparisons(plan.variables());
  const std::size_t stride = virial_stride(plan);
  const std::size_t kept = plan.survey.atlas->can_judge_all() ? 0 : (comparer.regimes().size() - 1) / stride + 1;
  Matrix points(kept, plan.named.model.mixture.dimension());

  std::mutex mutex;
  double done = 0;
  handler.progress("diagnostics", 0);
  parallel_for(plan.variables(), diagnosing_threads(plan), [&](std::uint64_t k) {
    const Matrix values = draws.read(k);
    Moments moments;
    for (const double value : std::span(values.data(), values.rows() * values.columns())) moments.add(value);
    summary.variables[k] = {.name = plan.variable_name(k),
                            .mean = moments.mean,
                            .deviation = std::sqrt(moments.variance()),
                            .diagnostics = diagnose(values)};
    if (k >= 1 && k <= plan.named.model.mixture.dimension()) {
      comparisons[k] = comparer.moments(k - 1, values);
      statistics.still_chains[k] = still_chain(*plan.survey.atlas, k - 1, values);
      summary.variables[k].heavy_tailed = plan.survey.atlas->lacks_moment(4, k - 1);
      if (!plan.named.model.mixture.is_gaussian() && !summary.variables[k].heavy_tailed) {
        statistics.kurtoses[k] = kurtosis({values.data(), values.rows() * values.columns()});
      }
      for (std::size_t n = 0; n < kept; ++n) points(n, k - 1) = values.data()[n * stride];
      if (plan.survey.atlas->lacks_moment(2, k - 1)) summary.variables[k].diagnostics.error.reset();
    }
    const std::lock_guard lock(mutex);
    handler.progress("diagnostics", ++done / static_cast<double>(plan.variables()));
  });
  if (kept > 0) comparisons.push_back(comparer.virials(points, stride));
  for (const auto& some : comparisons) std::ranges::copy(some, std::back_inserter(statistics.comparisons));
  if (plan.survey.target) add_exact_values(plan, summary.variables);
  return statistics;
}

}  // namespace

SampleSummary run_sample(const SamplePlan& plan, Draws& draws, const Handler& handler) try {
  SampleSummary summary{
      .chains = run_chains(plan, draws, "sampling", handler), .warnings = plan.warnings, .findings = plan.findings};
  if (const std::optional<Finding> diverged = divergence(plan, summary.chains)) {
    keep_warning(summary, *diverged);
    summary.divergence = summary.warnings.back();
    return summary;
  }
  const DrawStatistics statistics = summarise(plan, draws, summary, handler);
  for (const Finding& warning : judge(plan, statistics, summary)) {
    tell(handler, warning);
    keep_warning(summary, warning);
  }
  std::ranges::copy(left_unchecked(plan, statistics, summary), std::back_inserter(summary.findings));
  summary.unchecked = describe(summary.findings, FindingRole::unchecked);
  return summary;
} catch (const UndefinedEnergy& error) {
  throw annotate_component(error, plan.named);
}

}  // namespace shmc::study
