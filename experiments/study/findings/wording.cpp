// The sentence for each kind of finding. Figures are kept at full precision, and are rounded here.

#include "experiments/study/findings/wording.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <cmath>

#include "experiments/study/findings/findings.hpp"
#include "experiments/study/rounding.hpp"
#include "experiments/study/survey/energy_probe.hpp"
#include "experiments/study/survey/warnings.hpp"

namespace shmc::study {
namespace {

/// A longer mixing time is worded as "never".
constexpr double longest_quoted_time = 1e15;

/// A finding's figures by name, and its remedies in one spelling.
class Figures {
 public:
  Figures(const Finding& finding, Spelling spelling) : finding_(finding), spelling_(spelling) {}

  [[nodiscard]] bool has(std::string_view key) const { return finding_.figures.contains(key); }
  [[nodiscard]] double operator[](std::string_view key) const { return get<double>(key); }
  [[nodiscard]] const std::string& name(std::string_view key) const { return get<std::string>(key); }
  [[nodiscard]] const Vector& list(std::string_view key) const { return get<Vector>(key); }
  [[nodiscard]] bool has_cause(Cause cause) const { return verify::FindingValue(name("cause")) == as_figure(cause); }
  [[nodiscard]] std::string_view cause() const { return cause_in_words(name("cause")); }

  [[nodiscard]] const Remedies& remedies() const { return finding_.remedies; }
  [[nodiscard]] std::string exact_options() const { return spell(remedies(), spelling_); }
  [[nodiscard]] std::string options() const { return spell_briefly(remedies(), spelling_); }
  [[nodiscard]] std::string option(std::string_view name) const { return spell_name(name, spelling_); }
  [[nodiscard]] std::string option(std::string name, std::string word) const {
    return spell(Remedies{{std::move(name), std::move(word)}}, spelling_);
  }

 private:
  template <typename T>
    requires std::constructible_from<verify::FindingValue, T>
  [[nodiscard]] const T& get(std::string_view key) const {
    const auto found = finding_.figures.find(key);
    if (found != finding_.figures.end() && std::holds_alternative<T>(found->second)) return std::get<T>(found->second);
    throw InputError(fmt::format("a finding of the kind {} needs the figure {}", study::name(finding_.kind), key));
  }

