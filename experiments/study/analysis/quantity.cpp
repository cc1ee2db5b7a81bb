#include "experiments/study/analysis/quantity.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <charconv>
#include <cmath>
#include <optional>

#include "shmc/error.hpp"
#include "shmc/io/words.hpp"
#include "verify/oracle/algebra.hpp"

namespace shmc::study {
namespace {

using Kind = Quantity::Kind;

class Reader {
 public:
  explicit Reader(std::string_view text) : typed_(text), text_(lower_case(text)) { std::erase(text_, ' '); }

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
    const auto [end, error] = std::from_chars(text_.data() + at_, text_.data() + text_.size(), value);
    if (error != std::errc{} || !std::isfinite(value)) return std::nullopt;
    at_ = static_cast<std::size_t>(end - text_.data());
    return value;
  }

  /// "2", or as other tools write it, "[2]", ".2" or ":2". Returns it from 0.
  std::size_t index(std::string_view of, std::size_t count) {
    const bool bracket = take("[");
    if (!bracket && !take(".") && !take(":")) take("=");
    const auto value = number<std::size_t>();
    expect(value && (!bracket || take("]")));
    if (*value >= 1 && *value <= count) return *value - 1;
    throw InputError(
        fmt::format("the observable {} names {} {}, but they run from 1 to {}", in_quotes(typed_), of, *value, count));
  }

  void expect(bool understood) const {
    if (understood) return;
    throw InputError(fmt::format(
        "unknown observable {}; write norm2, x1, x1^2, regime1, or a half-space such as 'x1>0' or 'x1-0.5*x2<3'",
        in_quotes(typed_)));
  }

 private:
  std::string_view typed_;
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

Quantity read_half_space(Reader& reader, std::size_t dimension) {
  Vector normal(dimension);
  for (bool first = true;; first = false) {
    const bool minus = reader.take("-");
    if (!minus && !reader.take("+") && !first) break;
    const std::optional<double> factor = reader.number<double>();
    if (factor) reader.take("*");
    reader.expect(reader.take("x"));
    normal[reader.index("coordinate", dimension)] += factor.value_or(1) * (minus ? -1 : 1);
  }
  const bool below = reader.take("<");
  reader.expect(below || reader.take(">"));
  reader.take("=");  // the boundary has no mass
  const std::optional<double> offset = reader.number<double>();
  const double length = verify::dot(normal, normal);
  reader.expect(offset && std::isnormal(length));

  const std::string name = name_of_half_space(normal, below ? "<" : ">", *offset);
  for (double& entry : normal) entry *= below ? -1 : 1;
  return {{.kind = Kind::half_space, .normal = normal, .offset = below ? -*offset : *offset}, name};
}

Quantity read_quantity(Reader& reader, const Mixture& mixture) {
  if (reader.holds("<>")) return read_half_space(reader, mixture.dimension());
  if (reader.take("norm2")) return {};
  if (reader.take("regime")) return regime_indicator(reader.index("regime", mixture.regimes()));
  reader.expect(reader.take("x"));
  const std::size_t k = reader.index("coordinate", mixture.dimension());
  if (reader.take("^2") || reader.take("**2") || reader.take("²")) {
    return {{Kind::coordinate_square, k}, fmt::format("x{}^2", k + 1)};
  }
  return {{Kind::coordinate, k}, fmt::format("x{}", k + 1)};
}

void indicate_half_space(const Quantity& half, const States& states, std::span<double> values) {
  std::ranges::fill(values, 0);
  for (std::size_t k = 0; k < half.normal.size(); ++k) {
    if (half.normal[k] == 0) continue;
    for (std::size_t n = 0; n < values.size(); ++n) values[n] += half.normal[k] * states.position(k, n);
  }
  for (double& value : values) value = value > half.offset ? 1 : 0;
}

template <std::invocable<const States&, std::size_t> Function>
Observable each_trajectory(Function function) {
  return [function](const States& states, std::span<double> values) {
    for (std::size_t n = 0; n < values.size(); ++n) values[n] = function(states, n);
  };
}

}  // namespace

Quantity parse_quantity(std::string_view text, const Mixture& mixture) {
  Reader reader(text);
  Quantity quantity = read_quantity(reader, mixture);
  reader.expect(reader.at_end());
  return quantity;
}

Quantity regime_indicator(std::size_t regime) {
  return {{Kind::regime_mass, regime}, fmt::format("regime{}", regime + 1)};
}

Observable to_observable(const Quantity& quantity) {
  const std::size_t k = quantity.index;
  switch (quantity.kind) {
    case Kind::squared_norm: return squared_norm();
    case Kind::coordinate: return each_trajectory([k](const States& s, std::size_t n) { return s.position(k, n); });
    case Kind::coordinate_square:
      return each_trajectory([k](const States& s, std::size_t n) { return s.position(k, n) * s.position(k, n); });
    case Kind::regime_mass:
      return each_trajectory(
          [k](const States& s, std::size_t n) { return s.regime[n] == std::int64_t(k) ? 1.0 : 0.0; });
    case Kind::half_space: break;
  }
  return [quantity](const States& states, std::span<double> values) { indicate_half_space(quantity, states, values); };
}

}  // namespace shmc::study
