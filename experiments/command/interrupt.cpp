#include "experiments/command/interrupt.hpp"

#include <atomic>
#include <csignal>
#include <cstdlib>
#include <thread>

#include "experiments/command/console.hpp"
#include "shmc/io/folder.hpp"

namespace shmc::app {
namespace {

std::atomic<int> caught = 0;

void await(sigset_t signals) {
  int signal = 0;
  sigwait(&signals, &signal);
  caught = signal;
  const timespec grace{.tv_sec = 2, .tv_nsec = 0};
  sigtimedwait(&signals, nullptr, &grace);

  io::ScratchFolder::abandon_all();
  const Interrupted interrupted(signal);
  report_error(interrupted.what());
  std::_Exit(interrupted.status());
}

}  // namespace

void watch_signals() {
  // A closed pipe or a file-size limit then fails the write, which is reported.
  std::signal(SIGPIPE, SIG_IGN);
  std::signal(SIGXFSZ, SIG_IGN);

  sigset_t signals;
  sigemptyset(&signals);
  sigaddset(&signals, SIGINT);
  sigaddset(&signals, SIGTERM);
  struct sigaction hang_up {};
  sigaction(SIGHUP, nullptr, &hang_up);
  if (hang_up.sa_handler != SIG_IGN) sigaddset(&signals, SIGHUP);  // nohup keeps its meaning
  pthread_sigmask(SIG_BLOCK, &signals, nullptr);
  std::thread(await, signals).detach();
}

void throw_if_interrupted() {
  if (const int signal = caught; signal != 0) throw Interrupted(signal);
}

}  // namespace shmc::app
