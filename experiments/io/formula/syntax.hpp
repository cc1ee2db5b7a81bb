#pragma once

#include <optional>
#include <set>
#include <span>

#include "experiments/io/formula/tokens.hpp"
#include "shmc/model/formula.hpp"

// A formula is read in three passes: `tokenise`, `parse` and `expand`. Each throws `FormulaError`.

namespace shmc::io::formula {

using Parameter = Formula::Parameters::mapped_type;

/// Row by row.
std::span<const double> numbers_of(const Parameter& parameter);

/// What a formula's names may mean.
struct SymbolTable {
  std::size_t dimension = 0;
  const Formula::Parameters* parameters = nullptr;
  /// The numbers that the user knows the regimes by. Only an observable has them, and only it may jump.
  std::vector<std::size_t> regimes{};
  /// Parameters that have no one value.
  std::set<std::string, std::less<>> ambiguous{};

  [[nodiscard]] bool is_observable() const { return !regimes.empty(); }
};

// clang-format off
enum class Function : std::uint8_t {
  add, subtract, multiply, divide, power, min, max, less, at_most, greater, at_least, equal, unequal,
  negate, abs, sqrt, exp, log, log1p, log2, log10, softplus, sin, cos, tan, atan, sinh, cosh, tanh,
};
// clang-format on

/// A formula as it was written, with its names resolved. A run of operators is one term, so that the depth of the tree
/// is that of the brackets.
struct SyntaxNode {
  enum class Kind : std::uint8_t {
    number,
    index,       ///< of the sum that has `level` others around it
    coordinate,  ///< x[parts[0]]
    entry,       ///< parameter[parts...]
    regime,
    in_regime,  ///< 1 in the regime numbered parts[0]
    norm2,
    call,         ///< function(parts[0])
    chain,        ///< parts[0], then each other part by its `join`, from the left
    comparisons,  ///< 1 if each part's `join` holds between it and the part before
    sum,          ///< of parts[2], for an index from parts[0] to parts[1]. With `multiply` for a function, the product
  };

  Kind kind = Kind::number;
  std::uint32_t character = 0;
  std::vector<SyntaxNode> parts{};
  double number = 0;
  Function function = Function::add;
  Function join = Function::add;
  std::uint32_t join_character = 0;
  std::uint32_t level = 0;
  const Formula::Parameters::value_type* parameter = nullptr;
};

SyntaxNode parse(std::span<const Token> tokens, const SymbolTable& scope);

/// Writes out the sums, and works out what is constant. Each term met takes one from `allowance`.
std::vector<Formula::Node> expand(const SyntaxNode& whole, const SymbolTable& scope, std::size_t& allowance);

/// A `FormulaError` whose message shows the formula, with a mark under the place.
struct AnnotatedError : InputError {
  using InputError::InputError;
};

/// All three passes. A fault in the text throws `AnnotatedError`. The formulas of one file share an allowance.
Formula read(std::string_view text, const SymbolTable& scope, std::size_t& allowance);

}  // namespace shmc::io::formula
