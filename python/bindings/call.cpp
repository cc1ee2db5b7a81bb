#include "python/bindings/call.hpp"

#include <nanobind/stl/string_view.h>

#include <stdexcept>

namespace shmc::python {
namespace {

/// Taking the GIL from a busy thread costs 5 ms, so it is taken seldom.
constexpr std::chrono::milliseconds between_visits(100);

}  // namespace

LibraryCall& LibraryCall::current() {
  auto* call = dynamic_cast<LibraryCall*>(Canceller::current());
  if (call == nullptr) throw std::logic_error("a Python callback was reached outside LibraryCall::run");
  return *call;
}

void LibraryCall::park_if_shutting_down() const {
  while (Py_IsInitialized() == 0 && !began_in_shutdown_) std::this_thread::sleep_for(std::chrono::hours(1));
}

void LibraryCall::poll() {
  park_if_shutting_down();  // so that no thread still computes when static objects are destroyed
  if (stopped_) throw CallbackRaised{};
  if (!on_calling_thread() || std::chrono::steady_clock::now() < next_signal_check_) return;
  in_python([this] {
    if (PyErr_CheckSignals() != 0) throw nanobind::python_error();
    if (listener_) listener_.attr("refresh")();
  });
  next_signal_check_ = std::chrono::steady_clock::now() + between_visits;
}

study::Handler LibraryCall::handler() {
  const auto update = [this](std::string_view task, double fraction) {
    poll();
    if (fraction > 0 && std::chrono::steady_clock::now() < next_update_) return;
    in_python([&] { listener_.attr("update")(task, fraction); });
    next_update_ = std::chrono::steady_clock::now() + between_visits;
  };
  const auto tell = [this](const study::Finding& finding) {
    const std::string text = describe(finding, study::Spelling::keywords);
    const char* method = role(finding.kind) == study::FindingRole::note ? "note" : "warning";
    in_python([&] { listener_.attr(method)(std::string_view(text)); });
  };
  return {.progress = update, .finding = tell};
}

}  // namespace shmc::python
