#pragma once

#include <string_view>

namespace shmc::app {

/// The text of models/paper.toml.
std::string_view paper_model_text();
/// The text of models/three-on-a-line.toml.
std::string_view three_regime_model_text();

}  // namespace shmc::app
