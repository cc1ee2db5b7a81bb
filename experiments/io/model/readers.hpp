#pragma once

#include "shmc/io/value.hpp"
#include "shmc/study/named_model.hpp"

// What the keys of a parsed model file mean. A fault throws `LineError`. The caller names the model.

namespace shmc::io {

study::NamedModel model_from_toml(const Value& toml);
/// From the attributes of scikit-learn's GaussianMixture or BayesianGaussianMixture.
study::NamedModel model_from_fit(const Value& json);

}  // namespace shmc::io
