#pragma once

#include "experiments/cli/command_line.hpp"

namespace shmc::app {

Command paper_command();

}  // namespace shmc::app
