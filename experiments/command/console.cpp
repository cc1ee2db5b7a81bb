#include "experiments/command/console.hpp"

#include <fmt/format.h>
#include <unistd.h>

#include <atomic>
#include <cerrno>
#include <chrono>
#include <cstdio>
#include <memory>
#include <mutex>
#include <optional>
#include <system_error>

#include "experiments/command/interrupt.hpp"

namespace shmc::app {
namespace {

std::atomic<bool> is_muted = false;
std::atomic<bool> progress_shown = false;
std::mutex error_mutex;
std::string last_error;

void clear_progress() {
  if (progress_shown.exchange(false)) std::fputs("\r\033[K", stderr);
}

void tell(std::string_view prefix, std::string_view message) {
  clear_progress();
  std::fputs(fmt::format("{}{}\n", prefix, message).c_str(), stderr);
}

double now() { return std::chrono::duration<double>(std::chrono::steady_clock::now().time_since_epoch()).count(); }

std::string duration(double seconds) {
  if (seconds < 100) return fmt::format("{:.0f} s", seconds);
  if (seconds < 6000) return fmt::format("{:.0f} min", seconds / 60);
  return fmt::format("{:.1f} h", seconds / 3600);
}

}  // namespace

void mute() { is_muted = true; }
bool muted() { return is_muted; }

void print(std::string_view text) {
  if (muted()) return;
  clear_progress();
  if (std::fwrite(text.data(), 1, text.size(), stdout) != text.size() || std::fflush(stdout) != 0) {
    throw std::system_error(errno, std::generic_category(), "cannot write to standard output");
  }
}

void deliver(std::string_view text, const std::function<void()>& save) {
  try {
    print(text);
  } catch (const std::system_error&) {
    save();
    throw;
  }
  save();
}

void note(std::string_view message) {
  if (!muted()) tell("", message);
}

void warn(std::string_view message) {
  if (!muted()) tell("warning: ", message);
}

void report_error(std::string_view message) {
  if (!muted()) return tell("shmc: ", message);
  const std::scoped_lock lock(error_mutex);
  last_error = message;
}

std::string held_error() {
  const std::scoped_lock lock(error_mutex);
  return last_error;
}

Progress::Progress() : started_(now()), next_report_(started_ + 2) {}
Progress::~Progress() { clear_progress(); }

void Progress::update(std::string_view label, double fraction) {
  throw_if_interrupted();
  const double time = now();
  if (muted() || time < next_report_ || !(fraction > 0 && fraction < 1)) return;
  const double elapsed = time - started_;
  const std::string line =
      fmt::format("{:3.0f}%, {} left: {}", 100 * fraction, duration(elapsed * (1 - fraction) / fraction), label);
  if (isatty(STDERR_FILENO) != 0) {
    std::fputs(fmt::format("\r{:.78}\033[K", line).c_str(), stderr);
    progress_shown = true;
    next_report_ = time + 0.2;
  } else {
    note(line);
    next_report_ = time + 10 + elapsed / 10;  // a log grows only as the logarithm of the run time
  }
}

study::Handler console_handler() {
  const auto shown = std::make_shared<std::optional<Progress>>();
  const auto progress = [shown](std::string_view task, double fraction) {
    if (fraction == 0 || !*shown) shown->emplace();
    (*shown)->update(task, fraction);
  };
  return {.progress = progress, .warning = warn, .note = note};
}

}  // namespace shmc::app
