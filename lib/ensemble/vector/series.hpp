#pragma once

#include <array>
#include <concepts>
#include <cstddef>

namespace shmc::detail {

constexpr long double inverse_factorial(std::size_t n) {
  long double factorial = 1;
  for (; n > 1; --n) factorial *= static_cast<long double>(n);
  return 1 / factorial;
}

constexpr long double alternating(std::size_t k) { return k % 2 == 0 ? 1 : -1; }

/// Lanczos's economisation of Σ term(k) zᵏ on [low, high]: each power from `Terms` up is cancelled by a multiple of a
/// Chebyshev polynomial. The error is about 2 term(Terms) ((high - low) / 4)^Terms, close to the best possible.
template <std::size_t Terms, std::invocable<std::size_t> Term>
consteval std::array<double, Terms> economised(Term term, long double low, long double high) {
  constexpr std::size_t length = Terms + 8;
  using Polynomial = std::array<long double, length>;
  const long double slope = 2 / (high - low);
  const long double shift = -(high + low) / (high - low);
  std::array<Polynomial, length> chebyshev{Polynomial{1}, Polynomial{shift, slope}};
  for (std::size_t n = 2; n < length; ++n) {
    for (std::size_t k = 0; k <= n; ++k) {
      const long double raised = k > 0 ? chebyshev[n - 1][k - 1] : 0;
      chebyshev[n][k] = 2 * (slope * raised + shift * chebyshev[n - 1][k]) - chebyshev[n - 2][k];
    }
  }
  Polynomial series{};
  for (std::size_t k = 0; k < length; ++k) series[k] = term(k);
  for (std::size_t n = length - 1; n >= Terms; --n) {
    for (std::size_t k = 0; k < n; ++k) series[k] -= series[n] / chebyshev[n][n] * chebyshev[n][k];
  }
  std::array<double, Terms> coefficients{};
  for (std::size_t k = 0; k < Terms; ++k) coefficients[k] = static_cast<double>(series[k]);
  return coefficients;
}

}  // namespace shmc::detail
