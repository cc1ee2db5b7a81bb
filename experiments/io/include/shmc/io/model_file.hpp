#pragma once

#include <optional>
#include <string>

#include "experiments/command/command_line.hpp"
#include "shmc/io/value.hpp"
#include "shmc/study/named_model.hpp"

namespace shmc::io {

using ModelFile = study::NamedModel;

struct ModelOptions {
  std::string path;
  std::optional<RateFamily> rates;
  std::optional<double> rate_scale;
  std::optional<SwitchMethod> switch_method;
  std::optional<double> refresh_rate;
  std::optional<double> refresh_angle;
};

/// The argument MODEL, and the flags that override its settings.
Options model_options(ModelOptions& options);

/// Reads TOML, or a scikit-learn fit in JSON. An `InputError` gives the file, the line and the cause.
ModelFile read_model(const ModelOptions& options);
/// The same from a file's bytes.
ModelFile parse_model(std::string name, std::string bytes);

/// A hash of every number and setting of the model, whatever the file's spelling.
std::string fingerprint(const Model& model);

/// What every JSON result begins with: the format, version, command, seed and model.
Value record(std::string_view command, const ModelFile& file, std::uint64_t seed);

/// The quadratic part of a regime's potential, and the rest.
const Gaussian& gaussian_part(const Mixture& mixture, std::size_t regime);
Perturbation perturbation(const Mixture& mixture, std::size_t regime);

}  // namespace shmc::io
