#include "verify/oracle/flight_law.hpp"

#include <algorithm>
#include <cmath>

#include "verify/numerics/dense.hpp"
#include "verify/oracle/ode.hpp"

namespace shmc::verify {
namespace {

/// Row b holds the coefficients of E (keep v + noise Z)ᵇ in powers of v, by Hermite's recurrence.
Matrix refreshed_powers(double keep, double noise, std::size_t order) {
  Matrix powers(order + 1, order + 1);
  powers(0, 0) = 1;
  for (std::size_t b = 1; b <= order; ++b) {
    for (std::size_t k = 1; k <= b; ++k) powers(b, k) = keep * powers(b - 1, k - 1);
    if (b > 1) add_scaled(powers.row(b), static_cast<double>(b - 1) * noise * noise, powers.row(b - 2));
  }
  return powers;
}

}  // namespace

Matrix flight_map(double t, double angle, std::span<const double> times) {
  Matrix map(2, 2 + times.size());
  map(0, 0) = map(1, 1) = 1;
  const auto drift = [&](double duration) { map = product({{1, duration}, {0, 1}}, map); };
  double now = 0;
  for (std::size_t l = 0; l < times.size(); ++l) {
    drift(times[l] - now);
    map = product({{1, 0}, {0, std::cos(angle)}}, map);
    map(1, 2 + l) = std::sin(angle);
    now = times[l];
  }
  drift(t - now);
  return map;
}

Matrix flight_moments(double events, double keep, double noise, double velocity, std::size_t order) {
  const std::size_t width = order + 1;
  const Matrix refreshed = refreshed_powers(keep, noise, order);
  Vector moments(width * width);
  for (std::size_t b = 0; b <= order; ++b) moments[b] = std::pow(velocity, b);
  const auto generator = [&](const Vector& m, Vector& slope) {
    std::ranges::fill(slope, 0);
    for (std::size_t a = 0; a <= order; ++a) {
      for (std::size_t b = 0; a + b <= order; ++b) {
        const double transport = a > 0 ? static_cast<double>(a) * m[(a - 1) * width + b + 1] : 0;
        const double after = dot(refreshed.row(b), std::span(m).subspan(a * width, width));
        slope[a * width + b] = transport + events * (after - m[a * width + b]);
      }
    }
  };
  solve_ode(generator, moments, 1);
  Matrix table(width, width);
  std::ranges::copy(moments, table.data());
  return table;
}

}  // namespace shmc::verify
