#include "experiments/command/help.hpp"

#include <fmt/format.h>

namespace shmc::app {
namespace {

std::string help_entry(const std::string& term, std::string_view meaning) {
  constexpr std::size_t column = 26;
  if (term.size() >= column) return fmt::format("  {}\n  {:{}}{}\n", term, "", column, meaning);
  return fmt::format("  {:{}}{}\n", term, column, meaning);
}

std::string options_heading() { return "\nOptions:\n" + help_entry("-h,--help", "Print this help message and exit"); }

std::string footer(const std::vector<std::string>& examples) {
  std::string text = "\nExamples:\n";
  for (const std::string& example : examples) text += "  " + example + "\n";
  return text +
         "\nExit status: 0 done, 1 a check or --strict failed or trajectories diverged, 2 bad input,\n"
         "3 results could not be written or drawn, 130 interrupted.\n";
}

}  // namespace

std::string help(const std::vector<Command>& commands) {
  std::string text =
      "Switching Hamiltonian Monte Carlo: check it, measure its bias, and sample with it.\n"
      "Usage: shmc [OPTIONS] [SUBCOMMAND]\n" +
      options_heading() + help_entry("--version", "Display program version information and exit") + "\nSubcommands:\n";
  std::vector<std::string> examples;
  for (const Command& command : commands) {
    text += help_entry(command.name, command.summary);
    examples.push_back(command.examples.front());
  }
  return text + footer(examples);
}

std::string help(const Command& command) {
  std::string usage = fmt::format("{}\nUsage: shmc {} [OPTIONS]", command.summary, command.name);
  std::string positionals;
  std::string options = options_heading();
  for (const Options& group : command.options) {
    for (const Option& option : group) {
      const bool required = option.use == Option::Use::required;
      const char* const mark = required ? " REQUIRED" : "";
      if (option.name.starts_with('-')) {
        options += help_entry(option.name + (option.value.empty() ? "" : " ") + option.value + mark, option.help);
      } else {
        usage += required ? " " + option.name : " [" + option.name + "]";
        positionals += help_entry(option.name + mark, option.help);
      }
    }
  }
  return usage + (positionals.empty() ? "\n" : "\n\nPositionals:\n") + positionals + options + footer(command.examples);
}

}  // namespace shmc::app
