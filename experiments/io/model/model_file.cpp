#include "shmc/io/model_file.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "experiments/io/data/python_json.hpp"
#include "experiments/io/model/limits.hpp"
#include "experiments/io/model/text.hpp"
#include "shmc/io/model_document.hpp"
#include "shmc/io/words.hpp"

namespace shmc::io {
namespace {

std::string_view line_of(std::string_view text, std::uint32_t line) {
  for (; line > 1; --line) text.remove_prefix(std::min(text.size() - 1, text.find('\n')) + 1);
  text.remove_prefix(std::min(text.size(), text.find_first_not_of(" \t")));
  return text.substr(0, text.find('\n'));
}

/// For the commonest slips in writing a number or a formula, where the parser's own message is obscure.
std::string_view spelling_hint(LineError::Kind kind, std::string_view line) {
  if (kind != LineError::Kind::toml_syntax && kind != LineError::Kind::list_size) return "";
  if (line.starts_with("energy")) return "\n  A formula goes in quotes: \"...\" on one line, or '''...''' over several";
  const auto digit = [&](std::size_t at) { return at < line.size() && line[at] >= '0' && line[at] <= '9'; };
  line = line.substr(0, std::min<std::size_t>(line.find('#'), 1000));
  for (std::size_t at = 1; at < line.size(); ++at) {
    if (line[at] == ',' && digit(at - 1) && digit(at + 1)) return "\n  If that is a decimal comma, write a point: 0.75";
    if (line[at] == '.' && digit(at - 1) != digit(at + 1)) return "\n  A point needs a digit on each side: 0.5, 2.0";
  }
  return "";
}

study::NamedModel interpret(std::string_view name, std::string_view text) {
  const std::size_t first = text.find_first_not_of(" \t\n");
  if (first == std::string_view::npos) throw InputError(fmt::format("{}: the file is empty", name));
  if (text.find('\0') != std::string_view::npos) {
    throw InputError(fmt::format("{}: not a text file; a model is TOML, or a scikit-learn fit as JSON", name));
  }
  try {
    check_size_limits(text);
    const bool json = text[first] == '{' || lower_case(name).ends_with(".json");
    return json ? model_from_fit(parse_python_json(text)) : model_from_toml(parse_toml(text));
  } catch (const LineError& error) {
    const std::uint32_t line = std::max(error.line, 1U);
    if (error.kind == LineError::Kind::formula) throw InputError(fmt::format("{}:{}: {}", name, line, error.what()));
    const std::string_view source = line_of(text, line);
    throw InputError(fmt::format("{}:{}: {}\n  in the line {}{}", name, line, error.what(), in_quotes(source),
                                 spelling_hint(error.kind, source)));
  }
}

}  // namespace

void apply_overrides(const Overrides& overrides, study::NamedModel& named) {
  Model& model = named.model;
  model.rates.family = overrides.rates.value_or(model.rates.family);
  model.rates.scale = overrides.rate_scale.value_or(model.rates.scale);
  model.switch_method = overrides.switch_method.value_or(model.switch_method);
  model.refreshment.rate = overrides.refresh_rate.value_or(model.refreshment.rate);
  model.refreshment.angle = overrides.refresh_angle.value_or(model.refreshment.angle);
  if (overrides.rate_scale) named.given.rate_scale = true;
  if (overrides.refresh_rate) named.given.refresh_rate = true;
  validate(model);
}

study::NamedModel parse_model(std::string name, std::string bytes, const Overrides& overrides) {
  study::NamedModel named = interpret(name, to_plain_text(std::move(bytes)));
  named.name = std::move(name);
  apply_overrides(overrides, named);
  return named;
}

study::NamedModel read_model(const std::string& path, const Overrides& overrides) {
  std::string bytes;
  try {
    bytes = read_file(path);
  } catch (const InputError& error) {
    throw InputError(fmt::format("cannot read the model {}: {}", path, error.what()));
  }
  return parse_model(path, std::move(bytes), overrides);
}

RateFamily parse_rate_family(std::string_view word) { return parse_name("rate family", word, rate_families); }

SwitchMethod parse_switch_method(std::string_view word) { return parse_name("switching method", word, switch_methods); }

}  // namespace shmc::io
