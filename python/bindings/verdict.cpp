#include "shmc/verify/verdict.hpp"

#include <nanobind/stl/map.h>
#include <nanobind/stl/string.h>
#include <nanobind/stl/string_view.h>
#include <nanobind/stl/variant.h>
#include <nanobind/stl/vector.h>

#include "python/bindings/bindings.hpp"

namespace shmc::python {
namespace {

/// The arguments of Python's `Finding`.
template <typename Kind>
  requires std::is_enum_v<Kind>
nanobind::tuple finding_fields(const verify::Finding<Kind>& finding) {
  nanobind::dict remedies;
  for (const auto& [option, value] : finding.remedies) remedies[option.c_str()] = value;
  return nanobind::make_tuple(verify::name(finding.kind), finding.figures, remedies);
}

nanobind::list suggestion_fields(const verify::Verdict& verdict) {
  nanobind::list all;
  for (const auto& suggestion : verdict.suggestions) all.append(finding_fields(suggestion));
  return all;
}

}  // namespace

void bind_verdict(nanobind::module_& module) {
  using verify::Verdict;
  nanobind::class_<Verdict>(module, "Verdict")
      .def_ro("name", &Verdict::name)
      .def_ro("subject", &Verdict::subject)
      .def_ro("claim", &Verdict::claim)
      .def_prop_ro("outcome", [](const Verdict& verdict) { return verify::name(verdict.outcome); })
      .def_ro("detail", &Verdict::detail)
      .def_ro("estimate", &Verdict::estimate)
      .def_ro("expected", &Verdict::expected)
      .def_ro("low", &Verdict::low)
      .def_ro("high", &Verdict::high)
      .def_ro("detectable", &Verdict::detectable)
      .def_ro("p_value", &Verdict::p_value)
      .def_ro("false_alarm", &Verdict::false_alarm)
      .def_ro("seed", &Verdict::seed)
      .def_ro("advice", &Verdict::advice)
      .def_prop_ro("reason", [](const Verdict& verdict) { return finding_fields(verdict.finding); })
      .def_prop_ro("suggestions", suggestion_fields);
}

}  // namespace shmc::python
