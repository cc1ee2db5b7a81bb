#include <nanobind/stl/string_view.h>

#include "python/bindings/bindings.hpp"
#include "shmc/io/model_file.hpp"

NB_MODULE(_core, module) {
  using namespace shmc::python;
  // A traceback or another library's cache may hold our objects until the process ends.
  nanobind::set_leak_warnings(false);
  module.attr("version") = shmc::io::version();
  bind_errors(module);
  bind_verdict(module);
  bind_kernel(module);
  bind_model(module);
  bind_sample(module);
  bind_bias(module);
  bind_solver(module);
  bind_verify(module);
}
