#include <algorithm>
#include <vector>

#include <fmt/format.h>

#include "shmc/io/verify_report.hpp"

namespace shmc::io {
namespace {

using verify::Outcome;
using verify::Verdict;

/// The names of the verdicts that are `wanted`, once each, with commas.
template <std::predicate<Verdict> Predicate>
std::string names_where(std::span<const Verdict> verdicts, Predicate wanted) {
  std::vector<std::string_view> seen;
  std::string names;
  for (const Verdict& verdict : verdicts) {
    if (!wanted(verdict) || std::ranges::count(seen, verdict.name) > 0) continue;
    names += (seen.empty() ? "" : ", ") + verdict.name;
    seen.emplace_back(verdict.name);
  }
  return names;
}

bool gave_up_on_slow_mixing(const Verdict& verdict) {
  return verdict.finding.kind == verify::VerdictKind::too_slow_to_solve;
}

std::string slow_mixing(std::span<const Verdict> verdicts) {
  const std::string names = names_where(verdicts, gave_up_on_slow_mixing);
  if (names.empty()) return "";
  const auto decay = std::ranges::find(verdicts, "decay-rate", &Verdict::name);
  const bool measured = decay != verdicts.end() && decay->estimate > 0;
  return fmt::format(
      "The chain mixes slowly on this model{}, so these were not checked: {}.\n"
      "A pass says that the steps are right, not that a run will be long enough to find the right masses.\n",
      measured ? fmt::format(" (its mixing time is about {:.2g})", 1 / decay->estimate) : "", names);
}

}  // namespace

std::string list_of_checks(std::span<const verify::Check> checks) {
  std::string text;
  for (const verify::Check& check : checks) {
    text += fmt::format("{:<27} {} ({})\n", check.name, check.statement,
                        check.needs_promise ? "with a promise" : check.claim);
    for (const std::string_view part : check.parts) text += fmt::format("  {}\n", part);
  }
  return text;
}

Value checks_json(std::span<const verify::Check> checks) {
  Value::List entries;
  for (const verify::Check& check : checks) {
    Value::List needs;
    for (const verify::Need need : check.needs) needs.emplace_back(name(need));
    entries.push_back(Value::table({{"name", check.name},
                                    {"claim", check.claim},
                                    {"statement", check.statement},
                                    {"oracle", check.oracle},
                                    {"needs", needs},
                                    {"cost", check.cost.size},
                                    {"parts", Value::List(check.parts.begin(), check.parts.end())},
                                    {"needs_promise", check.needs_promise}}));
  }
  return Value::table({{"checks", entries}});
}

std::string undecided(std::span<const Verdict> verdicts) {
  const auto line = [&](std::string_view lead, Outcome outcome) {
    const std::string names = names_where(verdicts, [&](const Verdict& verdict) { return verdict.outcome == outcome; });
    return names.empty() ? "" : fmt::format("{}: {}.\n", lead, names);
  };
  return line("Inconclusive, so not established", Outcome::inconclusive) +
         line("Not applicable, in whole or in part", Outcome::not_applicable) + slow_mixing(verdicts);
}

}  // namespace shmc::io
