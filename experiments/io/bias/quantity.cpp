#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <numeric>

#include "experiments/io/formula/syntax.hpp"
#include "experiments/io/model/limits.hpp"
#include "experiments/io/model/parameters.hpp"
#include "experiments/io/number.hpp"
#include "shmc/error.hpp"
#include "shmc/io/bias_report.hpp"
#include "shmc/io/words.hpp"

namespace shmc::io {
namespace {

using study::Quantity;
using verify::spectral::Statistic;
using Kind = Statistic::Kind;

/// Of the short forms, which have exact targets in closed form. Each part is empty if the text is no such form.
class Reader {
 public:
  explicit Reader(std::string_view text) : text_(lower_case(text)) { std::erase(text_, ' '); }

  [[nodiscard]] bool at_end() const { return at_ == text_.size(); }
  [[nodiscard]] bool holds(std::string_view any) const { return text_.find_first_of(any) != std::string::npos; }

  bool take(std::string_view word) {
    const bool found = std::string_view(text_).substr(at_).starts_with(word);
    at_ += found ? word.size() : 0;
    return found;
  }

  template <class Number>
  std::optional<Number> number() {
    Number value{};
    const auto [end, error] = read_number(std::string_view(text_).substr(at_), value);
    if (error != std::errc{} || !std::isfinite(value)) return std::nullopt;
    at_ = static_cast<std::size_t>(end - text_.data());
    return value;
  }

  /// "2", or as other tools write it, "[2]", ".2" or ":2".
  std::optional<std::size_t> subscript() {
    const bool bracket = take("[");
    if (!bracket && !take(".") && !take(":")) take("=");
    const auto value = number<std::size_t>();
    return !bracket || take("]") ? value : std::nullopt;
  }

  /// From 0.
  std::optional<std::size_t> coordinate(std::size_t dimension) {
    const std::size_t k = take("x") ? subscript().value_or(0) : 0;
    return k >= 1 && k <= dimension ? std::optional(k - 1) : std::nullopt;
  }

  /// From 0, among those of the model.
  std::optional<std::size_t> regime(const study::NamedModel& named) {
    const std::optional<std::size_t> wanted = subscript();
    for (std::size_t i = 0; i < named.model.mixture.regimes(); ++i) {
      if (named.number(i) == wanted) return i;
    }
    return std::nullopt;
  }

 private:
  std::string text_;
  std::size_t at_ = 0;
};

std::string name_of_half_space(const Vector& normal, std::string_view relation, double offset) {
  std::string name;
  for (std::size_t k = 0; k < normal.size(); ++k) {
    if (normal[k] == 0) continue;
    name += normal[k] < 0 ? "-" : name.empty() ? "" : "+";
    if (std::abs(normal[k]) != 1) name += fmt::format("{}*", std::abs(normal[k]));
    name += fmt::format("x{}", k + 1);
  }
  return fmt::format("{}{}{}", name, relation, offset);
}

std::optional<Quantity> read_half_space(Reader& reader, std::size_t dimension) {
  Vector normal(dimension);
  for (bool first = true;; first = false) {
    const bool minus = reader.take("-");
    if (!minus && !reader.take("+") && !first) break;
    const std::optional<double> factor = reader.number<double>();
    if (factor) reader.take("*");
    const std::optional<std::size_t> k = reader.coordinate(dimension);
    if (!k) return std::nullopt;
    normal[*k] += factor.value_or(1) * (minus ? -1 : 1);
  }
  const bool below = reader.take("<");
  if (!below && !reader.take(">")) return std::nullopt;
  reader.take("=");  // the boundary has no mass
  const std::optional<double> offset = reader.number<double>();
  const double length = std::inner_product(normal.begin(), normal.end(), normal.begin(), 0.0);
  if (!offset || !reader.at_end()) return std::nullopt;
  if (!std::isnormal(length)) throw InputError("the observable is a half-space whose normal is 0, or out of range");

  const std::string name = name_of_half_space(normal, below ? "<" : ">", *offset);
  for (double& entry : normal) entry *= below ? -1 : 1;
  return Quantity{{.kind = Kind::half_space, .normal = normal, .offset = below ? -*offset : *offset}, name};
}

/// As `read_short_form` reads it. A new kind of statistic needs a case here, and a line there.
std::string name_of(const Statistic& statistic, const study::NamedModel& named) {
  switch (statistic.kind) {
    case Kind::squared_norm: return "norm2";
    case Kind::coordinate: return fmt::format("x{}", statistic.index + 1);
    case Kind::coordinate_square: return fmt::format("x{}^2", statistic.index + 1);
    case Kind::regime_mass: return fmt::format("regime{}", named.number(statistic.index));
    case Kind::formula: return formula::on_one_line(statistic.formula.value().source().text);
    case Kind::half_space: break;
  }
  return name_of_half_space(statistic.normal, ">", statistic.offset);
}

std::optional<Quantity> read_short_form(std::string_view text, const study::NamedModel& named) {
  Reader reader(text);
  const auto quantity = [&](Kind kind, std::optional<std::size_t> index) -> std::optional<Quantity> {
    if (!index || !reader.at_end()) return std::nullopt;
    return Quantity{{kind, *index}, name_of({kind, *index}, named)};
  };
  const std::size_t dimension = named.model.mixture.dimension();
  if (reader.holds("<>")) return read_half_space(reader, dimension);
  if (reader.take("norm2")) return quantity(Kind::squared_norm, 0);
  if (reader.take("regime=") || reader.take("regime")) return quantity(Kind::regime_mass, reader.regime(named));
  const std::optional<std::size_t> k = reader.coordinate(dimension);
  const bool squared = reader.take("^2") || reader.take("**2") || reader.take("²");
  return quantity(squared ? Kind::coordinate_square : Kind::coordinate, k);
}

Formula read_formula(std::string_view text, const study::NamedModel& named) {
  const Mixture& mixture = named.model.mixture;
  const Formula::Parameters common = common_parameters(mixture);
  formula::SymbolTable scope{mixture.dimension(), &common};
  for (std::size_t i = 0; i < mixture.regimes(); ++i) {
    scope.regimes.push_back(named.number(i));
    const Formula* energy = energy_formula(mixture, i);
    if (energy == nullptr) continue;
    for (const auto& parameter : energy->source().parameters) {
      if (!common.contains(parameter.first)) scope.ambiguous.insert(parameter.first);
    }
  }
  try {
    std::size_t allowance = max_formula_terms;
    Formula observable = formula::read(text, scope, allowance);
    if (observable.nodes().back().operation != Formula::Operation::constant) return observable;
    throw InputError("it is a constant; write one of position or regime, such as norm2, x1^4 or regime1");
  } catch (const InputError& error) {
    throw InputError(fmt::format("the observable: {}", error.what()));
  }
}

}  // namespace

Quantity parse_quantity(std::string_view text, const study::NamedModel& named) {
  if (std::optional<Quantity> known = read_short_form(text, named)) return std::move(*known);
  const Statistic statistic{.kind = Kind::formula, .formula = read_formula(text, named)};
  const std::string name = name_of(statistic, named);
  return read_short_form(name, named).value_or(Quantity{statistic, name});  // it may be one but for a typographic sign
}

}  // namespace shmc::io
