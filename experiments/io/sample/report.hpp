#pragma once

#include "experiments/study/sample/summary.hpp"
#include "shmc/io/model_file.hpp"
#include "shmc/io/table.hpp"

namespace shmc::io {

Table variable_table(const Summary& summary);
Table regime_table(const Summary& summary);
/// Long tables are cut short.
std::string sample_text(const ModelFile& file, const SampleSettings& settings, const Summary& summary);
Value sample_json(const ModelFile& file, const SampleSettings& settings, const Summary& summary);

}  // namespace shmc::io
