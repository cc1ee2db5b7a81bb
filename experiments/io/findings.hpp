#pragma once

#include <variant>
#include <vector>

#include "shmc/io/value.hpp"
#include "shmc/verify/finding.hpp"

namespace shmc::io {

/// A table with a `kind`, `figures` and `remedies`.
template <typename Kind>
  requires requires(Kind kind) { name(kind); }
Value finding_json(const verify::Finding<Kind>& finding) {
  const auto as_value = [](const auto& figure) { return Value(figure); };
  Value figures = Value::table();
  for (const auto& [key, figure] : finding.figures) figures.set(key, std::visit(as_value, figure));
  Value::List remedies;
  for (const auto& [option, value] : finding.remedies) {
    remedies.push_back(Value::table({{"option", option}, {"value", std::visit(as_value, value)}}));
  }
  return Value::table({{"kind", name(finding.kind)}, {"figures", figures}, {"remedies", remedies}});
}

/// A list of those.
template <typename Kind>
  requires requires(Kind kind) { name(kind); }
Value findings_json(const std::vector<verify::Finding<Kind>>& findings) {
  Value::List entries;
  for (const verify::Finding<Kind>& finding : findings) entries.push_back(finding_json(finding));
  return entries;
}

}  // namespace shmc::io
