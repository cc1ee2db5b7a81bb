#include "verify/oracle/statistic.hpp"

#include <cmath>

#include "verify/oracle/algebra.hpp"

namespace shmc::verify {
namespace {

using spectral::Statistic;
using Kind = Statistic::Kind;

[[noreturn]] void unknown_kind() { throw InputError("an observable is of no known kind"); }

Vector axis(std::size_t dimension, std::size_t k) {
  Vector direction(dimension);
  direction[k] = 1;
  return direction;
}

std::vector<Ridge> all_squares(std::size_t dimension) {
  std::vector<Ridge> squares;
  for (std::size_t k = 0; k < dimension; ++k) squares.push_back({.direction = axis(dimension, k), .square = 1});
  return squares;
}

bool fits(const Statistic& statistic, const Mixture& mixture) {
  switch (statistic.kind) {
    case Kind::squared_norm: return true;
    case Kind::coordinate:
    case Kind::coordinate_square: return statistic.index < mixture.dimension();
    case Kind::regime_mass: return statistic.index < mixture.regimes();
    case Kind::half_space:
      return statistic.normal.size() == mixture.dimension() && std::isnormal(dot(statistic.normal, statistic.normal)) &&
             !std::isnan(statistic.offset);
  }
  unknown_kind();
}

}  // namespace

double Statistic::operator()(std::span<const double> x, std::size_t regime) const {
  switch (kind) {
    case Kind::squared_norm: return dot(x, x);
    case Kind::coordinate: return x[index];
    case Kind::coordinate_square: return x[index] * x[index];
    case Kind::regime_mass: return regime == index ? 1 : 0;
    case Kind::half_space: return dot(normal, x) > offset ? 1 : 0;
  }
  unknown_kind();
}

int Statistic::degree() const {
  switch (kind) {
    case Kind::regime_mass:
    case Kind::half_space: return 0;
    case Kind::coordinate: return 1;
    case Kind::squared_norm:
    case Kind::coordinate_square: return 2;
  }
  unknown_kind();
}

std::vector<Ridge> ridges(const Statistic& statistic, std::size_t dimension, std::size_t regime) {
  switch (statistic.kind) {
    case Kind::squared_norm: return all_squares(dimension);
    case Kind::coordinate: return {{.direction = axis(dimension, statistic.index), .linear = 1}};
    case Kind::coordinate_square: return {{.direction = axis(dimension, statistic.index), .square = 1}};
    case Kind::regime_mass: return {{.direction = axis(dimension, 0), .constant = regime == statistic.index ? 1.0 : 0}};
    case Kind::half_space: return {{.direction = statistic.normal, .jump = 1, .edge = statistic.offset}};
  }
  unknown_kind();
}

void require_fits(const Statistic& statistic, const Mixture& mixture) {
  if (!fits(statistic, mixture)) throw InputError("an observable does not fit the model");
}

double Ridge::normal_mean(double mean, double variance) const {
  const double beyond_edge = jump == 0 ? 0 : std::erfc((edge - mean) / std::sqrt(2 * variance)) / 2;
  return polynomial_mean(mean, variance) + jump * beyond_edge;
}

}  // namespace shmc::verify
