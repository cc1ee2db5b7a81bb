#include "experiments/study/survey/warnings.hpp"

#include <algorithm>
#include <cmath>
#include <locale>
#include <sstream>

#include <fmt/format.h>
#include <fmt/ranges.h>

#include "experiments/study/survey/barriers.hpp"
#include "experiments/study/survey/blame.hpp"

namespace shmc::study {
namespace {

/// "{1, 3}", cut short if long.
std::string listed(const NamedModel& named, const std::vector<std::size_t>& regimes) {
  constexpr std::size_t max_shown = 6;
  std::vector<std::size_t> numbers;
  for (std::size_t n = 0; n < std::min(regimes.size(), max_shown); ++n) numbers.push_back(named.number(regimes[n]));
  const std::string rest = regimes.size() > max_shown ? fmt::format(" and {} more", regimes.size() - max_shown) : "";
  return fmt::format("{{{}{}}}", fmt::join(numbers, ", "), rest);
}

std::string exchange_cure(const Survey& survey) {
  const Rates& rates = survey.model.rates;
  if (rates.scale == 0)
    return fmt::format("The rates are 0: try --rate-scale {:g}", rounded(1 / survey.scales.widest, 1));
  // Rates other than the density's are of the order of their scale wherever the components overlap.
  const bool overlapping = rates.family != RateFamily::density && survey.exchange.time * rates.scale < 30;
  if (survey.kind != FrameKind::aligned && !overlapping)
    return "The components hardly overlap: sample with --frame aligned";
  const double faster = rates.scale * survey.exchange.time / survey.scales.widest;
  if (!std::isfinite(faster)) return "The rates vanish: try --rates gibbs --rate-scale 1";
  return fmt::format("The rates are low: try --rate-scale {:g}", rounded(faster, 1));
}

}  // namespace

std::optional<std::string> slow_exchange(const NamedModel& named, const Survey& survey) {
  constexpr std::size_t max_shown = 6;
  const auto& [groups, time] = survey.exchange;
  if (groups.size() < 2) return std::nullopt;
  std::vector<std::string> lists;
  for (std::size_t g = 0; g < std::min(groups.size(), max_shown); ++g) lists.push_back(listed(named, groups[g]));
  const std::string rest = groups.size() > max_shown ? fmt::format(" and {} more", groups.size() - max_shown) : "";
  const std::string pace =
      time < 1e15 ? fmt::format("need a time of about {:g} or more to mix", rounded(time, 2)) : "practically never mix";
  return fmt::format("in the {} frame the regimes exchange readily only within the groups {}{}, which {}",
                     name(survey.kind), fmt::join(lists, ", "), rest, pace);
}

std::optional<std::string> exchange_forecast(const NamedModel& named, const Survey& survey) {
  const std::optional<std::string> forecast = slow_exchange(named, survey);
  return forecast ? std::optional(*forecast + ". " + exchange_cure(survey)) : std::nullopt;
}

std::string scheme_flag(const Scheme& scheme) {
  const char* quote = scheme.name().find('(') == std::string::npos ? "" : "'";
  return fmt::format("--scheme {0}{1}{0}", quote, scheme.name());
}

std::optional<std::string> stability_warning(const Survey& survey, const Scheme& scheme, double h) {
  const double limit = survey.stability_limit(scheme);
  // Refreshments can make second moments grow sooner: from √3/2 of Verlet's limit, if they are rare and complete.
  constexpr double safe_share = 0.85;
  if (h < safe_share * limit) return std::nullopt;
  std::string_view risk = scheme.is_langevin() ? "the spread is far too wide" : "the variance may be infinite";
  if (h >= limit) risk = "expect trajectories to diverge";
  if (scheme.is_adjusted()) risk = "many steps will be rejected";
  return fmt::format("h = {} is {} the stability limit of {} on this model, h = {:.4g}: {}. Try --h {:g}", h,
                     h < limit ? "close to" : "past", scheme.name(), limit, risk,
                     rounded((scheme.is_langevin() ? 0.02 : 0.14) * limit, 2));
}

// A friction of one over the width: half of critical damping, which suits squares as well as means.
double suited_refresh_rate(const Survey& survey) {
  return rounded(1 / (friction({1, survey.model.refreshment.angle}) * survey.scales.widest), 2);
}

std::optional<std::string> refreshment_warning(const Survey& survey) {
  const Model& model = survey.model;
  const double widest = survey.scales.widest;
  const double suited = rounded(suited_refresh_rate(survey), 1);
  if (model.refreshment.rate == 0) {
    return fmt::format(
        "the refreshment rate is 0, so the energy never changes and the chain need not converge to the target: try "
        "--refresh-rate {:g}",
        suited);
  }
  // The paper's example takes 5 widths to relax, and critical damping takes 1.
  if (oscillator_relaxation_time(model.refreshment, widest) < 50 * widest) return std::nullopt;
  return fmt::format(
      "the refreshment rate {:g} does not suit components of width {:.3g}, so mixing is slow: try --refresh-rate {:g} "
      "--rate-scale {:g}",
      model.refreshment.rate, widest, suited, rounded(std::max(model.rates.scale, 1 / widest), 1));
}

std::vector<std::string> mixing_forecast(const NamedModel& named) try {
  const Survey found = survey(named.model, FrameKind::original, chart(named));
  std::vector<std::string> warnings;
  if (auto warning = exchange_forecast(named, found)) warnings.push_back(*warning);
  if (auto warning = refreshment_warning(found)) warnings.push_back(*warning);
  if (found.scales.barrier_delay > 100) {
    warnings.push_back(fmt::format("{} slow its mixing about {:g} times. Give each well a component of its own",
                                   barriers_in_words(named, *found.atlas), rounded(found.scales.barrier_delay, 1)));
  }
  return warnings;
} catch (const UndefinedValue& error) {
  throw with_component(error, named);
}

double rounded(double value, int digits) {
  if (!std::isfinite(value)) return value;
  std::istringstream text(fmt::format("{:.{}g}", value, digits));
  text.imbue(std::locale::classic());
  text >> value;
  return value;
}

}  // namespace shmc::study
