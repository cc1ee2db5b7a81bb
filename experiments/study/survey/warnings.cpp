#include "experiments/study/survey/warnings.hpp"

#include <algorithm>
#include <cmath>

#include "experiments/study/rounding.hpp"
#include "experiments/study/step_shares.hpp"
#include "experiments/study/survey/annotate.hpp"
#include "experiments/study/survey/barriers.hpp"

namespace shmc::study {
namespace {

std::pair<Cause, Remedies> exchange_remedy(const Survey& survey) {
  const Rates& rates = survey.model.rates;
  if (rates.scale == 0) return {Cause::zero_rates, {{"rate_scale", rounded(1 / survey.scales.widest, 1)}}};
  // Rates other than the density's are of the order of their scale wherever the components overlap.
  const bool overlapping = rates.family != RateFamily::density && survey.exchange.time * rates.scale < 30;
  if (survey.kind != FrameKind::aligned && !overlapping) return {Cause::little_overlap, {Remedy{"frame", "aligned"}}};
  const double faster = rates.scale * survey.exchange.time / survey.scales.widest;
  if (!std::isfinite(faster)) return {Cause::vanishing_rates, {{"rates", "gibbs"}, {"rate_scale", 1.0}}};
  return {Cause::low_rates, {{"rate_scale", rounded(faster, 1)}}};
}

}  // namespace

std::optional<Finding> slow_exchange(const NamedModel& named, const Survey& survey) {
  const auto& [groups, time] = survey.exchange;
  if (groups.size() < 2) return std::nullopt;
  Vector numbers;
  Vector their_groups;
  for (std::size_t group = 0; group < groups.size(); ++group) {
    for (const std::size_t regime : groups[group]) numbers.push_back(real(named.number(regime)));
    their_groups.resize(numbers.size(), real(group + 1));
  }
  return Finding{FindingKind::slow_exchange,
                 {{"frame", std::string(name(survey.kind))},
                  {"regimes", numbers},
                  {"groups", their_groups},
                  {"exchange_time", time}}};
}

std::optional<Finding> exchange_warning(const NamedModel& named, const Survey& survey) {
  std::optional<Finding> finding = slow_exchange(named, survey);
  if (!finding) return std::nullopt;
  const auto [cause, remedies] = exchange_remedy(survey);
  finding->figures["cause"] = as_figure(cause);
  finding->remedies = remedies;
  return finding;
}

std::optional<std::string> exchange_forecast(const NamedModel& named, const Survey& survey) {
  const std::optional<Finding> finding = exchange_warning(named, survey);
  return finding ? std::optional(describe(*finding)) : std::nullopt;
}

std::optional<Finding> stability_warning(const Survey& survey, const Scheme& scheme, double h) {
  const double limit = survey.stability_limit(scheme);
  // Refreshments can make second moments grow sooner: from √3/2 of Verlet's limit, if they are rare and complete.
  constexpr double safe_share = 0.85;
  if (h < safe_share * limit) return std::nullopt;
  Cause risk = scheme.has_velocity() ? Cause::unbounded_variance : Cause::inflated_spread;
  if (h >= limit) risk = Cause::divergence;
  if (scheme.is_adjusted()) risk = Cause::rejections;
  return Finding{FindingKind::unstable_step,
                 {{"scheme", scheme.name()}, {"h", h}, {"limit", limit}, {"cause", as_figure(risk)}},
                 {{"h", rounded(step_shares(scheme).accurate * limit, 2)}}};
}

// A friction of one over the width: half of critical damping, which suits squares as well as means.
double suited_refresh_rate(const Survey& survey) {
  return rounded(1 / (friction({1, survey.model.refreshment.angle}) * survey.scales.widest), 2);
}

std::optional<Finding> refreshment_warning(const Survey& survey) {
  const Model& model = survey.model;
  const double widest = survey.scales.widest;
  const Remedy suited{"refresh_rate", rounded(suited_refresh_rate(survey), 1)};
  if (model.refreshment.rate == 0) return Finding{FindingKind::no_refreshment, {}, {suited}};
  // The paper's example takes 5 widths to relax, and critical damping takes 1.
  if (oscillator_relaxation_time(model.refreshment, widest) < 50 * widest) return std::nullopt;
  return Finding{FindingKind::unsuited_refreshment,
                 {{"refresh_rate", model.refreshment.rate}, {"width", widest}},
                 {suited, {"rate_scale", rounded(std::max(model.rates.scale, 1 / widest), 1)}}};
}

std::vector<Finding> mixing_findings(const NamedModel& named) try {
  const Survey found = survey(named.model, FrameKind::original, summarise_mixture(named));
  std::vector<Finding> findings;
  if (auto warning = exchange_warning(named, found)) findings.push_back(*warning);
  if (auto warning = refreshment_warning(found)) findings.push_back(*warning);
  if (found.scales.barrier_delay > severe_barrier_delay) {
    findings.push_back({FindingKind::barriers, {{"barrier_delay", found.scales.barrier_delay}}});
    add_highest_barrier(findings.back(), named, *found.atlas);
  }
  return findings;
} catch (const UndefinedEnergy& error) {
  throw annotate_component(error, named);
}

std::vector<std::string> mixing_forecast(const NamedModel& named) {
  return describe(mixing_findings(named), FindingRole::warning);
}

}  // namespace shmc::study
