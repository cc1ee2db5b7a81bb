#pragma once

#include "shmc/io/value.hpp"
#include "shmc/model/model.hpp"

// What the keys of a parsed model file mean. A fault throws `LineError`.

namespace shmc::io {

Model model_from_keys(const Value& toml);
/// From the attributes of scikit-learn's GaussianMixture.
Model model_from_fit(const Value& json);

RateFamily parse_rate_family(std::string_view word);
SwitchMethod parse_switch_method(std::string_view word);

}  // namespace shmc::io
