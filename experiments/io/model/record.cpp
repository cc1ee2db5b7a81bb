#include <fmt/format.h>

#include "experiments/io/formula/syntax.hpp"
#include "experiments/io/model/parameters.hpp"
#include "shmc/io/model_file.hpp"
#include "shmc/random.hpp"

namespace shmc::io {
namespace {

Value rows_of(const Matrix& matrix) {
  Value::List rows;
  for (std::size_t i = 0; i < matrix.rows(); ++i) rows.emplace_back(Vector(matrix.row(i).begin(), matrix.row(i).end()));
  return rows;
}

Value describe_parameters(const Formula::Parameters& parameters) {
  Value::Entries entries;
  for (const auto& [name, value] : parameters) {
    if (const auto* number = std::get_if<double>(&value)) entries.emplace_back(name, *number);
    if (const auto* array = std::get_if<Vector>(&value)) entries.emplace_back(name, *array);
    if (const auto* matrix = std::get_if<Matrix>(&value)) entries.emplace_back(name, rows_of(*matrix));
  }
  return Value::table(std::move(entries));
}

/// About how many numbers would describe the components.
std::size_t entries_of(const Mixture& mixture) {
  const std::size_t d = mixture.dimension();
  std::size_t count = 0;
  for (std::size_t i = 0; i < mixture.regimes(); ++i) {
    const Formula* energy = energy_formula(mixture, i);
    count += energy == nullptr ? d * d : d + energy->source().text.size() / sizeof(double);
    if (energy == nullptr) continue;
    for (const auto& parameter : energy->source().parameters) count += formula::numbers_of(parameter.second).size();
  }
  return count;
}

std::uint64_t mixed(std::uint64_t hash, std::span<const double> numbers) {
  return derive_seed(hash, {reinterpret_cast<const char*>(numbers.data()), numbers.size_bytes()});
}

/// The operations, and not their text. An observable may use a parameter that no energy does, so those count too.
std::uint64_t mixed(std::uint64_t hash, const Formula& energy) {
  Vector numbers;
  for (const Formula::Node& node : energy.nodes()) {
    const auto operation = static_cast<std::uint8_t>(node.operation);
    numbers.insert(numbers.end(), {1.0 * operation, 1.0 * node.left, 1.0 * node.right, node.constant});
  }
  return derive_seed(mixed(hash, numbers), to_json(describe_parameters(energy.source().parameters)));
}

Value describe_component(const Mixture& mixture, std::size_t regime) {
  Value value = Value::table({{"log_weight", mixture.components()[regime].log_weight}});
  const auto [gaussian, perturbation] = parameters(mixture, regime);
  if (gaussian == nullptr) {
    const Formula* energy = energy_formula(mixture, regime);
    value.set("potential", energy != nullptr ? "formula" : "custom");
    if (energy != nullptr) {
      value.set("energy", energy->source().text);
      value.set("parameters", describe_parameters(energy->source().parameters));
    }
    value.set("centre", mixture.potential(regime).centre());
    return value;
  }
  value.set("mean", gaussian->mean());
  value.set("covariance", rows_of(gaussian->covariance()));
  const auto [amplitude, frequency, quartic] = perturbation;
  if (amplitude != 0) value.set("ripple", Value::table({{"amplitude", amplitude}, {"frequency", frequency}}));
  if (quartic != 0) value.set("quartic", quartic);
  return value;
}

/// Stored checkpoints hold a hash of this table's text: a new key belongs in `record`.
Value describe_settings(const Model& model, std::size_t starting_regime) {
  const State start = starting_state(model);
  return Value::table(
      {{"dimension", model.mixture.dimension()},
       {"regimes", model.mixture.regimes()},
       {"switching", Value::table({{"rates", model.rates.custom ? "custom" : name(model.rates.family)},
                                   {"scale", model.rates.scale},
                                   {"method", name(model.switch_method)}})},
       {"refreshment", Value::table({{"rate", model.refreshment.rate}, {"angle", model.refreshment.angle}})},
       {"start",
        Value::table({{"position", start.position}, {"velocity", start.velocity}, {"regime", starting_regime}})}});
}

}  // namespace

std::string_view version() { return SHMC_VERSION; }

std::string fingerprint(const Model& model) {
  if (!is_all_numbers(model)) {
    throw InputError("a model with a potential or rates of your own has no fingerprint: code cannot be hashed");
  }
  std::uint64_t hash = derive_seed(0, to_json(describe_settings(model, model.start.regime + 1)));
  const std::size_t d = model.mixture.dimension();
  for (std::size_t i = 0; i < model.mixture.regimes(); ++i) {
    const auto [gaussian, perturbation] = parameters(model.mixture, i);
    const auto [amplitude, frequency, quartic] = perturbation;
    hash = mixed(hash, Vector{model.mixture.components()[i].log_weight, amplitude, frequency, quartic});
    if (const Formula* energy = energy_formula(model.mixture, i)) {
      hash = mixed(mixed(hash, model.mixture.potential(i).centre()), *energy);
    } else {
      hash = mixed(mixed(hash, gaussian->mean()), {gaussian->covariance().data(), d * d});
    }
  }
  return fmt::format("{:016x}", hash);
}

Value record(std::string_view command, const study::NamedModel& named, std::uint64_t seed) {
  constexpr std::size_t max_entries_listed = 10'000;
  const Mixture& mixture = named.model.mixture;
  Value model = describe_settings(named.model, named.number(named.model.start.regime));
  model.set("file", named.name);
  model.set("fingerprint", is_all_numbers(named.model) ? Value(fingerprint(named.model)) : Value());
  if (entries_of(mixture) <= max_entries_listed) {
    Value& components = model.set("components", Value::List{});
    for (std::size_t i = 0; i < mixture.regimes(); ++i) components.push(describe_component(mixture, i));
  }
  Value& numbers = model.set("regime_numbers", Value::List{});
  for (std::size_t i = 0; i < mixture.regimes(); ++i) numbers.push(named.number(i));
  model.set("notes", named.notes);
  return Value::table({{"format", 1}, {"version", version()}, {"command", command}, {"seed", seed}, {"model", model}});
}

}  // namespace shmc::io
