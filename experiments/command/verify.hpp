#pragma once

#include "experiments/command/command_line.hpp"

namespace shmc::app {

Command verify_command();

}  // namespace shmc::app
