#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <cmath>

#include "experiments/io/model/energies.hpp"
#include "experiments/io/model/fields.hpp"
#include "shmc/io/model_document.hpp"
#include "shmc/io/model_file.hpp"
#include "shmc/verify/target.hpp"

namespace shmc::io {
namespace {

/// From its mass in an equal mixture with its own Gaussian part. Stored fingerprints hold the last bit of this.
std::optional<double> perturbed_log_normaliser(const std::shared_ptr<const Potential>& potential,
                                               const Gaussian& base) {
  const auto pair = verify::exact_target(Mixture{{0, potential}, {0, std::make_shared<Gaussian>(base)}});
  if (!pair) return std::nullopt;
  return base.log_normaliser() + std::log(pair->masses[0] / pair->masses[1]);
}

/// log ∫ exp(-U) dx.
double log_normaliser(const std::shared_ptr<const Potential>& potential) {
  if (const auto* gaussian = dynamic_cast<const Gaussian*>(potential.get())) return gaussian->log_normaliser();
  const auto* perturbed = dynamic_cast<const PerturbedGaussian*>(potential.get());
  const std::optional<double> found = perturbed != nullptr ? perturbed_log_normaliser(potential, perturbed->base())
                                                           : verify::exact_log_normaliser(*potential);
  if (found && std::isfinite(*found)) return *found;
  throw InputError(fmt::format(
      "'probability' needs the integral of exp(-U), which quadrature cannot find for this {} (it reaches three "
      "dimensions at most); give 'weight' instead",
      perturbed != nullptr ? "ripple or quartic" : "energy, if it has one"));
}

/// From log p_i, in any common scale, to the log weights with which the mixture's density integrates to one.
void probabilities_to_weights(std::vector<Component>& components, const Value::List& sources) {
  const double log_total = log_total_weight(components);
  for (std::size_t i = 0; i < components.size(); ++i) {
    at_line(sources[i], fmt::format("component {}: ", i + 1),
            [&] { components[i].log_weight -= log_total + log_normaliser(components[i].potential); });
  }
}

std::shared_ptr<const Potential> read_gaussian(const Value& table, std::size_t d) {
  Vector mean = read_vector(table.at("mean", "it"), "the mean", d, "the dimension");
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

/// Whether the component is a formula. It must have the keys of one kind only.
bool has_energy(const Value& table) {
  allow_only(table, "it",
             {"weight", "probability", "mean", "covariance", "ripple", "quartic", "energy", "centre", "parameters",
              "dimension"});
  const bool energy = table.find("energy") != nullptr;
  for (const auto& [key, value] : table.entries()) {
    if (energy && (key == "mean" || key == "covariance" || key == "ripple" || key == "quartic")) {
      throw LineError(value.line, fmt::format("'{}' belongs to a Gaussian; an 'energy' takes a 'centre'", key));
    }
    if (!energy && (key == "centre" || key == "parameters")) {
      throw LineError(value.line, fmt::format("it has '{}' but no 'energy'; a Gaussian takes a 'mean'", key));
    }
  }
  if (energy && table.find("centre") == nullptr) {
    throw LineError(table.line, "it has no 'centre': a point in its bulk, whose length is the dimension");
  }
  return energy;
}

std::optional<std::size_t> stated_dimension(const Value& table, std::size_t components) {
  const Value* value = table.find("dimension");
  if (value == nullptr) return std::nullopt;
  const double d = value->number("dimension");
  if (!(d >= 1 && d <= max_dimension && d == std::floor(d))) {
    throw LineError(value->line,
                    fmt::format("dimension must be a whole number from 1 to {}, not {}", max_dimension, d));
  }
  const auto dimension = static_cast<std::size_t>(d);
  if (const std::string cause = excess_size(components, dimension); !cause.empty()) throw LineError(value->line, cause);
  return dimension;
}

/// `known` is what the top of the file, or an earlier component, has settled.
std::size_t component_dimension(const Value& table, std::optional<std::size_t> known, std::size_t components) {
  const std::optional<std::size_t> stated = stated_dimension(table, components);
  if (stated && known && stated != known) {
    throw LineError(table.at("dimension").line,
                    fmt::format("its dimension is {}, but the model's is {}", *stated, *known));
  }
  if (known) return *known;
  if (stated) return *stated;
  const std::string_view key = table.find("energy") != nullptr ? "centre" : "mean";
  return dimension_of(table.at(key, "it"), components, fmt::format("the {}", key));
}

std::shared_ptr<const Potential> of_dimension(std::shared_ptr<const Potential> own, std::optional<std::size_t> known) {
  if (!known || *known == own->dimension()) return own;
  throw InputError(fmt::format("its dimension is {}, but the model's is {}", own->dimension(), *known));
}

Mixture read_mixture(const Value& toml, EnergyReader& energies, const OwnPotentials& own) {
  const Value& list = toml.at("component");
  if (list.kind() != Value::Kind::list || list.list().empty()) {
    throw LineError(list.line, "begin each component with [[component]], in double brackets");
  }
  const Value::List& tables = list.list();
  std::optional<std::size_t> dimension = stated_dimension(toml, tables.size());
  std::vector<Component> components;
  for (const Value& table : tables) {
    at_line(table, fmt::format("component {}: ", components.size() + 1), [&] {
      const bool is_formula = has_energy(table);
      const std::string_view key = weight_key(table);
      if (key != weight_key(tables[0])) {
        throw LineError(table.at(key).line, fmt::format("it has a '{}' but component 1 has a '{}'; use one kind a file",
                                                        key, weight_key(tables[0])));
      }
      const auto given = own.find(components.size());
      const auto read_potential = [&] {
        const std::size_t d = component_dimension(table, dimension, tables.size());
        return is_formula ? energies.read(table, d) : read_gaussian(table, d);
      };
      components.push_back({std::log(positive(table.at(key), key)),
                            given != own.end() ? of_dimension(given->second, dimension) : read_potential()});
      dimension = components.back().potential->dimension();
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

struct SectionKey {
  std::string_view section;
  std::string_view key;
  void (*apply)(Model&, const Value&);
};

constexpr std::array<SectionKey, 8> settings{{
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
  for (const SectionKey& setting : settings) {
    if (setting.section == section) keys.push_back(setting.key);
  }
  allow_only(table, section, keys);
  for (const SectionKey& setting : settings) {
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

study::NamedModel model_from_toml(const Value& toml, const OwnPotentials& own) {
  require_known_format(toml);
  allow_only(toml, "the model",
             {"component", "parameters", "dimension", "switching", "refreshment", "start", "format"});
  if (toml.find("component") == nullptr) throw LineError(1, "the model has no [[component]]");
  EnergyReader energies(toml);
  Model model{read_mixture(toml, energies, own)};
  for (const std::string_view section : {"switching", "refreshment", "start"}) {
    if (const Value* table = toml.find(section)) read_section(model, section, *table);
  }
  std::vector<std::string> notes = energies.notes();
  const auto is_formula = [](const Value& table) { return table.find("energy") != nullptr; };
  if (toml.find("parameters") != nullptr && std::ranges::none_of(toml.at("component").list(), is_formula)) {
    notes.emplace_back("no component has an 'energy', so the parameters are left out, for observables too");
  }
  return {.name = {}, .model = std::move(model), .given = settings_given(toml), .notes = std::move(notes)};
}

}  // namespace shmc::io
