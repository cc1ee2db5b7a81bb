#include "experiments/study/sample/summary.hpp"

#include <fmt/core.h>
#include <sys/resource.h>
#include <unistd.h>

#include <algorithm>
#include <cmath>
#include <limits>
#include <mutex>

#include "experiments/command/console.hpp"
#include "lib/ensemble/threads.hpp"
#include "shmc/ensemble/moments.hpp"
#include "shmc/error.hpp"

namespace shmc::study {
namespace {

// The thresholds that Vehtari et al. (2021) recommend.
constexpr double largest_healthy_rhat = 1.01;
constexpr double least_healthy_ess = 400;

/// For one variable: its draws, their copies and ranks, and one chain's Fourier transform.
double bytes_to_diagnose(const SampleSettings& settings) {
  return static_cast<double>(settings.draws) * (56 * static_cast<double>(settings.chains) + 100);
}

double usable_memory() {
  rlimit limit{};
  getrlimit(RLIMIT_AS, &limit);
  const double physical = static_cast<double>(sysconf(_SC_PHYS_PAGES)) * static_cast<double>(sysconf(_SC_PAGESIZE));
  return 0.7 * std::min(physical, static_cast<double>(limit.rlim_cur));
}

std::vector<VariableSummary> summarise_variables(const DrawFiles& files, const SampleSettings& settings) {
  const Diagnoser diagnose(settings.chains, settings.draws);
  const double affordable = usable_memory() / 2 / bytes_to_diagnose(settings);
  const double threads = std::clamp<double>(affordable, 1, detail::thread_count(settings.threads));
  std::vector<VariableSummary> variables(files.variables());
  Progress progress;
  std::mutex mutex;
  double done = 0;
  detail::parallel_for(variables.size(), static_cast<unsigned>(threads), [&](std::uint64_t k) {
    const Matrix draws = files.read(k);
    Moments moments;
    for (const double value : std::span(draws.data(), draws.rows() * draws.columns())) moments.add(value);
    variables[k] = {files.variable_name(k), moments.mean, std::sqrt(moments.variance()), {}, diagnose(draws)};
    const std::lock_guard lock(mutex);
    progress.update("diagnostics", ++done / static_cast<double>(variables.size()));
  });
  return variables;
}

/// Batches keep the cost of m regimes at draws + m, where an autocorrelation for each would take draws × m.
std::vector<RegimeSummary> summarise_regimes(const Matrix& visits, std::size_t regimes) {
  const std::size_t total = visits.rows() * visits.columns();
  const std::size_t batches = std::min<std::size_t>(32, total);
  std::vector<Moments> scatter(regimes);
  std::vector<RegimeSummary> summaries(regimes);
  for (std::size_t b = 0; b < batches; ++b) {
    const std::span batch(visits.data() + b * total / batches, visits.data() + (b + 1) * total / batches);
    Vector counts(regimes);
    for (const double regime : batch) ++counts[static_cast<std::size_t>(regime) - 1];
    for (std::size_t i = 0; i < regimes; ++i) {
      scatter[i].add(counts[i] / static_cast<double>(batch.size()));
      summaries[i].share += counts[i];
    }
  }
  for (std::size_t i = 0; i < regimes; ++i) {
    summaries[i].share /= static_cast<double>(total);
    if (scatter[i].variance() > 0) summaries[i].error = scatter[i].standard_error();
  }
  return summaries;
}

void add_exact_values(Summary& summary, const verify::Target& target) {
  double mean_regime = 0;
  for (std::size_t i = 0; i < target.masses.size(); ++i) {
    summary.regimes[i].mass = target.masses[i];
    mean_regime += static_cast<double>(i + 1) * target.masses[i];
  }
  summary.variables[0].exact_mean = mean_regime;
  const Vector mean = target.mean();
  for (std::size_t k = 0; k < mean.size(); ++k) summary.variables[k + 1].exact_mean = mean[k];
}

std::optional<std::string> stuck_chains(const Matrix& visits, const std::vector<RegimeSummary>& regimes) {
  std::vector<std::size_t> stuck;
  for (std::size_t c = 0; c < visits.rows() && regimes.size() > 1; ++c) {
    const bool others_matter = regimes[static_cast<std::size_t>(visits(c, 0)) - 1].mass.value_or(0) < 0.999;
    if (others_matter && std::ranges::min(visits.row(c)) == std::ranges::max(visits.row(c))) stuck.push_back(c);
  }
  if (stuck.empty()) return std::nullopt;
  return fmt::format("{} of {} chains never left their regime (chain {} stayed in regime {})", stuck.size(),
                     visits.rows(), stuck[0] + 1, visits(stuck[0], 0));
}

std::optional<std::string> unvisited_regimes(const std::vector<RegimeSummary>& regimes) {
  const auto missed = [](const RegimeSummary& regime) { return regime.share == 0 ? regime.mass.value_or(0) : 0; };
  double mass = 0;
  for (const RegimeSummary& regime : regimes) mass += missed(regime);
  if (mass < 0.01) return std::nullopt;
  return fmt::format("regimes with {:.0f}% of the mass were never visited (the heaviest is regime {})", 100 * mass,
                     std::ranges::max_element(regimes, {}, missed) - regimes.begin() + 1);
}

/// The step size biases a share a little, hence the allowance beyond the noise.
std::optional<std::string> wrong_share(const std::vector<RegimeSummary>& regimes) {
  for (std::size_t i = 0; i < regimes.size(); ++i) {
    const auto& [share, error, mass] = regimes[i];
    if (!mass && share == 0) return fmt::format("regime {} was never visited, and its mass is unknown", i + 1);
    if (!mass || std::abs(share - *mass) <= 0.02 + 4 * error.value_or(0)) continue;
    return fmt::format(
        "regime {} has {:.3f} of the draws but {:.3f} of the mass: the modes mix slowly, or h is too large", i + 1,
        share, *mass);
  }
  return std::nullopt;
}

std::optional<std::string> high_rhat(std::span<const VariableSummary> variables) {
  const auto rhat = [](const VariableSummary& variable) { return variable.diagnostics.rhat.value_or(0); };
  const auto worst = std::ranges::max_element(variables, {}, rhat);
  if (rhat(*worst) <= largest_healthy_rhat) return std::nullopt;
  return fmt::format("R-hat is {:.3f} for {}, above {}: the chains disagree. Raise --draws or --thin", rhat(*worst),
                     worst->name, largest_healthy_rhat);
}

std::optional<std::string> low_ess(std::span<const VariableSummary> variables) {
  if (!variables[1].diagnostics.ess_bulk) return "there are too few draws for R-hat and ESS";
  const auto ess = [](const VariableSummary& variable) {
    constexpr double none = std::numeric_limits<double>::infinity();
    return std::min(variable.diagnostics.ess_bulk.value_or(none), variable.diagnostics.ess_tail.value_or(none));
  };
  const auto worst = std::ranges::min_element(variables, {}, ess);
  if (ess(*worst) >= least_healthy_ess) return std::nullopt;
  return fmt::format("the ESS is {:.0f} for {}, below {}: errors and R-hat are unreliable. Raise --draws or --thin",
                     ess(*worst), worst->name, least_healthy_ess);
}

void judge(Summary& summary, const Matrix& visits) {
  std::optional<std::string> trapped = stuck_chains(visits, summary.regimes);
  if (!trapped) trapped = unvisited_regimes(summary.regimes);
  if (trapped) {
    summary.modes_mix = false;
    summary.warnings.push_back("the modes do not mix: " + *trapped +
                               ". Errors, R-hat and ESS are withheld, since they would describe only the modes seen. "
                               "A longer run or a larger --rate-scale helps only if the components overlap");
    for (VariableSummary& variable : summary.variables) variable.diagnostics = {};
    for (RegimeSummary& regime : summary.regimes) regime.error.reset();
  } else {
    for (const auto& warning :
         {wrong_share(summary.regimes), high_rhat(summary.variables), low_ess(summary.variables)}) {
      if (warning) summary.warnings.push_back(*warning);
    }
  }
  summary.healthy = summary.warnings.empty();
}

}  // namespace

void require_memory_for_summary(const SampleSettings& settings) {
  if (bytes_to_diagnose(settings) <= usable_memory()) return;
  throw InputError(
      fmt::format("the diagnostics of {} chains of {} draws need {:.1f} GB of memory, and {:.1f} GB can be "
                  "had: take fewer --draws with a larger --thin",
                  settings.chains, settings.draws, bytes_to_diagnose(settings) / 1e9, usable_memory() / 1e9));
}

Summary summarise(const DrawFiles& files, const SampleSettings& settings, std::vector<ChainReport> chains,
                  const Mixture& mixture, const std::optional<verify::Target>& target) {
  Summary summary;
  summary.chains = std::move(chains);
  summary.variables = summarise_variables(files, settings);
  const Matrix visits = files.read(0);
  summary.regimes = summarise_regimes(visits, mixture.regimes());
  if (target) add_exact_values(summary, *target);
  judge(summary, visits);
  return summary;
}

}  // namespace shmc::study
