#pragma once

#include "experiments/io/formula/syntax.hpp"
#include "shmc/io/words.hpp"

// The names that a formula may use, and what to say of any other.

namespace shmc::io::formula {

struct NamedFunction {
  std::string_view name;
  Function function;
  std::size_t arguments = 1;  ///< the least, for min and max
};

/// Null if there is none.
const NamedFunction* find_function(std::string_view name);

/// "log(0)" or "1e+200 * 1e+200".
std::string written_out(Function function, double a, double b);

/// 12 for "x12" with the stem "x".
std::optional<double> numbered(std::string_view name, std::string_view stem);

/// Throws `InputError` unless a formula could use a parameter of this name.
void require_parameter_name(std::string_view name);

/// `indices` are those of the sums around the name.
std::string unknown_name(std::string_view name, const SymbolTable& scope, const Words& indices);
std::string unknown_function(std::string_view name);

}  // namespace shmc::io::formula
