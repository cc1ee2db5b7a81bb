#pragma once

#include <nanobind/nanobind.h>

// Each function adds one part to the module `shmc._core`, whose only caller is the package around it.

namespace shmc::python {

void bind_errors(nanobind::module_& module);
void bind_kernel(nanobind::module_& module);
void bind_verdict(nanobind::module_& module);

}  // namespace shmc::python
