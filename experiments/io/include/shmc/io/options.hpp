#pragma once

#include <string>
#include <string_view>

#include "shmc/io/model_file.hpp"
#include "shmc/study/bias.hpp"
#include "shmc/study/sample.hpp"
#include "shmc/verify/budget.hpp"

// The options that every front end takes, read from text, with their limits. Each function throws `InputError`.

namespace shmc::io {

/// `name` is the command's flag without its leading dashes, such as "refresh-rate". A switch ignores the text, and a
/// list grows with each call.
void set_option(Overrides& overrides, std::string_view name, std::string_view text);
/// The same for `shmc sample`.
void set_option(study::SampleRequest& request, std::string_view name, std::string_view text);
/// The same for `shmc bias`, but for the observable, which `parse_quantity` reads, and the threads.
void set_option(study::BiasSettings& settings, std::string_view name, std::string_view text);
/// The same for `shmc verify`, but for the choice of checks.
void set_option(verify::Budget& budget, std::string_view name, std::string_view text);

double parse_false_alarm(std::string_view text);
unsigned parse_threads(std::string_view text);
/// "auto", or one of `available_paths`.
std::string parse_path(std::string_view word);
/// The name of a check or of one of its parts, as the registry spells it.
std::string parse_check(std::string_view word);

}  // namespace shmc::io
