#include "shmc/verify/verdict.hpp"

#include <cmath>

#include <fmt/format.h>

namespace shmc::verify {

std::string_view name(Outcome outcome) {
  switch (outcome) {
    case Outcome::pass: return "pass";
    case Outcome::fail: return "fail";
    case Outcome::inconclusive: return "inconclusive";
    case Outcome::not_applicable: break;
  }
  return "not applicable";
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
