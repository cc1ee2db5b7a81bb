#include "verify/stats/conclusion.hpp"

#include <utility>

namespace shmc::verify {

void conclude(Verdict& verdict, Conclusion conclusion) {
  verdict.outcome = outcome_of(conclusion.finding.kind);
  verdict.finding = std::move(conclusion.finding);
  verdict.detail = std::move(conclusion.text);
}

void qualify(Verdict& verdict, const Conclusion& qualification) {
  if (qualification.finding.kind != VerdictKind::unspecified) reclassify(verdict, qualification.finding.kind);
  for (const auto& [name, value] : qualification.finding.figures) verdict.finding.figures[name] = value;
  verdict.detail = qualification.text + verdict.detail;
}

void reclassify(Verdict& verdict, VerdictKind kind) {
  verdict.finding.kind = kind;
  verdict.outcome = outcome_of(kind);
}

void advise(Verdict& verdict, Suggestion suggestion) {
  verdict.advice += (verdict.suggestions.empty() ? "" : "\n") + suggestion.text;
  verdict.suggestions.push_back(std::move(suggestion.finding));
}

void withdraw_advice(Verdict& verdict) {
  verdict.advice.clear();
  verdict.suggestions.clear();
}

std::string_view aspect_of(const Verdict& verdict) {
  const auto found = verdict.finding.figures.find("aspect");
  return found == verdict.finding.figures.end() ? std::string_view() : std::get<std::string>(found->second);
}

void set_aspect(Verdict& verdict, std::string_view aspect) {
  if (!aspect.empty()) verdict.finding.figures["aspect"] = std::string(aspect);
}

}  // namespace shmc::verify
