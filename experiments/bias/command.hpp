#pragma once

#include "experiments/cli/command_line.hpp"

namespace shmc::app {

Command bias_command();

}  // namespace shmc::app
