#pragma once

#include <cstdint>

// Boost.Math's distributions, behind an interface that is cheap to include.

namespace shmc {
inline namespace numerics {

/// P(|Z| < this) = 1/2.
inline constexpr double median_normal_size = 0.6744897501960817;

/// P(Z > z).
double normal_tail(double z);
/// The z with P(Z < z) = probability.
double normal_quantile(double probability);
/// The z with P(|Z| > z) = level.
double normal_critical(double level);
/// The t with P(|T| > t) = level.
double student_critical(double degrees, double level);
/// P(χ² > statistic).
double chi_square_tail(double degrees, double statistic);
/// P(N ≥ count) for N ~ Binomial(trials, probability).
double binomial_tail(std::uint64_t trials, double probability, std::uint64_t count);
/// P(N ≥ count) for N ~ Poisson(mean).
double poisson_tail(double mean, std::uint64_t count);
/// log Γ(x). Unlike C's function, it writes no global variable.
double log_gamma(double x);

}  // namespace numerics
}  // namespace shmc
