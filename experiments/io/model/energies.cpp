#include "experiments/io/model/energies.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "experiments/io/formula/names.hpp"
#include "experiments/io/model/fields.hpp"

namespace shmc::io {
namespace {

formula::Parameter read_parameter(const Value& value, const std::string& name) {
  if (value.is_number()) return finite(value, name);
  if (value.kind() != Value::Kind::list || value.list().empty()) {
    throw LineError(value.line, name + " must be a number, a list of numbers, or a list of rows of numbers");
  }
  const Value::List& items = value.list();
  if (items[0].kind() != Value::Kind::list) return read_vector(value, name, items.size(), "its size");
  const std::size_t columns = items[0].list().size();
  const auto row_name = [&](std::size_t i) { return fmt::format("row {} of {}", i + 1, name); };
  for (std::size_t i = 0; i < items.size(); ++i) list_of(columns, items[i], row_name(i), "the size of row 1");
  if (columns == 0) throw LineError(value.line, name + " has empty rows");
  Matrix matrix(items.size(), columns);
  for (std::size_t i = 0; i < items.size(); ++i) {
    std::ranges::copy(read_vector(items[i], row_name(i), columns, "the size of row 1"), matrix.row(i).begin());
  }
  return matrix;
}

void add_parameters(const Value& owner, Formula::Parameters& parameters) {
  const Value* table = owner.find("parameters");
  if (table == nullptr) return;
  for (const auto& entry : table->entries("parameters")) {
    at_line(entry.second, "", [&] { formula::require_parameter_name(entry.first); });
    parameters.insert_or_assign(entry.first, read_parameter(entry.second, "the parameter " + in_quotes(entry.first)));
  }
}

void require_every_coordinate(const Formula& energy) {
  std::vector<bool> used(energy.dimension());
  for (const Formula::Node& node : energy.nodes()) {
    if (node.operation == Formula::Operation::coordinate) used[node.left] = true;
  }
  const auto unused = std::find(used.begin(), used.end(), false);
  if (unused == used.end()) return;
  throw InputError(
      fmt::format("it never uses x{}, so the density is flat along it and cannot be normalised; the "
                  "dimension is {}",
                  unused - used.begin() + 1, used.size()));
}

std::vector<std::string> note_unused(const Value& component, std::string_view energy) {
  const Value* own = component.find("parameters");
  if (own == nullptr) return {};
  std::set<std::string> words;
  for (formula::Token& token : formula::tokenise(formula::decode(energy))) words.insert(std::move(token.text));
  for (const auto& [name, value] : own->entries()) {
    if (words.contains(name)) continue;
    const std::string place = value.line > 0 ? fmt::format(" on line {}", value.line) : "";  // only a file has lines
    return {
        fmt::format("the parameter {}{} has no effect: its component's energy never uses it", in_quotes(name), place)};
  }
  return {};
}

}  // namespace

EnergyReader::EnergyReader(const Value& toml) { add_parameters(toml, shared_); }

Formula::Parameters EnergyReader::parameters_of(const Value& component, std::size_t dimension) {
  constexpr std::size_t room_of_a_name = 16;  // in numbers
  Formula::Parameters parameters = shared_;
  add_parameters(component, parameters);
  for (const auto& [name, value] : parameters) {
    const std::span<const double> numbers = formula::numbers_of(value);
    numbers_held_ += room_of_a_name + name.size() / sizeof(double) + numbers.size();
    // TOML gives a key to the table above it, and a bare centre would then quietly mean one dimension.
    if (name == "dimension" && numbers[0] != static_cast<double>(dimension)) {
      throw InputError("'dimension' stands among the parameters; put it at the top of the file, or in the component");
    }
  }
  if (numbers_held_ <= max_matrix_entries) return parameters;
  throw InputError(fmt::format("components × numbers in the parameters is above the limit of {}", max_matrix_entries));
}

std::shared_ptr<const Potential> EnergyReader::read(const Value& component, std::size_t dimension) {
  const Value& text = component.at("energy", "it");
  const Value& point = component.at("centre", "it");
  Vector centre = point.is_number() ? Vector(dimension, finite(point, "the centre"))
                                    : read_vector(point, "the centre", dimension, "the dimension");
  const Formula::Parameters parameters = parameters_of(component, dimension);
  std::optional<Formula> energy;
  at_line(text, "energy: ", [&] {
    try {
      energy = formula::read(text.text("it"), {dimension, &parameters}, terms_left_);
    } catch (const formula::AnnotatedError& error) {
      throw LineError(text.line, error.what(), LineError::Kind::formula);
    }
    require_every_coordinate(*energy);
  });
  if (notes_.empty()) notes_ = note_unused(component, text.text());
  std::shared_ptr<const Potential> potential;
  at_line(point, "", [&] { potential = std::make_shared<FormulaPotential>(energy.value(), std::move(centre)); });
  return potential;
}

}  // namespace shmc::io
