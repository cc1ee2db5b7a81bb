#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <ostream>

#include "shmc/proptests/generators.hpp"

// Each `code` gives a value's initialiser in C++. fmt writes the shortest digits that read back to the same double.

namespace shmc {
namespace {

using proptests::ComponentCase;
using proptests::ModelCase;
using Texts = std::vector<std::string>;

constexpr std::string_view new_line = ",\n    ";

/// Leaves out the empty items.
std::string braces(Texts items, std::string_view separator = ", ") {
  std::erase(items, "");
  return fmt::format("{{{}}}", fmt::join(items, separator));
}

std::string code(double number) { return fmt::format("{}", number); }
std::string code(std::size_t count) { return fmt::format("{}", count); }
std::string code(std::span<const double> numbers) { return fmt::format("{{{}}}", fmt::join(numbers, ", ")); }
std::string code(RateFamily family) { return fmt::format("shmc::RateFamily::{}", name(family)); }

std::string code(SwitchMethod method) {
  switch (method) {
    case SwitchMethod::automatic: return "shmc::SwitchMethod::automatic";
    case SwitchMethod::closed_form: return "shmc::SwitchMethod::closed_form";
    case SwitchMethod::uniformization:
    case SwitchMethod::gillespie: break;
  }
  return fmt::format("shmc::SwitchMethod::{}", name(method));
}

std::string code(const Matrix& matrix) {
  Texts rows;
  for (std::size_t i = 0; i < matrix.rows(); ++i) rows.push_back(code(matrix.row(i)));
  return braces(rows);
}

/// Empty if the member has its default.
std::string field(std::string_view member, const std::string& value, const std::string& by_default = "{}") {
  return value == by_default ? "" : fmt::format(".{} = {}", member, value);
}

std::string field(std::string_view member, double value, double by_default = 0) {
  return field(member, code(value), code(by_default));
}

std::string code(const Perturbation& extra) {
  return braces({field("ripple_amplitude", extra.ripple_amplitude), field("ripple_frequency", extra.ripple_frequency),
                 field("quartic", extra.quartic)});
}

std::string code(const Rates& rates) {
  return braces({field("family", code(rates.family), code(Rates{}.family)), field("scale", rates.scale, Rates{}.scale),
                 rates.custom ? ".custom = /* your function */" : ""});
}

std::string code(const Refreshment& refreshment) {
  return braces(
      {field("rate", refreshment.rate, Refreshment{}.rate), field("angle", refreshment.angle, Refreshment{}.angle)});
}

std::string code(const State& state) {
  return braces({field("position", code(state.position)), field("velocity", code(state.velocity)),
                 field("regime", code(state.regime), "0")});
}

std::string code(const ComponentCase& component) {
  return braces({field("weight", component.weight, ComponentCase{}.weight), field("mean", code(component.mean)),
                 field("covariance", code(component.covariance)), field("perturbation", code(component.perturbation)),
                 field("degrees_of_freedom", component.degrees_of_freedom)});
}

}  // namespace

void proptests::showValue(const ModelCase& model, std::ostream& out) {
  Texts components;
  for (const ComponentCase& component : model.components) components.push_back(code(component));
  const std::string under_the_first = fmt::format("{}{:15}", new_line, "");
  const std::string members =
      braces({field("components", braces(components, under_the_first)), field("rates", code(model.rates)),
              field("switch_method", code(model.switch_method), code(ModelCase{}.switch_method)),
              field("refreshment", code(model.refreshment)), field("start", code(model.start))},
             new_line);
  out << "shmc::proptests::ModelCase{\n    " << members.substr(1);
}

void proptests::showValue(const ComponentCase& component, std::ostream& out) {
  out << "shmc::proptests::ComponentCase" << code(component);
}

void showValue(const Matrix& matrix, std::ostream& out) { out << "shmc::Matrix" << code(matrix); }
void showValue(const Rates& rates, std::ostream& out) { out << "shmc::Rates" << code(rates); }
void showValue(const Refreshment& refreshment, std::ostream& out) { out << "shmc::Refreshment" << code(refreshment); }
void showValue(const State& state, std::ostream& out) { out << "shmc::State" << code(state); }

void showValue(const Frame& frame, std::ostream& out) {
  Texts placements;
  for (const auto& [centre, factor] : frame.placements()) {
    placements.push_back("shmc::Placement" + braces({field("centre", code(centre)), field("factor", code(factor))}));
  }
  out << "shmc::Frame(" << (placements.empty() ? "" : braces(placements, new_line)) << ")";
}

}  // namespace shmc
