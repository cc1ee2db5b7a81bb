#pragma once

#include <cstddef>
#include <map>
#include <memory>

#include "shmc/io/model_file.hpp"
#include "shmc/io/value.hpp"
#include "shmc/study/named_model.hpp"

// The model that a parsed file stands for, so that a front end can build such a document and write no text. A fault
// throws `LineError`. The caller names the model.

namespace shmc::io {

/// Potentials that no file can hold, by the index of their component. Its table then gives only its weight or
/// probability.
using OwnPotentials = std::map<std::size_t, std::shared_ptr<const Potential>>;

/// From the keys of a TOML model.
study::NamedModel model_from_toml(const Value& toml, const OwnPotentials& own = {});
/// From the attributes of scikit-learn's GaussianMixture or BayesianGaussianMixture.
study::NamedModel model_from_fit(const Value& json);
/// The same from the keys "probabilities", "means" and "covariances", of which the last holds full matrices.
study::NamedModel model_from_arrays(const Value& arrays);

/// Throws `InputError` if the result is not a valid model.
void apply_overrides(const Overrides& overrides, study::NamedModel& named);

}  // namespace shmc::io
