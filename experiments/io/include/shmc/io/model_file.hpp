#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <string_view>

#include "shmc/io/value.hpp"
#include "shmc/study/named_model.hpp"

namespace shmc::io {

/// Settings that replace a model file's own. Tuning respects them as it does the file's.
struct Overrides {
  std::optional<RateFamily> rates{};            ///< `switching.rates`
  std::optional<double> rate_scale{};           ///< `switching.scale`
  std::optional<SwitchMethod> switch_method{};  ///< `switching.method`
  std::optional<double> refresh_rate{};         ///< `refreshment.rate`
  std::optional<double> refresh_angle{};        ///< `refreshment.angle`
};

/// Reads TOML, or a scikit-learn fit in JSON; "-" is standard input. An `InputError` gives the file, the line and the
/// cause. Show the result's `notes` to its user.
study::NamedModel read_model(const std::string& path, const Overrides& overrides = {});
/// The same from a file's bytes.
study::NamedModel parse_model(std::string name, std::string bytes, const Overrides& overrides = {});

/// A model file that `parse_model` reads back to the same numbers, though a log weight may move by a rounding. It
/// states the rates and the refreshment, so tuning leaves them alone. Throws `InputError` for an invalid model, for one
/// that has no `fingerprint`, for a formula without its text, and for a weight beyond the range of a double.
std::string to_toml(const Model& model);

/// The inverse of `name`, in any case of letters. An `InputError` suggests the nearest.
RateFamily parse_rate_family(std::string_view word);
/// The same for a method.
SwitchMethod parse_switch_method(std::string_view word);

/// A hash of every number and setting of the model, whatever the file's spelling. Throws `InputError` for a model with
/// custom rates, or with a potential other than `Gaussian`, `PerturbedGaussian` and `FormulaPotential`.
std::string fingerprint(const Model& model);

/// What every JSON result begins with: the format, version, command, seed and model. It takes any model, and calls
/// "custom" what it cannot describe.
Value record(std::string_view command, const study::NamedModel& named, std::uint64_t seed);

/// This library's version, as MAJOR.MINOR.PATCH.
std::string_view version();

}  // namespace shmc::io
