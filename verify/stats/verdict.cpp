#include "shmc/verify/verdict.hpp"

#include <cmath>

#include <fmt/format.h>

namespace shmc::verify {
namespace {

struct VerdictKindTraits {
  std::string_view name;
  Outcome outcome;
};

VerdictKindTraits traits_of(VerdictKind kind) {
  using enum Outcome;
  switch (kind) {
    case VerdictKind::within_noise: return {"within-noise", pass};
    case VerdictKind::within_tolerance: return {"within-tolerance", pass};
    case VerdictKind::condition_holds: return {"condition-holds", pass};
    case VerdictKind::no_lower_order: return {"no-lower-order", pass};
    case VerdictKind::marginal_order: return {"marginal-order", pass};
    case VerdictKind::beyond_noise: return {"beyond-noise", fail};
    case VerdictKind::beyond_tolerance: return {"beyond-tolerance", fail};
    case VerdictKind::lower_order: return {"lower-order", fail};
    case VerdictKind::diverged: return {"diverged", fail};
    case VerdictKind::frozen: return {"frozen", fail};
    case VerdictKind::threw: return {"threw", fail};
    case VerdictKind::too_few_samples: return {"too-few-samples", inconclusive};
    case VerdictKind::rounding: return {"rounding", inconclusive};
    case VerdictKind::slow_mixing: return {"slow-mixing", inconclusive};
    case VerdictKind::suspect: return {"suspect", inconclusive};
    case VerdictKind::unresolved: return {"unresolved", inconclusive};
    case VerdictKind::bias_falls_slowly: return {"bias-falls-slowly", inconclusive};
    case VerdictKind::bias_levels_off: return {"bias-levels-off", inconclusive};
    case VerdictKind::step_size_altered: return {"step-size-altered", inconclusive};
    case VerdictKind::aborted: return {"aborted", inconclusive};
    case VerdictKind::outside_assumptions: return {"outside-assumptions", not_applicable};
    case VerdictKind::nothing_to_check: return {"nothing-to-check", not_applicable};
    case VerdictKind::no_oracle: return {"no-oracle", not_applicable};
    case VerdictKind::too_slow_to_solve: return {"too-slow-to-solve", not_applicable};
    case VerdictKind::refused: return {"refused", not_applicable};
    case VerdictKind::unspecified: break;
  }
  return {"unspecified", inconclusive};
}

}  // namespace

std::string_view name(Outcome outcome) {
  switch (outcome) {
    case Outcome::pass: return "pass";
    case Outcome::fail: return "fail";
    case Outcome::inconclusive: return "inconclusive";
    case Outcome::not_applicable: break;
  }
  return "not applicable";
}

std::string_view name(VerdictKind kind) { return traits_of(kind).name; }

Outcome outcome_of(VerdictKind kind) { return traits_of(kind).outcome; }

std::string_view name(AdviceKind kind) {
  switch (kind) {
    case AdviceKind::unhandled_input: return "unhandled-input";
    case AdviceKind::numerical_fault: return "numerical-fault";
    case AdviceKind::wrong_gradient: return "wrong-gradient";
    case AdviceKind::state_not_updated: return "state-not-updated";
    case AdviceKind::reused_variates: return "reused-variates";
    case AdviceKind::wrong_variates: return "wrong-variates";
    case AdviceKind::wrong_substep: return "wrong-substep";
    case AdviceKind::wrong_switching: return "wrong-switching";
    case AdviceKind::wrong_acceptance: return "wrong-acceptance";
    case AdviceKind::wrong_dynamics: return "wrong-dynamics";
    case AdviceKind::step_size_ignored: return "step-size-ignored";
    case AdviceKind::more_samples: return "more-samples";
    case AdviceKind::weaker_promise: return "weaker-promise";
    case AdviceKind::exact_step_size: return "exact-step-size";
    case AdviceKind::longer_steps: return "longer-steps";
    case AdviceKind::repeat: break;
  }
  return "repeat";
}

std::string describe(const Verdict& verdict) {
  std::string line = fmt::format("{:<14} {}", name(verdict.outcome), verdict.name);
  if (!verdict.subject.empty()) line += fmt::format(" [{}]", verdict.subject);
  if (!verdict.claim.empty()) line += fmt::format(" ({})", verdict.claim);
  line += ": " + verdict.detail;
  if (!std::isnan(verdict.estimate)) line += fmt::format(" = {:.6g}", verdict.estimate);
  if (verdict.low < verdict.high) {
    const std::string low = fmt::format("{:.6g}", verdict.low);
    const std::string high = fmt::format("{:.6g}", verdict.high);
    if (low != high) line += fmt::format(" in [{}, {}]", low, high);
  }
  if (!std::isnan(verdict.expected)) line += fmt::format(", expected {:.6g}", verdict.expected);
  if (!std::isnan(verdict.detectable)) line += fmt::format(", sees {:.2g}", verdict.detectable);
  if (!std::isnan(verdict.p_value)) line += fmt::format(", p = {:.2g}", verdict.p_value);
  if (!verdict.advice.empty()) line += "\n" + verdict.advice;
  return line;
}

}  // namespace shmc::verify
