#pragma once

#include <string>
#include <string_view>

#include "shmc/io/figure.hpp"
#include "shmc/io/table.hpp"
#include "shmc/io/value.hpp"
#include "shmc/study/bias.hpp"

namespace shmc::io {

/// "norm2", "x1", "x1^2", "regime1", a linear inequality such as "x1-0.5*x2<3", or any formula in position, regime and
/// the model's parameters, such as "x1^4 * (regime == 2)". Regimes go by the user's numbers. An `InputError` gives the
/// place and the cause of a mistake.
study::Quantity parse_quantity(std::string_view text, const study::NamedModel& named);

/// Error bars and printed intervals are this many standard errors: 95%, as in the paper.
inline constexpr double z_95 = 1.96;

/// The rows of bias.csv.
Table bias_table(const study::BiasStudy& study);
/// The settings, the table and the conclusions.
std::string bias_text(const study::BiasStudy& study);
/// The same, with its options in either spelling.
std::string bias_report(const study::BiasStudy& study, study::Spelling spelling);
/// bias.json, as written by `command`.
Value bias_json(const study::BiasStudy& study, std::string_view command = "bias");
/// One panel: |bias| against h on logarithmic axes, with reference slopes, the tolerance and the recommended steps. If
/// there is no target, it shows the estimates themselves.
Figure bias_figure(const study::BiasStudy& study);

}  // namespace shmc::io
