#pragma once

#include "experiments/command/command_line.hpp"

namespace shmc::app {

Command bias_command();

}  // namespace shmc::app
