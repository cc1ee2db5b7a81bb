#pragma once

#include <nanobind/nanobind.h>

#include <atomic>
#include <chrono>
#include <concepts>
#include <exception>
#include <mutex>
#include <thread>

#include "shmc/model/cancellation.hpp"
#include "shmc/study/handler.hpp"

namespace shmc::python {

/// One long call from Python. It runs without the GIL, and Ctrl-C or an exception in a callback stops all its threads.
///
///     return LibraryCall().run([&] { ...; LibraryCall::current().in_python([&] { callback(); }); ... });
class LibraryCall final : public Canceller {
 public:
  /// `listener` is a `shmc._session.Listener`, which must outlive the call.
  explicit LibraryCall(nanobind::handle listener = {}) : listener_(listener) {}

  /// The call that this thread works for.
  static LibraryCall& current();

  /// Releases the GIL for `work`. If a callback or a signal handler raised, so does this, whatever `work` made of it.
  template <std::invocable Work>
  auto run(Work work) {
    const Scope scope(this);
    try {
      const GilRelease release(*this);
      return work();
    } catch (...) {
      if (raised_) std::rethrow_exception(raised_);
      throw;
    }
  }

  /// From any thread of `run`: calls `action` with the GIL, and never two at once. Its result must be no Python object.
  template <std::invocable Action>
  auto in_python(Action action) {
    const std::scoped_lock one_at_a_time(mutex_);
    if (stopped_) throw CallbackRaised{};
    const GilHold hold(*this);
    try {
      return parking_at_shutdown(action);
    } catch (...) {
      raised_ = std::current_exception();
      stopped_ = true;
      throw CallbackRaised{};
    }
  }

  /// Speaks to the listener, from within `run`.
  [[nodiscard]] study::Handler handler();

  [[nodiscard]] bool on_calling_thread() const { return std::this_thread::get_id() == caller_; }

  void poll() override;

 private:
  /// No `std::exception`, so that no library turns it into a verdict or a retry.
  struct CallbackRaised {};

  /// Once Python has begun to shut down, it ends any other thread that asks for the GIL by unwinding its stack, and in
  /// C++ frames that aborts the process. So such a thread sleeps until the process ends, as it does from Python 3.14.
  void park_if_shutting_down() const;

  /// For whatever may take the GIL, which Python code does at any moment. The unwinding goes no further than this
  /// frame.
  template <std::invocable Action>
  [[gnu::noinline]] std::invoke_result_t<Action> parking_at_shutdown(Action action) const {
    struct ParkOnExit {
      const LibraryCall& call;
      ~ParkOnExit() { call.park_if_shutting_down(); }
    };
    park_if_shutting_down();
    const ParkOnExit guard{*this};
    return action();
  }

  struct GilRelease {
    explicit GilRelease(const LibraryCall& owner) : call(owner) {}
    ~GilRelease() {
      call.parking_at_shutdown([this] { PyEval_RestoreThread(state); });
    }
    const LibraryCall& call;
    PyThreadState* state = PyEval_SaveThread();
  };

  struct GilHold {
    explicit GilHold(const LibraryCall& owner) : call(owner) {}
    ~GilHold() {
      call.parking_at_shutdown([this] { PyGILState_Release(state); });
    }
    const LibraryCall& call;
    PyGILState_STATE state = call.parking_at_shutdown([] { return PyGILState_Ensure(); });
  };

  nanobind::handle listener_;
  bool began_in_shutdown_ = Py_IsInitialized() == 0;  // as from a __del__, on the one thread that may still run Python
  std::thread::id caller_ = std::this_thread::get_id();
  std::mutex mutex_;
  std::atomic<bool> stopped_ = false;
  std::exception_ptr raised_;
  std::chrono::steady_clock::time_point next_signal_check_{};
  std::chrono::steady_clock::time_point next_update_{};
};

}  // namespace shmc::python
