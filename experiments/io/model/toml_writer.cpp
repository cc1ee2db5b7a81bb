#include <fmt/format.h>

#include <charconv>
#include <cmath>
#include <limits>

#include "experiments/io/model/parameters.hpp"
#include "shmc/io/model_file.hpp"

namespace shmc::io {
namespace {

/// Always a float, since an integer in TOML has no -0.
std::string number(double value) {
  const std::string digits = fmt::format("{}", value);
  return digits.find_first_of(".e") == std::string::npos ? digits + ".0" : digits;
}

std::string list(std::span<const double> values) {
  std::vector<std::string> items;
  for (const double value : values) items.push_back(number(value));
  return fmt::format("[{}]", fmt::join(items, ", "));
}

/// The shortest weight with this logarithm, so that 0.1 does not come back as 0.10000000000000002.
double weight(double log_weight, std::size_t regime) {
  const double nearest = std::exp(log_weight);
  if (!std::isnormal(nearest)) {
    throw InputError(fmt::format("component {}: a file cannot hold the weight exp({})", regime + 1, log_weight));
  }
  for (int digits = 1; digits < std::numeric_limits<double>::max_digits10; ++digits) {
    const std::string text = fmt::format("{:.{}g}", nearest, digits);
    double rounded = nearest;
    std::from_chars(text.data(), text.data() + text.size(), rounded);
    if (std::log(rounded) == log_weight) return rounded;
  }
  return nearest;
}

std::string component_table(const Mixture& mixture, std::size_t regime) {
  const auto [gaussian, perturbation] = parameters(mixture, regime);
  std::vector<std::string> rows;
  for (std::size_t i = 0; i < mixture.dimension(); ++i) rows.push_back(list(gaussian->covariance().row(i)));
  std::string text = fmt::format("[[component]]\nweight = {}\nmean = {}\ncovariance = [{}]\n",
                                 number(weight(mixture.components()[regime].log_weight, regime)),
                                 list(gaussian->mean()), fmt::join(rows, ",\n              "));
  const auto [amplitude, frequency, quartic] = perturbation;
  if (amplitude != 0 || frequency != 0) {
    text += fmt::format("ripple = {{ amplitude = {}, frequency = {} }}\n", number(amplitude), number(frequency));
  }
  if (quartic != 0) text += fmt::format("quartic = {}\n", number(quartic));
  return text + "\n";
}

/// Only what was set: a start that a file gives is one that tuning may not choose.
std::string start_table(const State& start) {
  std::string keys;
  if (!start.position.empty()) keys += fmt::format("position = {}\n", list(start.position));
  if (!start.velocity.empty()) keys += fmt::format("velocity = {}\n", list(start.velocity));
  if (start.regime != 0) keys += fmt::format("regime = {}\n", start.regime + 1);
  return keys.empty() ? "" : "\n[start]\n" + keys;
}

}  // namespace

std::string to_toml(const Model& model) {
  validate(model);
  if (!is_all_numbers(model)) throw InputError("a model file cannot hold a potential or rates of your own");
  std::string text;
  for (std::size_t i = 0; i < model.mixture.regimes(); ++i) text += component_table(model.mixture, i);
  text += fmt::format("[switching]\nrates = \"{}\"\nscale = {}\nmethod = \"{}\"\n\n", name(model.rates.family),
                      number(model.rates.scale), name(model.switch_method));
  text += fmt::format("[refreshment]\nrate = {}\nangle = {}\n", number(model.refreshment.rate),
                      number(model.refreshment.angle));
  return text + start_table(model.start);
}

}  // namespace shmc::io
