#include <fmt/format.h>

#include <algorithm>
#include <charconv>
#include <cmath>
#include <numeric>

#include "shmc/error.hpp"
#include "shmc/io/bias_report.hpp"
#include "shmc/io/words.hpp"

namespace shmc::io {
namespace {

using study::Quantity;
using verify::spectral::Statistic;
using Kind = Statistic::Kind;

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

  /// "2", or as other tools write it, "[2]", ".2" or ":2".
  std::size_t subscript() {
    const bool bracket = take("[");
    if (!bracket && !take(".") && !take(":")) take("=");
    const auto value = number<std::size_t>();
    expect(value && (!bracket || take("]")));
    return *value;
  }

  /// From 0.
  std::size_t coordinate(std::size_t dimension) {
    const std::size_t k = subscript();
    if (k >= 1 && k <= dimension) return k - 1;
    refuse(fmt::format("coordinate {}, but they run from 1 to {}", k, dimension));
  }

  /// From 0, among those of the model.
  std::size_t regime(const study::NamedModel& named) {
    const std::size_t wanted = subscript();
    const std::size_t count = named.model.mixture.regimes();
    for (std::size_t i = 0; i < count; ++i) {
      if (named.number(i) == wanted) return i;
    }
    if (wanted >= 1 && !named.numbers.empty()) refuse(fmt::format("regime {}, which the run does not hold", wanted));
    refuse(fmt::format("regime {}, but they run from 1 to {}", wanted, count));
  }

  void expect(bool understood) const {
    if (understood) return;
    throw InputError(fmt::format(
        "unknown observable {}; write norm2, x1, x1^2, regime1, or a half-space such as 'x1>0' or 'x1-0.5*x2<3'",
        in_quotes(typed_)));
  }

 private:
  [[noreturn]] void refuse(const std::string& named) const {
    throw InputError(fmt::format("the observable {} names {}", in_quotes(typed_), named));
  }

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
    normal[reader.coordinate(dimension)] += factor.value_or(1) * (minus ? -1 : 1);
  }
  const bool below = reader.take("<");
  reader.expect(below || reader.take(">"));
  reader.take("=");  // the boundary has no mass
  const std::optional<double> offset = reader.number<double>();
  const double length = std::inner_product(normal.begin(), normal.end(), normal.begin(), 0.0);
  reader.expect(offset && std::isnormal(length));

  const std::string name = name_of_half_space(normal, below ? "<" : ">", *offset);
  for (double& entry : normal) entry *= below ? -1 : 1;
  return {{.kind = Kind::half_space, .normal = normal, .offset = below ? -*offset : *offset}, name};
}

/// As `read_quantity` reads it. A new kind of statistic needs a case here, and a line there.
std::string name_of(const Statistic& statistic, const study::NamedModel& named) {
  switch (statistic.kind) {
    case Kind::squared_norm: return "norm2";
    case Kind::coordinate: return fmt::format("x{}", statistic.index + 1);
    case Kind::coordinate_square: return fmt::format("x{}^2", statistic.index + 1);
    case Kind::regime_mass: return fmt::format("regime{}", named.number(statistic.index));
    case Kind::formula: return statistic.formula.value().source().text;
    case Kind::half_space: break;
  }
  return name_of_half_space(statistic.normal, ">", statistic.offset);
}

Quantity read_quantity(Reader& reader, const study::NamedModel& named) {
  const auto quantity = [&](const Statistic& statistic) { return Quantity{statistic, name_of(statistic, named)}; };
  const std::size_t dimension = named.model.mixture.dimension();
  if (reader.holds("<>")) return read_half_space(reader, dimension);
  if (reader.take("norm2")) return quantity({Kind::squared_norm});
  if (reader.take("regime")) return quantity({Kind::regime_mass, reader.regime(named)});
  reader.expect(reader.take("x"));
  const std::size_t k = reader.coordinate(dimension);
  const bool squared = reader.take("^2") || reader.take("**2") || reader.take("²");
  return quantity({squared ? Kind::coordinate_square : Kind::coordinate, k});
}

}  // namespace

Quantity parse_quantity(std::string_view text, const study::NamedModel& named) {
  Reader reader(text);
  Quantity quantity = read_quantity(reader, named);
  reader.expect(reader.at_end());
  return quantity;
}

}  // namespace shmc::io
