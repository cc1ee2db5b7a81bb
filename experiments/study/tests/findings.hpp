#pragma once

#include <algorithm>
#include <ostream>
#include <stdexcept>
#include <vector>

#include "shmc/study/finding.hpp"

namespace shmc::study {

inline void PrintTo(FindingKind kind, std::ostream* out) { *out << name(kind); }

inline std::vector<FindingKind> kinds_of(const std::vector<Finding>& findings) {
  std::vector<FindingKind> kinds(findings.size());
  std::ranges::transform(findings, kinds.begin(), &Finding::kind);
  return kinds;
}

/// Throws if there is none.
inline Finding first_of(const std::vector<Finding>& findings, FindingKind kind) {
  const auto found = std::ranges::find(findings, kind, &Finding::kind);
  if (found == findings.end()) throw std::out_of_range("no finding of the kind " + std::string(name(kind)));
  return *found;
}

inline double number_in(const Finding& finding, const std::string& figure) {
  return std::get<double>(finding.figures.at(figure));
}

}  // namespace shmc::study
