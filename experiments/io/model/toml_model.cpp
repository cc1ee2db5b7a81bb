#include <fmt/format.h>

#include <array>
#include <cmath>

#include "experiments/io/model/fields.hpp"
#include "experiments/io/model/readers.hpp"
#include "shmc/io/model_file.hpp"
#include "shmc/verify/target.hpp"

namespace shmc::io {
namespace {

/// log ∫ exp(-U) dx. A perturbed potential's follows from its mass in an equal mixture with its own Gaussian part.
double log_normaliser(const std::shared_ptr<const Potential>& potential) {
  if (const auto* gaussian = dynamic_cast<const Gaussian*>(potential.get())) return gaussian->log_normaliser();
  const Gaussian& base = static_cast<const PerturbedGaussian&>(*potential).base();  // a file holds no third kind
  const auto pair = verify::exact_target(Mixture{{0, potential}, {0, std::make_shared<Gaussian>(base)}});
  const double log_ratio = pair ? std::log(pair->masses[0] / pair->masses[1]) : std::nan("");
  if (std::isfinite(log_ratio)) return base.log_normaliser() + log_ratio;
  throw InputError(
      "'probability' needs the integral of exp(-U), which quadrature cannot find for this ripple or quartic (it "
      "reaches three dimensions at most); give 'weight' instead");
}

/// From log p_i, in any common scale, to the log weights with which the mixture's density integrates to one.
void probabilities_to_weights(std::vector<Component>& components, const Value::List& sources) {
  const double log_total = log_total_weight(components);
  for (std::size_t i = 0; i < components.size(); ++i) {
    at_line(sources[i], fmt::format("component {}: ", i + 1),
            [&] { components[i].log_weight -= log_total + log_normaliser(components[i].potential); });
  }
}

std::shared_ptr<const Potential> read_potential(const Value& table, std::size_t d) {
  Vector mean = read_vector(table.at("mean", "it"), "the mean", d, "the dimension of component 1");
  const Value& covariance = table.at("covariance", "it");
  Gaussian gaussian = make_gaussian(std::move(mean), read_covariance(covariance, d), covariance);

  Perturbation extra;
  if (const Value* ripple = table.find("ripple")) {
    allow_only(*ripple, "ripple", {"amplitude", "frequency"});
    extra.ripple_amplitude = finite(ripple->at("amplitude", "ripple"), "amplitude");
    extra.ripple_frequency = finite(ripple->at("frequency", "ripple"), "frequency");
  }
  if (const Value* quartic = table.find("quartic")) {
    extra.quartic = finite(*quartic, "quartic");
    if (extra.quartic < 0) throw LineError(quartic->line, "quartic must be at least 0, or exp(-U) has no integral");
  }
  if (extra.ripple_amplitude == 0 && extra.quartic == 0) return std::make_shared<Gaussian>(std::move(gaussian));
  return std::make_shared<PerturbedGaussian>(std::move(gaussian), extra);
}

/// "weight" or "probability".
std::string_view weight_key(const Value& table) {
  const bool weight = table.find("weight") != nullptr;
  if (weight != (table.find("probability") != nullptr)) return weight ? "weight" : "probability";
  throw LineError(table.line,
                  weight ? "give 'weight' or 'probability', not both" : "it needs a 'weight' or a 'probability'");
}

Mixture read_mixture(const Value& list) {
  if (list.kind() != Value::Kind::list || list.list().empty()) {
    throw LineError(list.line, "begin each component with [[component]], in double brackets");
  }
  const Value::List& tables = list.list();
  std::vector<Component> components;
  for (const Value& table : tables) {
    at_line(table, fmt::format("component {}: ", components.size() + 1), [&] {
      allow_only(table, "it", {"weight", "probability", "mean", "covariance", "ripple", "quartic"});
      const std::string_view key = weight_key(table);
      if (key != weight_key(tables[0])) {
        throw LineError(table.at(key).line, fmt::format("it has a '{}' but component 1 has a '{}'; use one kind a file",
                                                        key, weight_key(tables[0])));
      }
      const std::size_t d = dimension_of(tables[0].at("mean", "it"), tables.size());
      components.push_back({std::log(positive(table.at(key), key)), read_potential(table, d)});
    });
  }
  if (weight_key(tables[0]) == "probability") probabilities_to_weights(components, tables);
  return Mixture(std::move(components));
}

std::size_t read_regime(const Value& value, std::size_t regimes) {
  const double regime = value.number("it");
  if (regime >= 1 && regime <= static_cast<double>(regimes) && regime == std::floor(regime)) {
    return static_cast<std::size_t>(regime) - 1;
  }
  throw InputError(fmt::format("it must be a whole number from 1 to {}, not {}", regimes, regime));
}

Vector read_point(const Model& model, const Value& value) {
  return read_vector(value, "it", model.mixture.dimension(), "the dimension");
}

struct Setting {
  std::string_view section;
  std::string_view key;
  void (*apply)(Model&, const Value&);
};

constexpr std::array<Setting, 8> settings{{
    {"switching", "rates", [](Model& m, const Value& v) { m.rates.family = parse_rate_family(v.text("it")); }},
    {"switching", "scale", [](Model& m, const Value& v) { m.rates.scale = v.number("it"); }},
    {"switching", "method", [](Model& m, const Value& v) { m.switch_method = parse_switch_method(v.text("it")); }},
    {"refreshment", "rate", [](Model& m, const Value& v) { m.refreshment.rate = v.number("it"); }},
    {"refreshment", "angle", [](Model& m, const Value& v) { m.refreshment.angle = v.number("it"); }},
    {"start", "position", [](Model& m, const Value& v) { m.start.position = read_point(m, v); }},
    {"start", "velocity", [](Model& m, const Value& v) { m.start.velocity = read_point(m, v); }},
    {"start", "regime", [](Model& m, const Value& v) { m.start.regime = read_regime(v, m.mixture.regimes()); }},
}};

/// Validates after each key, so that a fault gets that key's line.
void read_section(Model& model, std::string_view section, const Value& table) {
  Words keys;
  for (const Setting& setting : settings) {
    if (setting.section == section) keys.push_back(setting.key);
  }
  allow_only(table, section, keys);
  for (const Setting& setting : settings) {
    const Value* value = setting.section == section ? table.find(setting.key) : nullptr;
    if (value == nullptr) continue;
    at_line(*value, fmt::format("{}.{}: ", section, setting.key), [&] {
      setting.apply(model, *value);
      validate(model);
    });
  }
}

study::Given settings_given(const Value& toml) {
  const auto has = [&](std::string_view section, std::string_view key) {
    const Value* table = toml.find(section);
    return table != nullptr && table->find(key) != nullptr;
  };
  return {.rate_scale = has("switching", "scale"),
          .refresh_rate = has("refreshment", "rate"),
          .start = has("start", "position") || has("start", "velocity") || has("start", "regime")};
}

}  // namespace

study::NamedModel model_from_toml(const Value& toml) {
  require_known_format(toml);
  allow_only(toml, "the model", {"component", "switching", "refreshment", "start", "format"});
  if (toml.find("component") == nullptr) throw LineError(1, "the model has no [[component]]");
  Model model{read_mixture(toml.at("component"))};
  for (const std::string_view section : {"switching", "refreshment", "start"}) {
    if (const Value* table = toml.find(section)) read_section(model, section, *table);
  }
  return {.name = {}, .model = std::move(model), .given = settings_given(toml)};
}

}  // namespace shmc::io