  const Finding& finding_;
  Spelling spelling_;
};

std::string and_more(double count) { return count > 0 ? fmt::format(" and {} more", count) : ""; }

/// "40 s", "7 min", "3 h" or "20 days".
std::string run_duration(double seconds) {
  if (seconds < 100) return fmt::format("{:g} s", rounded(seconds, 1));
  if (seconds < 6000) return fmt::format("{:g} min", rounded(seconds / 60, 1));
  if (seconds < 3e5) return fmt::format("{:g} h", rounded(seconds / 3600, 1));
  return fmt::format("{:g} days", rounded(seconds / 86400, 1));
}

/// A study's duration is timed and not predicted, so it has more digits.
std::string study_duration(double seconds) {
  if (seconds < 100) return run_duration(seconds);
  if (seconds < 6000) return fmt::format("{:.0f} min", seconds / 60);
  return fmt::format("{:g} h", rounded(seconds / 3600, 2));
}

// The model and the step size.

std::string barriers_in_words(const Figures& f) {
  if (!f.has("barrier_component")) return "barriers within a component";
  return fmt::format("barriers within a component (the highest is in component {}, at x = {})", f["barrier_component"],
                     in_words(f.list("barrier_position")));
}

/// "{1, 3}, {2}", cut short if long.
std::string groups_in_words(const Figures& f) {
  constexpr std::size_t max_shown = 6;
  const Vector& regimes = f.list("regimes");
  const Vector& groups = f.list("groups");
  const std::size_t count = groups.empty() ? 0 : static_cast<std::size_t>(groups.back());
  std::vector<std::string> lists;
  for (std::size_t group = 1; group <= std::min(count, max_shown); ++group) {
    Vector members;
    for (std::size_t n = 0; n < regimes.size(); ++n) {
      if (groups.at(n) == real(group)) members.push_back(regimes[n]);
    }
    const std::string rest = and_more(real(members.size()) - max_shown);
    members.resize(std::min(members.size(), max_shown));
    lists.push_back(fmt::format("{{{}{}}}", fmt::join(members, ", "), rest));
  }
  return fmt::format("{}{}", fmt::join(lists, ", "), and_more(real(count) - max_shown));
}

/// The options of a healthy run of `sample`, which end most of its warnings.
std::string better_run(const Figures& f) {
  constexpr double worth_saying = 60;  // seconds
  constexpr std::string_view split =
      "each well a component of its own, or add hotter copies of the component, with U / 2, U / 4 and so on: only a "
      "switch jumps a barrier";
  const bool barriers = f.has("remedy_barrier_delay");
  if (barriers && f.remedies().empty()) return fmt::format("No practical run crosses the barriers. Give {}", split);
  std::string advice = "Try " + f.exact_options();
  if (const double seconds = f["remedy_seconds"]; seconds > worth_saying) {
    advice += fmt::format(", which takes some {} of processor time", run_duration(seconds));
  }
  return barriers ? fmt::format("{}. Better, give {}", advice, split) : advice;
}

std::string word_slow_exchange(const Figures& f) {
  const double time = f["exchange_time"];
  return fmt::format("in the {} frame the regimes exchange readily only within the groups {}, which {}. {}",
                     f.name("frame"), groups_in_words(f),
                     time < longest_quoted_time
                         ? fmt::format("need a time of about {:g} or more to mix", rounded(time, 2))
                         : "practically never mix",
                     f.has("cause") ? fmt::format("{} {}", f.cause(), f.options()) : better_run(f));
}

std::string word_unstable_step(const Figures& f) {
  return fmt::format("h = {} is {} the stability limit of {} on this model, h = {:.4g}: {}. Try {}", f["h"],
                     f["h"] < f["limit"] ? "close to" : "past", f.name("scheme"), f["limit"], f.cause(), f.options());
}

std::string stiffest_place(const Figures& f) { return fmt::format("x[{}] = {:.3g}", f["coordinate"], f["position"]); }

/// "x[2]", or "x[2] and 3 more".
std::string heavy_coordinates(const Figures& f) {
  return fmt::format("x[{}]{}", f["coordinate"], and_more(f["coordinates"] - 1));
}

std::string word_infinite_variance(const Figures& f) {
  return fmt::format(
      "there is no {} for {}: in component {} the mass beyond t falls only as t^-{:.2g}. Chains cross such a tail "
      "slowly, and only quantiles well within it can be trusted. Write x{} as sinh of a new coordinate, whose tails "
      "are light, and subtract that coordinate's log cosh from the energy",
      f["lowest_infinite_moment"] == 1 ? "mean or variance" : "variance", heavy_coordinates(f), f["component"],
      f["tail_index"], f["coordinate"]);
}

// A run of `sample`.

std::string with_better_run(const Figures& f, const std::string& fault) { return fault + ". " + better_run(f); }

std::string modes_do_not_mix(const Figures& f, const std::string& sign) {
  return with_better_run(f, "the modes do not mix: " + sign +
                                ". Errors, R-hat and ESS are withheld, since they would describe only the modes seen");
}

std::string likely_cause_in_words(const Figures& f) {
  return f.has_cause(Cause::barriers) ? fmt::format("{} {}", f.cause(), barriers_in_words(f)) : std::string(f.cause());
}

/// The decimals at which a statistic and its exact value must differ.
int telling_decimals(const Figures& f, const std::string& statistic) {
  const double difference = std::abs(f[statistic] - f[statistic + "_exact"]);
  return static_cast<int>(std::clamp(2 - std::floor(std::log10(difference)), 0.0, 300.0));
}

std::string within_regime(const Figures& f, const std::string& statistic) {
  return f.has(statistic + "_regime") ? fmt::format(" within regime {}", f[statistic + "_regime"]) : "";
}

std::string word_disagreement(const Figures& f) {
  std::vector<std::string> parts;
  for (const std::string moment : {"mean", "spread"}) {
    if (!f.has(moment)) continue;
    const int decimals = telling_decimals(f, moment);
    parts.push_back(fmt::format("the {} of {}{} is wrong: {:.{}f}, where the exact value is {:.{}f}", moment,
                                f.name(moment + "_variable"), within_regime(f, moment), f[moment], decimals,
                                f[moment + "_exact"], decimals));
  }
  if (f.has("mass")) {
    parts.push_back(fmt::format("regime {} has {:.3g} of the draws but {:.3g} of the mass", f["mass_regime"], f["mass"],
                                f["mass_exact"]));
  }
  if (f.has("virial")) {
    parts.push_back(fmt::format(
        "the draws{} are out of balance with the force: in standard coordinates the mean of x ∂U/∂x is {:.{}f} {}, "
        "where every density has 1",
        within_regime(f, "virial"), f["virial"], telling_decimals(f, "virial"),
        f.has("virial_variable") ? "for " + f.name("virial_variable") : "over all coordinates"));
  }
  return with_better_run(f, fmt::format("{}. The likely cause: {}", fmt::join(parts, "; "), likely_cause_in_words(f)));
}

std::string word_biased_step(const Figures& f) {
  const double bias = f["spread_bias"];
  return with_better_run(f, "h is too large: it makes the spread in the narrowest direction of a component wrong " +
                                (std::isfinite(bias) ? fmt::format("by about {:+.0f}%", 100 * bias) : "without bound"));
}

std::string word_shorter_than_mixing(const Figures& f) {
  const double mixing = f["mixing_time"];
  const std::string need = mixing < longest_quoted_time ? fmt::format("about {:g}", rounded(mixing, 2)) : "for ever";
  return with_better_run(f,
                         fmt::format("the chains ran for a time of {:g} in all, and the model needs {} to mix once: {}",
                                     rounded(f["time"], 2), need, likely_cause_in_words(f)));
}

std::string word_not_converged(const Figures& f) {
  std::vector<std::string> parts;
  if (f.has("rhat")) {
    parts.push_back(fmt::format("R-hat is {:.3f} for {}, above {}: the chains disagree", f["rhat"],
                                f.name("rhat_variable"), f["rhat_limit"]));
  }
  if (f.has("ess")) {
    parts.push_back(fmt::format("the ESS is {:.0f} for {}, below {}: the run is too short for its errors to be trusted",
                                f["ess"], f.name("ess_variable"), f["ess_limit"]));
  }
  return with_better_run(f, fmt::format("{}", fmt::join(parts, "; ")));
}

std::string word_no_exact_moments(const Figures& f) {
  return fmt::format(
      "the {}means and spreads, since no exact values could be found, and any well that a search from the centres "
      "missed. Only the Gaussian components' own moments, the others' balance with their force, the chains' "
      "convergence and {} were judged",
      f["masses_known"] != 0 ? "" : "masses, ", f["adjusted"] != 0 ? "their acceptance" : "the predicted bias of h");
}

// A bias study.

std::string row_label(const Figures& f) { return fmt::format("{}, h = {}", f.name("scheme"), f["h"]); }

std::string observable_tail(const Figures& f) {
  return fmt::format(
      "in component {} the mass beyond t along x[{}] falls only as t^-{:.2g}. Try a bounded one, such as {}",
      f["component"], f["coordinate"], f["tail_index"], f.options());
}

/// A sign of the initial transient, and how to outlast it.
std::string with_longer_wait(const Figures& f, const std::string& sign) {
  const std::string barriers =
      f.has("barrier_delay") ? "The chains seldom cross the " + barriers_in_words(f) + ". " : "";
  if (f.remedies().empty()) return fmt::format("{}. {}Give each well a component of its own", sign, barriers);
  const bool frame_alone = f.remedies().size() == 1 && f.remedies()[0].option == "frame";
  return fmt::format("{}. {}Try {}{}", sign, barriers, f.options(),
                     frame_alone ? ", with its own default step sizes and times" : "");
}

std::string mixing_pace(const Figures& f) {
  if (!(f["mixing_time"] < longest_quoted_time)) return "the chain practically never mixes";
  return fmt::format("mixing takes a time of {:g} or more", rounded(f["mixing_time"], 2));
}

std::string when_stopped_early(const Figures& f, const std::string& sign) {
  return with_longer_wait(
      f, fmt::format("{}: {} may be too short to forget the start: at time {:g}, {}", f.name("scheme"),
                     f.has("burn_in") ? "the burn-in" : fmt::format("T = {:g}", f["time"]), f["early_time"], sign));
}

std::string word_recommendation_withheld(const Figures& f) {
  return fmt::format("{}: no step size is recommended, since {}{}", f.name("scheme"), f.cause(),
                     f.remedies().empty() ? "" : ". Try " + f.exact_options());
}

std::string word_frame_changed(const Figures& f) {
  const std::string cause =
      f.has("exchange_time")
          ? word_slow_exchange(f)
          : fmt::format(
                "in the original frame the step must suit a width of {:.2g}, and mixing takes a time of about {:g}",
                f["width"], rounded(f["mixing_time"], 2));
  return fmt::format(
      "note: {}.\nSo no step size is recommended in the original frame. This study runs with {}, and its step sizes "
      "and times hold only with that flag.",
      cause, f.option("frame", f.name("chosen_frame")));
}

}  // namespace

std::string describe(const Finding& finding, Spelling spelling) {
  using enum FindingKind;
  const Figures f(finding, spelling);
  switch (finding.kind) {
    case slow_exchange: return word_slow_exchange(f);
    case no_refreshment:
      return "the refreshment rate is 0, so the energy never changes and the chain need not converge to the target: "
             "try " +
             f.options();
    case unsuited_refreshment:
      return fmt::format(
          "the refreshment rate {:g} does not suit components of width {:.3g}, so mixing is slow: try {}",
          f["refresh_rate"], f["width"], f.options());
    case barriers:
      return fmt::format("{} slow its mixing about {:g} times. Give each well a component of its own",
                         barriers_in_words(f), rounded(f["barrier_delay"], 1));
    case unstable_step: return word_unstable_step(f);
    case funnel_neck:
      return fmt::format(
          "component {} is {:g} times as stiff where {} as in its bulk, as in the neck of a funnel or at a steep wall. "
          "No one step size suits both, and the chains may miss what is stiffer still. Write it in coordinates of even "
          "scale: for a hierarchical model, the non-centred ones",
          f["component"], rounded(f["curvature_ratio"], 1), stiffest_place(f));
    case outlying_mass:
      return fmt::format(
          "component {} has some {:.0f}% of its mass far outside the part about its centre, where a chain may never "
          "go. Give that part a component of its own",
          f["component"], rounded(100 * f["share"], 1));
    case infinite_variance: return word_infinite_variance(f);

    case chains_diverged:
      return with_better_run(f, fmt::format("{} of {} chains diverged (chain {} by step {}), because h is too large",
                                            f["diverged"], f["chains"], f["chain"], f["step"]));
    case unstable_proposals:
      return with_better_run(
          f,
          fmt::format("h is too large for part of the target, which the chains may have missed: {} proposals blew up",
                      f["proposals"]));
    case low_acceptance:
      return with_better_run(
          f, fmt::format("h is too large: a chain accepted only {:.0f}% of its steps", 100 * f["acceptance"]));
    case stuck_chain:
      return with_better_run(
          f, fmt::format("chain {} is stuck: {} does not move, because {}", f["chain"], f.name("variable"), f.cause()));
    case trapped_chains:
      return modes_do_not_mix(f, fmt::format("{} of {} chains never left their regime (chain {} stayed in regime {})",
                                             f["trapped"], f["chains"], f["chain"], f["regime"]));
    case unvisited_regime:
      return modes_do_not_mix(f, fmt::format("regime {} was never visited, and its mass is unknown", f["regime"]));
    case unvisited_mass:
      return modes_do_not_mix(
          f, fmt::format("regimes with {:g}% of the mass were never visited (the heaviest is regime {})",
                         rounded(100 * f["mass"], 2), f["regime"]));
    case disagreement: return word_disagreement(f);
    case biased_step: return word_biased_step(f);
    case shorter_than_mixing: return word_shorter_than_mixing(f);
    case uncertain_spread:
      return with_better_run(
          f, fmt::format("a seldom visited well, tail or regime carries much of a spread, which a run of "
                         "this length may miss by {:.0f}%",
                         100 * std::min(f["relative_error"], 1.0)));
    case too_few_draws: return with_better_run(f, "there are too few draws for R-hat and ESS");
    case not_converged: return word_not_converged(f);

    case no_exact_moments: return word_no_exact_moments(f);
    case unchecked_neck:
      return fmt::format("the mass of component {} beyond {}, where it may be too stiff for the step", f["component"],
                         stiffest_place(f));
    case infinite_kurtosis:
      return fmt::format(
          "the spread of {}. Its tails have no fourth moment, so the draws' spread is erratic, and mostly too small",
          heavy_coordinates(f));
    case imprecise_spreads:
      return fmt::format("the spreads, to better than a standard error of about {:g}%. For 1%, take {}",
                         rounded(100 * f["relative_error"], 1), f.exact_options());

    case no_exact_target:
      return "there is no exact target: quadrature, which a formula or a component that is not Gaussian needs, reaches "
             "three dimensions at most, and only if it converges. The order comes from differences between step sizes";
    case observable_without_variance:
      return fmt::format("the observable {} has no variance, so errors from samples do not hold: {}",
                         f.name("observable"), observable_tail(f));
    case few_trajectories:
      return fmt::format("with fewer than {} trajectories the standard errors are themselves uncertain. Try {}",
                         f["min_trajectories"], f.exact_options());
    case trajectories_diverged:
      return fmt::format("{}: {} of {} trajectories diverged, so there is no estimate. Try {}", row_label(f),
                         f["diverged"], f["trajectories"], f.options());
    case observable_overflow: return row_label(f) + ": the observable overflows, so there is no estimate";
    case accuracy_not_met:
      return fmt::format("{}, h = {:g}: the solver aimed at an error of {:.1e} and reached {:.1e} ({}). It can meet {}",
                         f.name("scheme"), f["h"], f["accuracy"], f["error"], f.name("method"), f.options());
    case time_too_short:
      return with_longer_wait(f,
                              fmt::format("T = {:g} is too short to forget the start: {}", f["time"], mixing_pace(f)));
    case stationarity_out_of_reach:
      return with_longer_wait(f, "no practical run reaches the stationary law that is solved for: " + mixing_pace(f));
    case start_regime_kept: return when_stopped_early(f, "every trajectory is still in the regime where it began");
    case unsettled_mass:
      return when_stopped_early(
          f, fmt::format("regime {} holds {:.3f} of the trajectories against a mass of {:.3f}, so the "
                         "modes mix slowly or not at all",
                         f["regime"], f["share"], f["mass"]));
    case unsettled_mean:
      return when_stopped_early(
          f, fmt::format("the mean still differs from the estimate by {:.2g} ± {:.2g}", f["difference"], f["error"]));
    case persistent_bias:
      return with_longer_wait(
          f, fmt::format("{}: the bias does not fall with h: {:.2g} ± {:.2g} of it stays as h → 0. That is "
                         "memory of the start, not discretisation",
                         f.name("scheme"), f["bias"], f["error"]));
    case slope_not_asymptotic:
      return fmt::format("{}: the slope {:.2f} is not yet asymptotic: the order as h → 0 is {}. To see it, try {}",
                         f.name("scheme"), f["slope"], f["order"], f.options());
    case recommendation_withheld: return word_recommendation_withheld(f);
    case recommendation_unsupported:
      return fmt::format("{}: these rows cannot support a recommendation. Try {}", f.name("scheme"), f.options());
    case limited_by_fit:
      return fmt::format("{}: the error of the fit, more than bias, limits the recommended h. Try {}", f.name("scheme"),
                         f.options());
    case limited_by_noise:
      return fmt::format("{}: sampling error, more than bias, limits the recommended h. It may rise with {}",
                         f.name("scheme"), f.exact_options());

    case tuned: return "tuned: " + f.exact_options();
    case long_run: return "the run should take some " + run_duration(f["seconds"]);
    case long_study:
      return fmt::format("note: the whole study takes about {}, for a time of {:g} where mixing takes {:g}",
                         study_duration(f["seconds"]), f["time"], rounded(f["mixing_time"], 2));
    case frame_changed: return word_frame_changed(f);

    case out_of_memory:
      return fmt::format(
          "the diagnostics of {} chains of {} draws need {:.1f} GB of memory, and {:.1f} GB can be had: take fewer {} "
          "with a larger {}",
          f["chains"], f["draws"], f["bytes"] / 1e9, f["available_bytes"] / 1e9, f.option("draws"), f.option("thin"));
    case observable_without_mean:
      return fmt::format("the observable {} has no mean: {}", f.name("observable"), observable_tail(f));
    case accuracy_needs_spectral: return fmt::format("{} applies only to {}", f.option("accuracy"), f.options());
    case spectral_does_not_sample:
      return fmt::format("{} samples nothing, so it takes neither {} nor {}", f.option("method", "spectral"),
                         f.option("burn_in"), f.option("trajectories"));
    case burn_in_needs_time_average: return fmt::format("{} applies only to {}", f.option("burn_in"), f.options());
    case beyond_solver: return fmt::format("Use {} or {}, which sample", f.option("method", "ensemble"), f.options());
  }
  throw InputError("unknown kind of finding");
}

std::vector<std::string> describe(std::span<const Finding> findings, FindingRole wanted, Spelling spelling) {
  std::vector<std::string> sentences;
  for (const Finding& finding : findings) {
    if (role(finding.kind) == wanted) sentences.push_back(describe(finding, spelling));
  }
  return sentences;
}

}  // namespace shmc::study
