#pragma once

#include "experiments/command/command_line.hpp"

namespace shmc::app {

Command sample_command();

}  // namespace shmc::app
