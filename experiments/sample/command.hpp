#pragma once

#include "experiments/cli/command_line.hpp"

namespace shmc::app {

Command sample_command();

}  // namespace shmc::app
