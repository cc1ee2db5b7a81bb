#include "experiments/io/model/model_keys.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <array>
#include <cmath>

#include "experiments/io/model/limits.hpp"
#include "shmc/io/words.hpp"
#include "shmc/verify/target.hpp"

namespace shmc::io {
namespace {

/// Gives a line to the faults that `action` finds without one, and puts `context` before every fault.
void at_line(const Value& where, const std::string& context, const std::function<void()>& action) {
  try {
    action();
  } catch (const LineError& error) {
    throw LineError(error.line, context + error.what());
  } catch (const InputError& error) {
    throw LineError(where.line, context + error.what());
  }
}

void allow_only(const Value& table, std::string_view name, const Words& keys) {
  for (const auto& [key, value] : table.entries(name)) {
    if (std::ranges::find(keys, key) == keys.end()) throw LineError(value.line, unknown_word("key", key, keys));
  }
}

double finite(const Value& value, std::string_view name) {
  const double number = value.number(name);
  if (!std::isfinite(number)) throw LineError(value.line, fmt::format("{} must be finite, not {}", name, number));
  return number;
}

double positive(const Value& value, std::string_view name) {
  const double number = finite(value, name);
  if (number <= 0) throw LineError(value.line, fmt::format("{} must be positive, not {}", name, number));
  return number;
}

const Value::List& list_of(std::size_t size, const Value& value, std::string_view name, std::string_view reason) {
  const Value::List& items = value.list(name);
  if (items.size() == size) return items;
  throw LineError(value.line, fmt::format("{} has size {}, but {} is {}", name, items.size(), reason, size));
}

/// In one dimension a bare number will do.
Vector read_vector(const Value& value, std::string_view name, std::size_t size, std::string_view reason) {
  if (size == 1 && value.is_number()) return {finite(value, name)};
  const std::string entry = fmt::format("each entry of {}", name);
  Vector numbers;
  for (const Value& item : list_of(size, value, name, reason)) numbers.push_back(finite(item, entry));
  return numbers;
}

Matrix read_covariance(const Value& value, std::size_t d) {
  if (d == 1 && value.is_number()) return {{finite(value, "the covariance")}};
  constexpr std::string_view reason = "the size of the mean";
  const Value::List& rows = list_of(d, value, "the covariance", reason);
  Matrix matrix(d, d);
  for (std::size_t i = 0; i < d; ++i) {
    const std::string name = fmt::format("row {} of the covariance", i + 1);
    std::ranges::copy(read_vector(rows[i], name, d, reason), matrix.row(i).begin());
  }
  return matrix;
}

Gaussian make_gaussian(Vector mean, const Matrix& covariance, const Value& where) {
  try {
    return {std::move(mean), covariance};
  } catch (const InputError& error) {
    throw LineError(where.line, error.what());
  }
}

std::size_t dimension_of(const Value& mean, std::size_t components) {
  const std::size_t d = mean.is_number() ? 1 : mean.list("the mean").size();
  if (d == 0) throw LineError(mean.line, "the mean is empty");
  if (const std::string cause = excess_size(components, d); !cause.empty()) throw LineError(mean.line, cause);
  return d;
}

/// log ∫ exp(-U) dx. A perturbed potential's follows from its mass in an equal mixture with its own Gaussian part.
double log_normaliser(const std::shared_ptr<const Potential>& potential) {
  if (const auto* gaussian = dynamic_cast<const Gaussian*>(potential.get())) return gaussian->log_normaliser();
  const Gaussian& base = dynamic_cast<const PerturbedGaussian&>(*potential).base();
  const auto pair = verify::exact_target(Mixture{{0, potential}, {0, std::make_shared<Gaussian>(base)}});
  const double log_ratio = pair ? std::log(pair->masses[0] / pair->masses[1]) : std::nan("");
  if (std::isfinite(log_ratio)) return base.log_normaliser() + log_ratio;
  throw InputError(
      "'probability' needs the integral of exp(-U), which quadrature cannot find for this ripple or quartic (it "
      "reaches three dimensions at most); give 'weight' instead");
}

/// From log p_i, in any common scale, to the log weights with which the mixture's density integrates to one.
void probabilities_to_weights(std::vector<Component>& components, const Value::List& sources) {
  const double largest = std::ranges::max(components, {}, &Component::log_weight).log_weight;
  double sum = 0;
  for (const Component& component : components) sum += std::exp(component.log_weight - largest);
  for (std::size_t i = 0; i < components.size(); ++i) {
    at_line(sources[i], fmt::format("component {}: ", i + 1),
            [&] { components[i].log_weight -= largest + std::log(sum) + log_normaliser(components[i].potential); });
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

void require_known_format(const Value& document) {
  const Value* format = document.find("format");
  if (format == nullptr || format->number("format") == 1) return;
  throw LineError(format->line, fmt::format("this version reads format 1, not {}", format->number()));
}

enum class CovarianceType { full, tied, diag, spherical };

/// In single precision, cancellation can leave a fit's triangles differing in the fifth digit. scikit-learn reads the
/// lower one.
Matrix mirror_lower_triangle(Matrix covariance) {
  for (std::size_t i = 0; i < covariance.rows(); ++i) {
    for (std::size_t j = 0; j < i; ++j) {
      const double scale = std::sqrt(covariance(i, i)) * std::sqrt(covariance(j, j));
      if (std::abs(covariance(i, j) - covariance(j, i)) <= 1e-3 * scale) covariance(j, i) = covariance(i, j);
    }
  }
  return covariance;
}

Matrix fitted_covariance(const Value& value, CovarianceType type, std::size_t d) {
  if (type == CovarianceType::full || type == CovarianceType::tied)
    return mirror_lower_triangle(read_covariance(value, d));
  const Vector variances = type == CovarianceType::diag
                               ? read_vector(value, "the list of variances", d, "the size of the mean")
                               : Vector(d, finite(value, "a spherical variance"));
  Matrix matrix(d, d);
  for (std::size_t k = 0; k < d; ++k) matrix(k, k) = variances[k];
  return matrix;
}

}  // namespace

Model model_from_keys(const Value& toml) {
  require_known_format(toml);
  allow_only(toml, "the model", {"component", "switching", "refreshment", "start", "format"});
  if (toml.find("component") == nullptr) throw LineError(1, "the model has no [[component]]");
  Model model{read_mixture(toml.at("component"))};
  for (const std::string_view section : {"switching", "refreshment", "start"}) {
    if (const Value* table = toml.find(section)) read_section(model, section, *table);
  }
  return model;
}

Model model_from_fit(const Value& json) {
  // After the first five come the estimator's other attributes, so that a dump of them all is read too.
  allow_only(json, "a scikit-learn fit",
             {"weights_",
              "means_",
              "covariances_",
              "covariance_type",
              "format",
              "precisions_",
              "precisions_cholesky_",
              "converged_",
              "n_iter_",
              "lower_bound_",
              "lower_bounds_",
              "n_features_in_",
              "feature_names_in_",
              "n_components",
              "tol",
              "reg_covar",
              "max_iter",
              "n_init",
              "init_params",
              "weights_init",
              "means_init",
              "precisions_init",
              "random_state",
              "warm_start",
              "verbose",
              "verbose_interval"});
  require_known_format(json);
  const Value& type_name = json.at("covariance_type", "the fit");
  CovarianceType type{};
  at_line(type_name, "", [&] {
    const Words types{"full", "tied", "diag", "spherical"};
    type = static_cast<CovarianceType>(parse_choice("covariance_type", type_name.text("covariance_type"), types));
  });

  constexpr std::string_view reason = "the size of weights_";
  const Value::List& weights = json.at("weights_", "the fit").list("weights_");
  if (weights.empty()) throw LineError(json.at("weights_").line, "weights_ is empty");
  const Value::List& means = list_of(weights.size(), json.at("means_", "the fit"), "means_", reason);
  const Value& covariances = json.at("covariances_", "the fit");
  if (type != CovarianceType::tied) list_of(weights.size(), covariances, "covariances_", reason);
  const std::size_t d = dimension_of(means[0], weights.size());

  std::vector<Component> components;
  for (std::size_t i = 0; i < weights.size(); ++i) {
    at_line(means[i], fmt::format("component {} of a '{}' fit: ", i + 1, type_name.text()), [&] {
      const Value& covariance = type == CovarianceType::tied ? covariances : covariances.list()[i];
      Vector mean = read_vector(means[i], "the mean", d, "the dimension of component 1");
      Gaussian gaussian = make_gaussian(std::move(mean), fitted_covariance(covariance, type, d), covariance);
      components.push_back(
          {std::log(positive(weights[i], "the weight")), std::make_shared<Gaussian>(std::move(gaussian))});
    });
  }
  probabilities_to_weights(components, weights);
  return {Mixture(std::move(components))};
}

RateFamily parse_rate_family(std::string_view word) {
  constexpr std::array families{RateFamily::gibbs, RateFamily::density, RateFamily::barker, RateFamily::metropolis};
  Words names;
  for (const RateFamily family : families) names.push_back(name(family));
  return families.at(parse_choice("rate family", word, names));
}

SwitchMethod parse_switch_method(std::string_view word) {
  using enum SwitchMethod;
  constexpr std::array methods{automatic, uniformization, gillespie, closed_form};
  Words names;
  for (const SwitchMethod method : methods) names.push_back(name(method));
  return methods.at(parse_choice("switching method", word, names));
}

}  // namespace shmc::io
