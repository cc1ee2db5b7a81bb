#include "experiments/io/formula/names.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <array>
#include <charconv>

namespace shmc::io::formula {
namespace {

constexpr std::array<NamedFunction, 18> named_functions{{{"exp", Function::exp},
                                                         {"log", Function::log},
                                                         {"log1p", Function::log1p},
                                                         {"log2", Function::log2},
                                                         {"log10", Function::log10},
                                                         {"softplus", Function::softplus},
                                                         {"sqrt", Function::sqrt},
                                                         {"abs", Function::abs},
                                                         {"sin", Function::sin},
                                                         {"cos", Function::cos},
                                                         {"tan", Function::tan},
                                                         {"atan", Function::atan},
                                                         {"sinh", Function::sinh},
                                                         {"cosh", Function::cosh},
                                                         {"tanh", Function::tanh},
                                                         {"pow", Function::power, 2},
                                                         {"min", Function::min, 2},
                                                         {"max", Function::max, 2}}};

/// What other languages call them.
constexpr std::array<std::pair<std::string_view, std::string_view>, 10> foreign_functions{{{"ln", "log"},
                                                                                           {"fabs", "abs"},
                                                                                           {"arctan", "atan"},
                                                                                           {"power", "pow"},
                                                                                           {"minimum", "min"},
                                                                                           {"maximum", "max"},
                                                                                           {"log1pexp", "softplus"},
                                                                                           {"log1p_exp", "softplus"},
                                                                                           {"product", "prod"},
                                                                                           {"Σ", "sum"}}};

/// "exp" for "np.Exp".
std::string bare_name(std::string_view name) { return lower_case(name.substr(name.rfind('.') + 1)); }

Words function_names() {
  Words names;
  for (const NamedFunction& named : named_functions) names.push_back(named.name);
  names.insert(names.end(), {"sum", "prod"});
  return names;
}

/// The function that was surely meant, or nothing.
std::string_view meant_function(std::string_view name) {
  const std::string bare = bare_name(name);
  for (const auto& [foreign, ours] : foreign_functions) {
    if (bare == foreign) return ours;
  }
  for (const std::string_view ours : function_names()) {
    if (bare == ours) return ours;
  }
  return {};
}

/// "mu[2]" for "mu2" or "mu_2", and "mu[i]" for "mui" or "mu_i". Otherwise empty.
std::string as_entry(std::string_view name, std::string_view array, const Words& indices) {
  if (!name.starts_with(array)) return {};
  name.remove_prefix(array.size());
  if (name.starts_with('_')) name.remove_prefix(1);
  const bool is_index = numbered(name, "") || std::ranges::find(indices, name) != indices.end();
  return is_index ? fmt::format("{}[{}]", array, name) : "";
}

std::string meant_name(std::string_view name, const SymbolTable& scope, const Words& indices) {
  std::string bare = bare_name(name);
  for (const auto& [known, value] : *scope.parameters) {
    if (lower_case(known) == bare) return known;
    if (std::holds_alternative<double>(value)) continue;
    if (std::string entry = as_entry(name, known, indices); !entry.empty()) return entry;
  }
  if (numbered(bare, "x") > 0 || bare == "pi" || bare == "d") return bare;
  return as_entry(bare, "x", indices);
}

std::string coordinates_in_words(std::size_t dimension) {
  return dimension == 1 ? "the only coordinate is x1" : fmt::format("the coordinates are x1 to x{}", dimension);
}

}  // namespace

const NamedFunction* find_function(std::string_view name) {
  const auto* found = std::ranges::find(named_functions, name, &NamedFunction::name);
  return found == named_functions.end() ? nullptr : found;
}

std::string written_out(Function function, double a, double b) {
  if (function == Function::power) return fmt::format("({})^({})", a, b);
  const auto* named = std::ranges::find(named_functions, function, &NamedFunction::function);
  if (named != named_functions.end()) return fmt::format("{}({})", named->name, a);
  const bool adds = function == Function::add || function == Function::subtract;
  const char sign = adds ? (function == Function::add ? '+' : '-') : (function == Function::multiply ? '*' : '/');
  return fmt::format("{} {} {}", a, sign, b);
}

std::optional<double> numbered(std::string_view name, std::string_view stem) {
  if (!name.starts_with(stem)) return std::nullopt;
  std::uint64_t number = 0;
  const auto [end, error] = std::from_chars(name.data() + stem.size(), name.data() + name.size(), number);
  if (error != std::errc{} || end != name.data() + name.size()) return std::nullopt;
  return static_cast<double>(number);
}

// x0 is no coordinate, and is a common name for a location.
void require_parameter_name(std::string_view name) {
  if (!is_name(name)) {
    throw InputError(fmt::format("a formula cannot spell the parameter {}: use letters, digits and '_', a letter first",
                                 in_quotes(name)));
  }
  if (name == "x" || numbered(name, "x").value_or(0) > 0) {
    throw InputError(fmt::format("the parameter {} has the name of a coordinate; call it otherwise", in_quotes(name)));
  }
}

std::string unknown_name(std::string_view name, const SymbolTable& scope, const Words& indices) {
  const std::string unknown = "unknown name " + in_quotes(name);
  const std::string coordinates = coordinates_in_words(scope.dimension);
  if (scope.ambiguous.contains(name)) {
    return fmt::format("the parameter {} differs between components; write the number that you mean", in_quotes(name));
  }
  if (name == "x0") return unknown + "; did you mean 'x1'? Coordinates count from 1";
  if (name == "x" || name == "X") {
    if (scope.dimension == 1) return unknown + "; did you mean 'x1'?";
    return fmt::format("{}; did you mean 'x1'? Here {}, and |x|² is sum(i = 1..d, x[i]^2)", unknown, coordinates);
  }
  if (!scope.is_observable() && name.starts_with("regime")) {
    return "an energy cannot read the regime: each component has its own energy, and may have its own parameters";
  }
  if (const std::string meant = meant_name(name, scope, indices); !meant.empty()) {
    return fmt::format("{}; did you mean {}?", unknown, in_quotes(meant));
  }
  if (const std::string_view meant = meant_function(name); !meant.empty()) {
    const std::string_view inside = find_function(meant) != nullptr ? "..." : "i = 1..d, x[i]^2";
    return fmt::format("{} needs round brackets: write {}({})", in_quotes(name), meant, inside);
  }
  Words known = indices;
  for (const auto& parameter : *scope.parameters) known.push_back(parameter.first);
  if (scope.is_observable()) known.emplace_back("regime");
  known.emplace_back("norm2");
  if (const auto meant = near_word(name, known)) return fmt::format("{}; did you mean {}?", unknown, in_quotes(*meant));
  return fmt::format("{}; it is no parameter, nor the index of a sum around it. Here {}, and d is the dimension",
                     unknown, coordinates);
}

std::string unknown_function(std::string_view name) {
  const Words names = function_names();
  std::string_view meant = meant_function(name);
  if (meant.empty()) meant = near_word(bare_name(name), names).value_or("");
  const std::string guess = meant.empty() ? "." : fmt::format("; did you mean '{}'?", meant);
  return fmt::format("unknown function {}{} The functions are {}", in_quotes(name), guess, fmt::join(names, ", "));
}

}  // namespace shmc::io::formula
