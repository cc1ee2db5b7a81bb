#pragma once

#include "shmc/io/table.hpp"
#include "shmc/study/sample.hpp"

namespace shmc::io {

Table variable_table(const study::SampleSummary& summary);
Table regime_table(const study::SamplePlan& plan, const study::SampleSummary& summary);

}  // namespace shmc::io
