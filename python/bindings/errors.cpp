// The libraries' exceptions as Python's. nanobind translates the standard ones, such as bad_alloc.

#include <string>
#include <system_error>

#include "python/bindings/bindings.hpp"
#include "shmc/io/figure.hpp"
#include "shmc/study/finding.hpp"
#include "shmc/verify/solver.hpp"

namespace shmc::python {
namespace {

namespace nb = nanobind;

/// It may quote a file, in any encoding.
nb::object decoded(const std::string& message) {
  return nb::steal(PyUnicode_DecodeUTF8(message.data(), static_cast<Py_ssize_t>(message.size()), "replace"));
}

nb::object message_of(const std::exception& error) { return decoded(error.what()); }
nb::object message_of(const study::SettingError& error) { return decoded(error.message(study::Spelling::keywords)); }

template <class Error>
void translate_to(nb::object type) {
  const auto translate = [](const std::exception_ptr& thrown, void* payload) {
    try {
      std::rethrow_exception(thrown);
    } catch (const Error& error) {
      PyErr_SetObject(static_cast<PyObject*>(payload), message_of(error).ptr());
    }
  };
  nb::register_exception_translator(translate, type.release().ptr());
}

/// OSError picks its subclass, such as PermissionError, by the number.
void translate_system_error(const std::exception_ptr& thrown, void* /*payload*/) {
  try {
    std::rethrow_exception(thrown);
  } catch (const std::system_error& error) {
    PyErr_SetObject(PyExc_OSError, nb::make_tuple(error.code().value(), message_of(error)).ptr());
  }
}

}  // namespace

void bind_errors(nb::module_& /*module*/) {
  const nb::module_ errors = nb::module_::import_("shmc._errors");
  nb::register_exception_translator(translate_system_error);
  translate_to<io::PlotError>(errors.attr("PlotError"));
  translate_to<InputError>(errors.attr("InputError"));
  // The latest is tried first, so a subclass follows its base.
  translate_to<study::SettingError>(errors.attr("InputError"));
  translate_to<verify::spectral::Unsolvable>(errors.attr("UnsolvableError"));
}

}  // namespace shmc::python
