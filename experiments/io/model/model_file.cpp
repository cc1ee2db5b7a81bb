#include "shmc/io/model_file.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "experiments/embedded.hpp"
#include "experiments/io/model/limits.hpp"
#include "experiments/io/model/model_keys.hpp"
#include "experiments/io/model/text.hpp"
#include "shmc/io/words.hpp"
#include "shmc/random.hpp"

namespace shmc::io {
namespace {

std::string_view line_of(std::string_view text, std::uint32_t line) {
  for (; line > 1; --line) text.remove_prefix(std::min(text.size() - 1, text.find('\n')) + 1);
  text.remove_prefix(std::min(text.size(), text.find_first_not_of(" \t")));
  return text.substr(0, text.find('\n'));
}

/// For the commonest slips in writing a number, where the parser's own message is obscure.
std::string_view number_hint(std::string_view cause, std::string_view line) {
  if (!cause.starts_with("Error while parsing") && cause.find("has size") == std::string_view::npos) return "";
  const auto digit = [&](std::size_t at) { return at < line.size() && line[at] >= '0' && line[at] <= '9'; };
  line = line.substr(0, std::min<std::size_t>(line.find('#'), 1000));
  for (std::size_t at = 1; at < line.size(); ++at) {
    if (line[at] == ',' && digit(at - 1) && digit(at + 1)) return "\n  If that is a decimal comma, write a point: 0.75";
    if (line[at] == '.' && digit(at - 1) != digit(at + 1)) return "\n  A point needs a digit on each side: 0.5, 2.0";
  }
  return "";
}

Model interpret(std::string_view name, std::string_view text) {
  const std::size_t first = text.find_first_not_of(" \t\n");
  if (first == std::string_view::npos) throw InputError(fmt::format("{}: the file is empty", name));
  if (text.find('\0') != std::string_view::npos) {
    throw InputError(fmt::format("{}: not a text file; a model is TOML, or a scikit-learn fit as JSON", name));
  }
  try {
    check_size_limits(text);
    const bool json = text[first] == '{' || lower_case(name).ends_with(".json");
    return json ? model_from_fit(parse_json(text)) : model_from_keys(parse_toml(text));
  } catch (const LineError& error) {
    const std::uint32_t line = std::max(error.line, 1U);
    const std::string_view source = line_of(text, line);
    throw InputError(fmt::format("{}:{}: {}\n  in the line {}{}", name, line, error.what(), in_quotes(source),
                                 number_hint(error.what(), source)));
  }
}

Value rows_of(const Matrix& matrix) {
  Value::List rows;
  for (std::size_t i = 0; i < matrix.rows(); ++i) rows.emplace_back(Vector(matrix.row(i).begin(), matrix.row(i).end()));
  return rows;
}

Value describe_component(const Mixture& mixture, std::size_t regime) {
  const Gaussian& gaussian = gaussian_part(mixture, regime);
  const auto [amplitude, frequency, quartic] = perturbation(mixture, regime);
  Value value = Value::table({{"log_weight", mixture.components()[regime].log_weight},
                              {"mean", gaussian.mean()},
                              {"covariance", rows_of(gaussian.covariance())}});
  if (amplitude != 0) value.set("ripple", Value::table({{"amplitude", amplitude}, {"frequency", frequency}}));
  if (quartic != 0) value.set("quartic", quartic);
  return value;
}

Value describe_settings(const Model& model) {
  const State start = starting_state(model);
  return Value::table(
      {{"dimension", model.mixture.dimension()},
       {"regimes", model.mixture.regimes()},
       {"switching", Value::table({{"rates", name(model.rates.family)},
                                   {"scale", model.rates.scale},
                                   {"method", name(model.switch_method)}})},
       {"refreshment", Value::table({{"rate", model.refreshment.rate}, {"angle", model.refreshment.angle}})},
       {"start",
        Value::table({{"position", start.position}, {"velocity", start.velocity}, {"regime", start.regime + 1}})}});
}

}  // namespace

Options model_options(ModelOptions& options) {
  auto* o = &options;
  return {
      {"MODEL", "FILE", "A TOML model, or a scikit-learn fit as JSON", [o](auto& text) { o->path = text; },
       Option::Use::required},
      {"--rates", "FAMILY", "Override switching.rates: gibbs, density, barker or metropolis",
       [o](auto& text) { o->rates = parse_rate_family(text); }},
      {"--rate-scale", "C", "Override switching.scale", [o](auto& text) { o->rate_scale = parse_non_negative(text); }},
      {"--switch-method", "NAME", "Override switching.method: auto, uniformization, gillespie or closed-form",
       [o](auto& text) { o->switch_method = parse_switch_method(text); }},
      {"--refresh-rate", "RATE", "Override refreshment.rate, λ",
       [o](auto& text) { o->refresh_rate = parse_non_negative(text); }},
      {"--refresh-angle", "RADIANS", "Override refreshment.angle, φ",
       [o](auto& text) { o->refresh_angle = parse_positive(text); }}};
}

ModelFile parse_model(std::string name, std::string bytes) {
  Model model = interpret(name, to_plain_text(std::move(bytes)));
  return {std::move(name), std::move(model)};
}

ModelFile read_model(const ModelOptions& options) {
  std::string bytes;
  try {
    bytes = read_file(options.path);
  } catch (const InputError& error) {
    throw InputError(fmt::format("cannot read the model {}: {}", options.path, error.what()));
  }
  ModelFile file = parse_model(options.path, std::move(bytes));
  Model& model = file.model;
  model.rates.family = options.rates.value_or(model.rates.family);
  model.rates.scale = options.rate_scale.value_or(model.rates.scale);
  model.switch_method = options.switch_method.value_or(model.switch_method);
  model.refreshment.rate = options.refresh_rate.value_or(model.refreshment.rate);
  model.refreshment.angle = options.refresh_angle.value_or(model.refreshment.angle);
  validate(model);
  return file;
}

std::string fingerprint(const Model& model) {
  std::uint64_t hash = derive_seed(0, to_json(describe_settings(model)));
  const auto mix = [&](const double* numbers, std::size_t count) {
    hash = derive_seed(hash, {reinterpret_cast<const char*>(numbers), count * sizeof(double)});
  };
  const std::size_t d = model.mixture.dimension();
  for (std::size_t i = 0; i < model.mixture.regimes(); ++i) {
    const auto [amplitude, frequency, quartic] = perturbation(model.mixture, i);
    const Vector scalars{model.mixture.components()[i].log_weight, amplitude, frequency, quartic};
    mix(scalars.data(), scalars.size());
    mix(gaussian_part(model.mixture, i).mean().data(), d);
    mix(gaussian_part(model.mixture, i).covariance().data(), d * d);
  }
  return fmt::format("{:016x}", hash);
}

Value record(std::string_view command, const ModelFile& file, std::uint64_t seed) {
  constexpr std::size_t most_entries_listed = 10'000;
  const Mixture& mixture = file.model.mixture;
  Value model = describe_settings(file.model);
  model.set("file", file.name);
  model.set("fingerprint", fingerprint(file.model));
  if (mixture.regimes() * mixture.dimension() * mixture.dimension() <= most_entries_listed) {
    Value& components = model.set("components", Value::List{});
    for (std::size_t i = 0; i < mixture.regimes(); ++i) components.push(describe_component(mixture, i));
  }
  return Value::table({{"format", 1}, {"version", version()}, {"command", command}, {"seed", seed}, {"model", model}});
}

const Gaussian& gaussian_part(const Mixture& mixture, std::size_t regime) {
  const Gaussian* gaussian = mixture.gaussian(regime);
  return gaussian != nullptr ? *gaussian : dynamic_cast<const PerturbedGaussian&>(mixture.potential(regime)).base();
}

Perturbation perturbation(const Mixture& mixture, std::size_t regime) {
  const auto* perturbed = dynamic_cast<const PerturbedGaussian*>(&mixture.potential(regime));
  return perturbed != nullptr ? perturbed->perturbation() : Perturbation{};
}

}  // namespace shmc::io
