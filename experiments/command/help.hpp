#pragma once

#include "experiments/command/command_line.hpp"

// The text of --help. CLI11's own changes with its version, and from 2.5 breaks the examples across lines.

namespace shmc::app {

std::string help(const std::vector<Command>& commands);
std::string help(const Command& command);

}  // namespace shmc::app
