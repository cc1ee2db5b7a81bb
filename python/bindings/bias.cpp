#include "python/bindings/bindings.hpp"
#include "python/bindings/folder.hpp"
#include "python/bindings/options.hpp"
#include "shmc/io/bias_report.hpp"
#include "shmc/io/publish.hpp"

namespace shmc::python {
namespace {

namespace nb = nanobind;
using study::BiasStudy;

BiasStudy study_bias(const study::NamedModel& named, const std::string& observable, Keywords options,
                     nb::handle listener) {
  study::Executor executor;
  if (const auto threads = options.extract("threads")) {
    executor.threads = reading("threads", [&] { return io::parse_threads(threads.mapped()); });
  }
  auto settings = read_options<study::BiasSettings>(options);
  settings.observable = io::parse_quantity(observable, named);
  LibraryCall call(listener);
  return call.run([&] { return study::study_bias(named, settings, call.handler(), executor); });
}

void save_study(const BiasStudy& found, const nb::bytes& path, nb::handle listener) {
  save_in(path, listener, [&](io::OutputFolder& folder, const study::Handler&) { io::publish(folder, found); });
}

}  // namespace

void bind_bias(nb::module_& module) {
  nb::class_<BiasStudy>(module, "BiasStudy")
      .def_prop_ro("warnings", [](const BiasStudy& found) { return warnings_in_keywords(found.findings); })
      .def("text", [](const BiasStudy& found) { return io::bias_report(found, study::Spelling::keywords); })
      .def("json", [](const BiasStudy& found) { return io::to_json(io::bias_json(found)); })
      .def("save", save_study);
  module.def("study_bias", study_bias);
}

}  // namespace shmc::python
