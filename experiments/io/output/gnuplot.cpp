#include <fcntl.h>
#include <fmt/format.h>
#include <spawn.h>
#include <sys/wait.h>
#include <unistd.h>

#include <cerrno>
#include <csignal>
#include <cstdio>
#include <cstring>
#include <fstream>
#include <optional>
#include <sstream>

#include "shmc/io/figure.hpp"

// Through a pipe a missing gnuplot or a faulty script goes unnoticed, so the script is run as a file, without a shell.

namespace shmc::io {
namespace {

constexpr const char* log_name = "gnuplot.log";
constexpr const char* receipt_name = "gnuplot.finished";

std::string contents(const std::string& path) {
  std::ostringstream text;
  text << std::ifstream(path, std::ios::binary).rdbuf();
  return text.str();
}

pid_t start_gnuplot(const std::string& folder, std::vector<std::string> arguments) {
  std::vector<char*> argv;
  argv.reserve(arguments.size() + 1);
  for (std::string& argument : arguments) argv.push_back(argument.data());
  argv.push_back(nullptr);

  posix_spawn_file_actions_t actions;
  posix_spawn_file_actions_init(&actions);
  posix_spawn_file_actions_addchdir_np(&actions, folder.c_str());
  posix_spawn_file_actions_addopen(&actions, STDIN_FILENO, "/dev/null", O_RDONLY, 0);
  posix_spawn_file_actions_addopen(&actions, STDOUT_FILENO, log_name, O_WRONLY | O_CREAT | O_TRUNC, 0600);
  posix_spawn_file_actions_adddup2(&actions, STDOUT_FILENO, STDERR_FILENO);
  posix_spawnattr_t attributes;
  posix_spawnattr_init(&attributes);
  sigset_t none;
  sigemptyset(&none);
  posix_spawnattr_setsigmask(&attributes, &none);
  posix_spawnattr_setflags(&attributes, POSIX_SPAWN_SETSIGMASK);

  pid_t child = 0;
  const int error = posix_spawnp(&child, argv[0], &actions, &attributes, argv.data(), environ);
  posix_spawnattr_destroy(&attributes);
  posix_spawn_file_actions_destroy(&actions);
  if (error != 0) {
    throw PlotError(fmt::format("cannot run gnuplot (Debian's package is gnuplot-nox): {}", std::strerror(error)));
  }
  return child;
}

/// Waits until the child has ended. Its status is lost if the host program ignores SIGCHLD or reaps children itself.
std::optional<int> wait_for(pid_t child) {
  int status = 0;
  while (waitpid(child, &status, 0) < 0) {
    if (errno != EINTR) return std::nullopt;
  }
  return status;
}

/// gnuplot exits with 0 when the disk fills under it, so the picture must end with its format's closing mark.
void make_picture(const std::string& folder, std::vector<std::string> command, const std::string& picture,
                  std::string_view closing_mark) {
  // gnuplot stops at the first error, so a file that its last command creates can stand in for a lost status.
  command.insert(command.end(), {"-e", fmt::format("set print '{}'", receipt_name)});
  const std::optional<int> status = wait_for(start_gnuplot(folder, std::move(command)));
  const bool finished = std::remove((folder + "/" + receipt_name).c_str()) == 0;
  const bool succeeded = status ? *status == 0 : finished;
  const std::string log = contents(folder + "/" + log_name);
  std::remove((folder + "/" + log_name).c_str());
  if (!succeeded) throw PlotError(fmt::format("gnuplot failed\n{:.600}", log));
  const std::string bytes = contents(folder + "/" + picture);
  if (bytes.find(closing_mark, bytes.size() - std::min<std::size_t>(bytes.size(), 16)) == std::string::npos) {
    throw PlotError(fmt::format("gnuplot left {} unfinished; is the disk full?\n{:.600}", picture, log));
  }
}

}  // namespace

void run_script(const std::string& folder, const std::string& name) {
  make_picture(folder, {"gnuplot", "--default-settings", name + ".gp"}, name + ".png", "IEND");
  make_picture(folder, {"gnuplot", "--default-settings", "-e", "pdf=1", name + ".gp"}, name + ".pdf", "%%EOF");
}

}  // namespace shmc::io
