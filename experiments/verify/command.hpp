#pragma once

#include "experiments/cli/command_line.hpp"

namespace shmc::app {

Command verify_command();

}  // namespace shmc::app
