#include "experiments/command/tests/support/program.hpp"

#include <spawn.h>
#include <sys/wait.h>
#include <unistd.h>

#include <array>
#include <stdexcept>

namespace shmc::test {
namespace {

std::string for_shell(const std::string& word) {
  std::string quoted = "'";
  for (const char c : word) quoted += c == '\'' ? std::string("'\\''") : std::string(1, c);
  return quoted + "'";
}

}  // namespace

Result Sandbox::run(const std::string& arguments, const std::string& before) const {
  return wait(start(arguments, before));
}

pid_t Sandbox::start(const std::string& arguments, const std::string& before) const {
  std::array<std::string, 3> words{"sh", "-c",
                                   "cd " + for_shell(path("")) + " && exec >.out 2>.err </dev/null; " + before +
                                       " exec " + for_shell(SHMC_PROGRAM) + " " + arguments};
  std::array<char*, 4> argv{words[0].data(), words[1].data(), words[2].data(), nullptr};
  pid_t process = 0;
  if (posix_spawn(&process, "/bin/sh", nullptr, nullptr, argv.data(), environ) != 0) {
    throw std::runtime_error("cannot start /bin/sh");
  }
  return process;
}

Result Sandbox::wait(pid_t process) const {
  int status = 0;
  if (waitpid(process, &status, 0) < 0) throw std::runtime_error("cannot wait for the program");
  return {WIFEXITED(status) ? WEXITSTATUS(status) : 128 + WTERMSIG(status), read(".out"), read(".err")};
}

std::string input(const std::string& name) {
  return "'" + source_path("experiments/command/tests/inputs/" + name) + "' ";
}

std::string shipped(const std::string& name) { return for_shell(source_path("experiments/models/" + name)) + " "; }

}  // namespace shmc::test
