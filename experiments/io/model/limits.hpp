#pragma once

#include <cstddef>
#include <string>
#include <string_view>

namespace shmc::io {

inline constexpr std::size_t max_file_bytes = std::size_t{64} << 20U;
inline constexpr std::size_t max_dimension = 2000;
inline constexpr std::size_t max_components = 2000;
inline constexpr std::size_t max_nesting = 16;
inline constexpr std::size_t max_values = 5'000'000;
inline constexpr std::size_t max_keys = 50'000;
/// Components × dimension². Each component holds three dense matrices.
inline constexpr std::size_t max_matrix_entries = 16'000'000;
inline constexpr std::size_t max_formula_bytes = 1'000'000;
inline constexpr std::size_t max_formula_nesting = 200;
/// Numbers, names, calls and runs of operators, with sums written out, in all the formulas of a file.
inline constexpr std::size_t max_formula_terms = 2'000'000;

/// Empty if a mixture of this size is within the limits.
std::string excess_size(std::size_t components, std::size_t dimension);

/// One quick pass over TOML or JSON that throws `LineError` past a limit. It spares the parsers, which are slow on a
/// huge file and overflow the stack on a deep one.
void check_size_limits(std::string_view text);

}  // namespace shmc::io
