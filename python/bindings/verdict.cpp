#include "shmc/verify/verdict.hpp"

#include <nanobind/stl/string.h>
#include <nanobind/stl/string_view.h>

#include "python/bindings/bindings.hpp"

namespace shmc::python {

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
      .def_ro("advice", &Verdict::advice);
}

}  // namespace shmc::python
