#pragma once

#include <string_view>

namespace shmc::app {

std::string_view version();
/// The text of models/paper.toml.
std::string_view paper_model_text();

}  // namespace shmc::app
