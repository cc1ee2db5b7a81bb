#pragma once

#include "experiments/input/model_file.hpp"
#include "experiments/output/table.hpp"
#include "experiments/sample/summary.hpp"

namespace shmc::app {

Table variable_table(const Summary& summary);
Table regime_table(const Summary& summary);
/// Long tables are cut short.
std::string sample_text(const ModelFile& file, const SampleSettings& settings, const Summary& summary);
Value sample_json(const ModelFile& file, const SampleSettings& settings, const Summary& summary);

}  // namespace shmc::app
