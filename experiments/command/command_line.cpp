#include "experiments/command/command_line.hpp"

#include <CLI/App.hpp>
#include <CLI/Config.hpp>
#include <CLI/Formatter.hpp>

#include "experiments/command/console.hpp"
#include "experiments/command/help.hpp"
#include "experiments/command/interrupt.hpp"
#include "shmc/error.hpp"
#include "shmc/io/model_file.hpp"
#include "shmc/io/words.hpp"

namespace shmc::app {
namespace {

void declare(CLI::App& app, const Option& option) {
  const auto set = [&option](const CLI::results_t& values) {
    try {
      for (const std::string& value : values) option.set(value);
    } catch (const InputError& error) {
      throw InputError(option.name + ": " + error.what());
    }
    return true;
  };
  if (option.value.empty()) {
    app.add_flag_callback(option.name, [set] { set({""}); });
    return;
  }
  CLI::Option* added = app.add_option(option.name, set);
  if (option.name.starts_with('-')) added->type_name(option.value);
  if (option.use == Option::Use::required) added->required();
  if (option.use == Option::Use::repeatable) added->take_all();
}

void declare(CLI::App& app, const std::vector<Command>& commands) {
  app.set_version_flag("--version", "shmc " + std::string(io::version()));
  app.require_subcommand(0, 1);
  for (const Command& command : commands) {
    CLI::App* subcommand = app.add_subcommand(command.name);
    for (const Options& group : command.options) {
      for (const Option& option : group) declare(*subcommand, option);
    }
  }
}

const Command* chosen(const CLI::App& app, const std::vector<Command>& commands) {
  for (const Command& command : commands) {
    if (app.got_subcommand(command.name)) return &command;
  }
  return nullptr;
}

std::string explain_stray(const std::string& word, const Command* command, const std::vector<Command>& commands) {
  io::Words known;
  if (command == nullptr) {
    if (word.starts_with('-')) return io::unknown_word("option", word, {"--help", "--version"});
    for (const Command& each : commands) known.emplace_back(each.name);
    return io::unknown_word("command", word, known);
  }
  if (!word.starts_with('-')) return "unexpected argument " + io::in_quotes(word) + "; lists take commas, not spaces";
  for (const Options& group : command->options) {
    for (const Option& option : group) known.emplace_back(option.name);
  }
  return io::unknown_word("option", word.substr(0, word.find('=')), known);
}

Status parse_and_run(const std::vector<Command>& commands, int argc, const char* const* argv) {
  CLI::App app("", "shmc");
  declare(app, commands);
  try {
    app.parse(argc, argv);
  } catch (const CLI::CallForHelp&) {
    const Command* command = chosen(app, commands);
    print(command == nullptr ? help(commands) : help(*command));
    return Status::done;
  } catch (const CLI::CallForVersion& version) {
    print(std::string(version.what()) + "\n");
    return Status::done;
  } catch (const CLI::ParseError& error) {
    const std::vector<std::string> stray = app.remaining(true);
    throw InputError(stray.empty() ? error.what() : explain_stray(stray.front(), chosen(app, commands), commands));
  }
  const Command* command = chosen(app, commands);
  if (command == nullptr) throw InputError("a command is required\n\n" + help(commands));
  return command->run();
}

int fail(Status status, std::string_view cause) {
  report_error(cause);
  return static_cast<int>(status);
}

}  // namespace

int run_command_line(const std::vector<Command>& commands, int argc, const char* const* argv) {
  try {
    return static_cast<int>(parse_and_run(commands, argc, argv));
  } catch (const Interrupted& interrupted) {
    report_error(interrupted.what());
    return interrupted.status();
  } catch (const InputError& error) {
    return fail(Status::bad_input, error.what());
  } catch (const std::bad_alloc&) {
    return fail(Status::not_finished, "out of memory");
  } catch (const std::exception& error) {
    return fail(Status::not_finished, error.what());
  }
}

}  // namespace shmc::app
