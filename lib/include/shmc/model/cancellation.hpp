#pragma once

namespace shmc {

/// A way to stop work that reports no progress, such as a solve or a check. While a `Scope` lives, the long loops on
/// its thread, and on the threads that `parallel_for` starts from it, call `poll`.
class Canceller {
 public:
  virtual ~Canceller() = default;

  /// Throws to stop the work, and from then on at every call. The exception should not derive from `std::exception`,
  /// which a check may take for its subject's failure. Threads call it concurrently and very often.
  virtual void poll() = 0;

  /// This thread's, or null.
  static Canceller* current();

  /// Makes a canceller, or none, this thread's for as long as it lives.
  class Scope {
   public:
    explicit Scope(Canceller* canceller);
    ~Scope();
    Scope(const Scope&) = delete;
    Scope& operator=(const Scope&) = delete;

   private:
    Canceller* outer_;
  };
};

/// Polls this thread's canceller, if it has one.
void cancellation_point();

}  // namespace shmc
