#include "experiments/command/interrupt.hpp"

#include <atomic>
#include <csignal>
#include <cstdlib>
#include <filesystem>
#include <mutex>
#include <thread>
#include <vector>

#include "experiments/command/console.hpp"

namespace shmc::app {
namespace {

namespace fs = std::filesystem;

std::atomic<int> caught = 0;
std::mutex scratch_mutex;

/// Never destroyed, since the watcher may outlive main.
std::vector<std::string>& scratch_folders() {
  static auto* const folders = new std::vector<std::string>;
  return *folders;
}

void remove_quietly(const std::string& folder) {
  std::error_code ignored;
  fs::remove_all(folder, ignored);
}

void await(sigset_t signals) {
  int signal = 0;
  sigwait(&signals, &signal);
  caught = signal;
  const timespec grace{.tv_sec = 2, .tv_nsec = 0};
  sigtimedwait(&signals, nullptr, &grace);

  const std::lock_guard lock(scratch_mutex);
  for (const std::string& folder : scratch_folders()) remove_quietly(folder);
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

ScratchFolder::ScratchFolder(const std::string& parent) : path_(parent + "/.shmc-unfinished-XXXXXX") {
  const std::lock_guard lock(scratch_mutex);
  if (mkdtemp(path_.data()) == nullptr) throw std::system_error(errno, std::generic_category());
  scratch_folders().push_back(path_);
}

ScratchFolder::~ScratchFolder() {
  const std::lock_guard lock(scratch_mutex);
  remove_quietly(path_);
  std::erase(scratch_folders(), path_);
}

void ScratchFolder::move_files_up() const {
  const std::lock_guard lock(scratch_mutex);
  const fs::path parent = fs::path(path_).parent_path();
  const std::vector<fs::path> files(fs::directory_iterator(path_), fs::directory_iterator{});
  for (const fs::path& file : files) {
    const fs::path target = parent / file.filename();
    if (fs::is_directory(target)) throw std::runtime_error("cannot write " + target.string() + ": it is a folder");
  }
  for (const fs::path& file : files) fs::rename(file, parent / file.filename());
}

}  // namespace shmc::app
