#pragma once

#include <array>
#include <cstdint>
#include <string_view>

// Table 1 as the paper prints it. These are shown beside the computed values, and enter no computation.

namespace shmc::paper {

inline constexpr double printed_time = 200;
inline constexpr std::array printed_step_sizes{0.90, 0.81, 0.72, 0.64, 0.60, 0.57};

struct PrintedColumn {
  std::string_view scheme;
  std::string_view title;
  std::uint64_t trajectories;
  std::array<double, 6> weak_error;
  std::array<double, 6> monte_carlo_error;

  /// The Monte Carlo error has the size of a 95% interval's half-width.
  [[nodiscard]] double standard_error(std::size_t row) const { return monte_carlo_error.at(row) / 1.96; }
};

inline constexpr std::array<PrintedColumn, 2> printed_table{{
    {"SEBES",
     "SEBES",
     100'000'000,
     {0.23046, 0.18721, 0.14758, 0.11721, 0.10322, 0.09280},
     {8.72e-4, 8.81e-4, 8.90e-4, 8.97e-4, 9.00e-4, 9.02e-4}},
    {"langevin",
     "Langevin",
     1'000'000,
     {0.60131, 0.51139, 0.43984, 0.37165, 0.33447, 0.32556},
     {10.5e-3, 10.4e-3, 10.2e-3, 10.1e-3, 10.0e-3, 9.98e-3}},
}};

}  // namespace shmc::paper
