#pragma once

#include "experiments/command/command_line.hpp"

namespace shmc::app {

Command paper_command();

}  // namespace shmc::app
