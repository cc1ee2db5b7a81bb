#include <nanobind/stl/optional.h>
#include <nanobind/stl/vector.h>

#include "python/bindings/bindings.hpp"
#include "python/bindings/folder.hpp"
#include "python/bindings/options.hpp"
#include "shmc/io/publish.hpp"
#include "shmc/io/words.hpp"
#include "shmc/verify/registry.hpp"

namespace shmc::python {
namespace {

namespace nb = nanobind;
using io::Verification;
using CheckNames = std::vector<std::string>;

std::vector<verify::Check> chosen_checks(const std::optional<CheckNames>& only) {
  if (!only) return verify::model_checks();
  return reading("only", [&] {
    CheckNames names;
    for (const std::string& list : *only) {
      for (const std::string_view word : io::split_list(list)) names.push_back(io::parse_check(word));
    }
    return verify::checks_named(names);
  });
}

/// Makes each case report, as it begins, the share of the cases that are done.
void report_progress(std::vector<verify::Check>& checks, const study::Handler& handler) {
  struct CaseCount {
    double planned = 0;
    double begun = 0;
  };
  const auto count = std::make_shared<CaseCount>();
  for (verify::Check& check : checks) {
    check.cases = [count, &handler, name = check.name, plain = check.cases](const verify::Candidate& candidate) {
      std::vector<verify::Case> cases = plain(candidate);
      for (verify::Case& experiment : cases) {
        ++count->planned;
        experiment.run = [count, &handler, name, run = experiment.run](const verify::Budget& budget) {
          handler.progress(name, count->begun++ / count->planned);
          return run(budget);
        };
      }
      return cases;
    };
  }
}

Verification verify_model(const study::NamedModel& named, const std::optional<CheckNames>& only,
                          const Keywords& options, nb::handle listener) {
  Verification found{named, read_options<verify::Budget>(options)};
  std::vector<verify::Check> checks = chosen_checks(only);
  LibraryCall call(listener);
  const study::Handler handler = call.handler();
  report_progress(checks, handler);
  call.run([&] {
    found.findings = study::mixing_findings(named);
    found.warnings = describe(found.findings, study::FindingRole::warning);
    for (const study::Finding& finding : found.findings) handler.finding(finding);
    found.verdicts = run_checks(checks, verify::library_candidate(named.model), found.budget);
  });
  return found;
}

std::string summary_in_keywords(Verification found) {
  found.warnings = warnings_in_keywords(found.findings);
  return io::verify_summary(found);
}

void save_verification(const Verification& found, const nb::bytes& path, nb::handle listener) {
  save_in(path, listener, [&](io::OutputFolder& folder, const study::Handler&) { io::publish(folder, found); });
}

}  // namespace

void bind_verify(nb::module_& module) {
  using namespace nb::literals;
  nb::class_<Verification>(module, "Verification")
      .def_ro("verdicts", &Verification::verdicts)
      .def("text", summary_in_keywords)
      .def("json", [](const Verification& found) { return io::to_json(io::verify_json(found)); })
      .def("save", save_verification);
  module.def("verify_model", verify_model, "model"_a, "only"_a.none(), "options"_a, "listener"_a);
}

}  // namespace shmc::python
