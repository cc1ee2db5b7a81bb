#pragma once

#include <cstdint>
#include <string>

#include "experiments/command/command_line.hpp"

namespace shmc::app {

Option seed_option(std::uint64_t& seed);
Option false_alarm_option(double& rate);
Option threads_option(unsigned& threads);
Option path_option(std::string& path);
Option json_option(bool& json);
Option out_option(std::string& folder, std::string help, Option::Use use = Option::Use::optional);

}  // namespace shmc::app
