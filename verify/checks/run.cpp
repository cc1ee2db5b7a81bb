// Choosing entries of the registry, and running them.

#include <algorithm>
#include <set>

#include <fmt/format.h>

#include "shmc/error.hpp"
#include "shmc/model/cancellation.hpp"
#include "shmc/verify/model.hpp"
#include "shmc/verify/registry.hpp"

namespace shmc::verify {
namespace {

/// The part of its samples that a check takes of this model. A step costs about m d² for the rates, beside a fixed
/// part.
double effort(const Model& model) {
  const auto d = static_cast<double>(model.mixture.dimension());
  const auto m = static_cast<double>(model.mixture.regimes());
  const bool pairwise = model.rates.custom || !traits(model.rates.family).by_destination;
  const double per_regime = d * d + 4 * d + 20 + (pairwise ? 4 * m : 0);
  return std::min(1.0, 150 / (m * per_regime));
}

std::uint64_t samples_for(const Cost& cost, double wanted, const Model& model) {
  const double floor = std::min(wanted, static_cast<double>(cost.least));
  return static_cast<std::uint64_t>(std::max(wanted * effort(model), floor));
}

struct ScheduledCase {
  std::string key;  ///< of its streams
  Cost cost;
  Case experiment;

  [[nodiscard]] bool samples() const { return cost.size * experiment.size > 0; }
};

std::vector<ScheduledCase> plan(std::span<const Check> checks, const Candidate& candidate) {
  validate(candidate.model);
  std::set<std::string> sampler_names;
  for (const Sampler& sampler : candidate.samplers) sampler_names.insert(sampler.name);
  if (sampler_names.empty() || sampler_names.size() < candidate.samplers.size()) {
    throw InputError("a candidate needs at least one sampler, and a different name for each");
  }
  std::vector<ScheduledCase> jobs;
  for (const Check& check : checks) {
    for (Case& experiment : check.cases(candidate)) {
      std::string key = fmt::format("{}/{}", check.name, experiment.variant);
      if (std::ranges::count(jobs, key, &ScheduledCase::key) > 0)
        throw InputError("the case " + key + " is given twice");
      jobs.push_back({std::move(key), check.cost, std::move(experiment)});
    }
  }
  if (jobs.empty()) throw InputError("there is no check to run on this candidate");
  return jobs;
}

bool answers_to(const Check& check, std::string_view wanted) {
  return check.name == wanted || std::ranges::count(check.parts, wanted) > 0;
}

template <std::predicate<Check> Predicate>
std::vector<Check> checks_where(Predicate wanted) {
  std::vector<Check> chosen;
  std::ranges::copy_if(registry(), std::back_inserter(chosen), wanted);
  return chosen;
}

}  // namespace

std::string_view name(Need need) {
  switch (need) {
    case Need::flight: return "E";
    case Need::kick: return "B";
    case Need::switching: return "S";
    case Need::langevin: return "Langevin";
    case Need::drift: return "A";
    case Need::refreshment: return "R";
    case Need::thermostat: return "O";
    case Need::own_words: return "its words";
    case Need::any_word: return "any word";
  }
  throw InputError("unknown need");
}

Candidate library_candidate(const Model& model) {
  Candidate candidate{model, {}, std::vector<Scheme>(standard_words.begin(), standard_words.end())};
  for (const std::string& path : available_paths()) {
    if (path == "scalar" || resolve_path(model) != "scalar") candidate.samplers.push_back(library_sampler(path));
  }
  return candidate;
}

std::vector<Check> model_checks() {
  return checks_where([](const Check& check) { return !check.needs_promise; });
}

std::vector<Check> checks_named(const std::vector<std::string>& names) {
  if (names.empty()) throw InputError("no check is named");
  for (const std::string& wanted : names) {
    if (std::ranges::any_of(registry(), [&](const Check& check) { return answers_to(check, wanted); })) continue;
    std::string known;
    for (const Check& check : registry()) known.append(known.empty() ? "" : ", ").append(check.name);
    throw InputError(fmt::format("unknown check '{}'; the checks are {}", wanted, known));
  }
  return checks_where([&](const Check& check) {
    return std::ranges::any_of(names, [&](const std::string& wanted) { return answers_to(check, wanted); });
  });
}

std::vector<Check> checks_needing_only(const std::vector<Need>& offered) {
  const auto is_offered = [&](Need need) { return std::ranges::count(offered, need) > 0; };
  return checks_where([&](const Check& check) {
    return !check.needs_promise && !check.needs.empty() && std::ranges::all_of(check.needs, is_offered);
  });
}

std::vector<Verdict> run_checks(std::span<const Check> checks, const Candidate& candidate, const Budget& budget,
                                const std::function<void(const Verdict&)>& on_verdict) {
  // Here, since a check would report this refusal as the model's.
  if (!(budget.false_alarm > 1e-90 && budget.false_alarm < 1)) {
    throw InputError("a false-alarm rate must lie between 1e-90 and 1");
  }
  const std::vector<ScheduledCase> jobs = plan(checks, candidate);
  const std::size_t shares =
      std::max<std::size_t>(static_cast<std::size_t>(std::ranges::count_if(jobs, &ScheduledCase::samples)), 1);
  std::vector<Verdict> verdicts;
  for (const ScheduledCase& job : jobs) {
    cancellation_point();
    const double wanted = job.cost.size * job.experiment.size * static_cast<double>(budget.samples);
    const Budget share = budget.share(shares, job.key).with_samples(samples_for(job.cost, wanted, candidate.model));
    for (Verdict& verdict : job.experiment.run(share)) {
      verdict.seed = budget.seed;
      if (!job.experiment.variant.empty()) verdict.finding.figures["variant"] = job.experiment.variant;
      if (on_verdict) on_verdict(verdict);
      verdicts.push_back(std::move(verdict));
    }
  }
  return verdicts;
}

bool upheld(std::span<const Verdict> verdicts) {
  return std::ranges::none_of(verdicts, &Verdict::failed) && std::ranges::any_of(verdicts, &Verdict::passed);
}

std::vector<Verdict> verify_model(const Model& model, const Budget& budget,
                                  const std::function<void(const Verdict&)>& on_verdict) {
  return run_checks(model_checks(), library_candidate(model), budget, on_verdict);
}

}  // namespace shmc::verify
