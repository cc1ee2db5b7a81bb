#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "experiments/io/formula/names.hpp"
#include "experiments/io/model/limits.hpp"
#include "shmc/io/formula.hpp"

namespace shmc::io {

std::span<const double> formula::numbers_of(const Parameter& parameter) {
  if (const auto* array = std::get_if<Vector>(&parameter)) return *array;
  if (const auto* matrix = std::get_if<Matrix>(&parameter)) return {matrix->data(), matrix->rows() * matrix->columns()};
  return {&std::get<double>(parameter), 1};
}

Formula formula::read(std::string_view text, const SymbolTable& scope, std::size_t& allowance) {
  if (text.size() > max_formula_bytes) {
    throw InputError(fmt::format("the formula is longer than the limit of {} bytes", max_formula_bytes));
  }
  try {
    const SyntaxNode whole = parse(tokenise(decode(text)), scope);
    return {scope.dimension, expand(whole, scope, allowance), {std::string(text), *scope.parameters}};
  } catch (const FormulaError& mistake) {
    throw AnnotatedError(describe(mistake, text));
  }
}

Formula parse_formula(std::string_view text, std::size_t dimension, const Formula::Parameters& parameters) {
  if (dimension == 0 || dimension > max_formula_terms) {
    throw InputError(fmt::format("a formula's dimension must be from 1 to {}, not {}", max_formula_terms, dimension));
  }
  for (const auto& [name, value] : parameters) {
    formula::require_parameter_name(name);
    if (std::ranges::all_of(formula::numbers_of(value), [](double number) { return std::isfinite(number); })) continue;
    throw InputError(fmt::format("the parameter {} is not finite", in_quotes(name)));
  }
  std::size_t allowance = max_formula_terms;
  return formula::read(text, {dimension, &parameters}, allowance);
}

}  // namespace shmc::io
