#pragma once

#include "experiments/study/bias/study.hpp"
#include "shmc/io/figure.hpp"
#include "shmc/io/table.hpp"

namespace shmc::io {

/// Error bars and printed intervals are this many standard errors: 95%, as in the paper.
inline constexpr double z_95 = 1.96;

Table bias_table(const Study& study);
/// The settings, the table and the conclusions.
std::string bias_text(const Study& study);
Value bias_json(const Study& study, std::string_view command);
/// |bias| against h on logarithmic axes, with reference slopes; or the estimates themselves if there is no target.
Panel bias_panel(const Study& study);

}  // namespace shmc::io
