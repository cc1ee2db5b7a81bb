#include "shmc/model/cancellation.hpp"

#include <utility>

namespace shmc {
namespace {

thread_local Canceller* this_threads_canceller = nullptr;

}  // namespace

Canceller* Canceller::current() { return this_threads_canceller; }

Canceller::Scope::Scope(Canceller* canceller) : outer_(std::exchange(this_threads_canceller, canceller)) {}

Canceller::Scope::~Scope() { this_threads_canceller = outer_; }

void cancellation_point() {
  if (Canceller* canceller = Canceller::current()) canceller->poll();
}

}  // namespace shmc
