#pragma once

#include <nanobind/nanobind.h>

// Each function adds one part to the module `shmc._core`, whose only caller is the package around it.

namespace shmc::python {

void bind_bias(nanobind::module_& module);
void bind_errors(nanobind::module_& module);
void bind_kernel(nanobind::module_& module);
void bind_model(nanobind::module_& module);
void bind_sample(nanobind::module_& module);
void bind_solver(nanobind::module_& module);
void bind_verdict(nanobind::module_& module);
void bind_verify(nanobind::module_& module);

}  // namespace shmc::python
