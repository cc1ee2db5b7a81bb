#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <cmath>
#include <limits>

#include "experiments/io/model/parameters.hpp"
#include "experiments/io/number.hpp"
#include "shmc/io/formula.hpp"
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

/// Rows after the first are indented to stand under it.
std::string assignment(const std::string& key, const Matrix& matrix) {
  std::vector<std::string> rows;
  for (std::size_t i = 0; i < matrix.rows(); ++i) rows.push_back(list(matrix.row(i)));
  return fmt::format("{} = [{}]\n", key, fmt::join(rows, ",\n" + std::string(key.size() + 4, ' ')));
}

std::string assignment(const std::string& key, const Vector& array) { return key + " = " + list(array) + "\n"; }

std::string assignment(const std::string& key, double value) { return key + " = " + number(value) + "\n"; }

std::string toml_string(std::string_view text) {
  std::string escaped;
  for (const char c : text) {
    const bool special = c == '"' || c == '\\' || c == '\x7f' || (static_cast<unsigned char>(c) < ' ' && c != '\n');
    escaped += special ? fmt::format("\\u{:04X}", static_cast<int>(c)) : std::string(1, c);
  }
  return text.find('\n') == std::string_view::npos ? '"' + escaped + '"' : "\"\"\"\n" + escaped + "\"\"\"";
}

/// Without those of `stated`, and empty if none is left.
std::string parameter_table(std::string_view header, const Formula::Parameters& all,
                            const Formula::Parameters& stated) {
  std::string keys;
  for (const auto& [name, value] : all) {
    if (stated.contains(name)) continue;
    const bool bare = std::ranges::all_of(name, [](unsigned char byte) { return byte < 0x80; });
    const std::string key = bare ? name : toml_string(name);
    keys += std::visit([&](const auto& numbers) { return assignment(key, numbers); }, value);
  }
  return keys.empty() ? "" : fmt::format("[{}]\n{}\n", header, keys);
}

/// A formula made of nodes may have no text, or any.
bool is_its_text(const Formula& energy) {
  const auto essence = [](const Formula::Node& n) { return std::tuple(n.operation, n.left, n.right, n.constant); };
  try {
    const Formula read = parse_formula(energy.source().text, energy.dimension(), energy.source().parameters);
    return std::ranges::equal(read.nodes(), energy.nodes(), {}, essence, essence);
  } catch (const InputError&) {
    return false;
  }
}

std::string formula_keys(const Formula& energy, const Vector& centre, const Formula::Parameters& common) {
  if (!is_its_text(energy)) throw InputError("a model file cannot hold a formula that was not read from text");
  return fmt::format("energy = {}\n{}\n{}", toml_string(energy.source().text), assignment("centre", centre),
                     parameter_table("component.parameters", energy.source().parameters, common));
}

/// The shortest weight with this logarithm, so that 0.1 does not come back as 0.10000000000000002.
double weight(double log_weight, std::size_t regime) {
  const double nearest = std::exp(log_weight);
  if (!std::isnormal(nearest)) {
    throw InputError(fmt::format("component {}: a file cannot hold the weight exp({})", regime + 1, log_weight));
  }
  for (int digits = 1; digits < std::numeric_limits<double>::max_digits10; ++digits) {
    double rounded = nearest;
    read_number(fmt::format("{:.{}g}", nearest, digits), rounded);
    if (std::log(rounded) == log_weight) return rounded;
  }
  return nearest;
}

std::string gaussian_keys(const Mixture& mixture, std::size_t regime) {
  const auto [gaussian, perturbation] = parameters(mixture, regime);
  std::string text = assignment("mean", gaussian->mean()) + assignment("covariance", gaussian->covariance());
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
  const Mixture& mixture = model.mixture;
  const Formula::Parameters common = common_parameters(mixture);
  std::string text = parameter_table("parameters", common, {});
  for (std::size_t i = 0; i < mixture.regimes(); ++i) {
    text += "[[component]]\n" + assignment("weight", weight(mixture.components()[i].log_weight, i));
    const Formula* energy = energy_formula(mixture, i);
    text +=
        energy != nullptr ? formula_keys(*energy, mixture.potential(i).centre(), common) : gaussian_keys(mixture, i);
  }
  text += fmt::format("[switching]\nrates = \"{}\"\nscale = {}\nmethod = \"{}\"\n\n", name(model.rates.family),
                      number(model.rates.scale), name(model.switch_method));
  text += fmt::format("[refreshment]\nrate = {}\nangle = {}\n", number(model.refreshment.rate),
                      number(model.refreshment.angle));
  return text + start_table(model.start);
}

}  // namespace shmc::io
