#pragma once

#include <functional>
#include <string>
#include <vector>

namespace shmc::app {

enum class Status { done = 0, failed = 1, bad_input = 2, not_finished = 3 };

struct Option {
  enum class Use { optional, required, repeatable };

  std::string name;   ///< "--time", or "MODEL" for a positional argument
  std::string value;  ///< what --help calls the value, such as "T"; empty for a switch
  std::string help;
  std::function<void(const std::string&)> set;  ///< may throw `InputError`, which is reported under the option's name
  Use use = Use::optional;
};

using Options = std::vector<Option>;

/// A subcommand as plain data. Its options and `run` share one struct of settings, which `run` keeps alive.
struct Command {
  std::string name;
  std::string summary;
  std::vector<std::string> examples;
  std::vector<Options> options;  ///< in groups, so that commands can share some
  std::function<Status()> run;
};

/// Parses, runs the command, reports any exception on standard error, and returns the exit status.
int run_command_line(const std::vector<Command>& commands, int argc, const char* const* argv);

}  // namespace shmc::app
