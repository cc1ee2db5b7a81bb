#pragma once

#include <gtest/gtest.h>
#include <sys/wait.h>

#include <chrono>
#include <csignal>
#include <functional>
#include <random>
#include <string>
#include <thread>

#include "experiments/command/tests/support/program.hpp"

namespace shmc::test {

inline std::string seed_from_environment() {
  const char* text = std::getenv("SHMC_SEED");
  return text == nullptr ? "1" : text;
}

/// Four rows whose last block is not full, then the shorter ensembles that test whether the start is forgotten.
inline std::string study(const std::string& trajectories) {
  return "bias " + shipped("paper.toml") + "--scheme SEBES,langevin --h 0.9,0.57 --time 50 --json --seed " +
         seed_from_environment() + " --trajectories " + trajectories;
}

inline bool has_ended(pid_t process) {
  siginfo_t info{};
  waitid(P_PID, static_cast<id_t>(process), &info, WEXITED | WNOHANG | WNOWAIT);
  return info.si_pid != 0;
}

/// Returns once the checkpoint "saved" holds more blocks than `before` did, or the process has ended.
inline void await_progress(const Sandbox& sandbox, pid_t process, const std::string& before) {
  while (!has_ended(process)) {
    const std::string now = sandbox.read("saved");
    if (now != before && now.find("\"mean\"") != std::string::npos) return;
    std::this_thread::sleep_for(std::chrono::milliseconds(2));
  }
}

/// Starts the run again and again, and each time kills `victim(process)` at a random moment after it has saved some
/// progress. The first kill comes at once, so at least one meets an unfinished run.
inline void kill_repeatedly(const Sandbox& sandbox, int times, const std::function<pid_t(int attempt)>& start,
                            const std::function<pid_t(pid_t)>& victim) {
  std::mt19937_64 random(std::stoull(seed_from_environment()));
  for (int attempt = 0; attempt < times; ++attempt) {
    const std::string before = sandbox.read("saved");
    const pid_t process = start(attempt);
    await_progress(sandbox, process, before);
    if (attempt > 0) std::this_thread::sleep_for(std::chrono::microseconds(random() % 200'000));
    if (!has_ended(process)) kill(victim(process), SIGKILL);
    const Result result = sandbox.wait(process);
    if (attempt > 0 && result.status == 0) return;
    ASSERT_EQ(result.status, 128 + SIGKILL) << "attempt " << attempt << ": " << result.err;
  }
}

}  // namespace shmc::test
