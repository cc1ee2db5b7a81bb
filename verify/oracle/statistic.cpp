#include "verify/oracle/statistic.hpp"

#include <algorithm>
#include <cmath>
#include <stdexcept>

#include "verify/numerics/dense.hpp"

namespace shmc::verify {
namespace {

using spectral::Statistic;
using Kind = Statistic::Kind;

/// Each edge copies part of its formula. Any further ones are left to be found by refinement.
constexpr std::size_t max_edges = 64;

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

bool fits(const Frame& frame, const Mixture& mixture) {
  const std::vector<Placement>& all = frame.placements();
  if (all.empty()) return true;
  return (all.size() == 1 || all.size() == mixture.regimes()) && all[0].centre.size() == mixture.dimension();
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
    case Kind::formula: return statistic.formula && statistic.formula->dimension() == mixture.dimension();
  }
  unknown_kind();
}

double finite_value(const Formula& formula, std::span<const double> x, std::size_t regime) {
  const double value = formula(x, regime);
  if (std::isfinite(value) || !std::isfinite(dot(x, x))) return value;
  throw UndefinedValue("the observable is not finite: " + formula.explain(x, regime));
}

double value_at(const Statistic& statistic, std::span<const double> x, std::size_t regime) {
  switch (statistic.kind) {
    case Kind::squared_norm: return dot(x, x);
    case Kind::coordinate: return x[statistic.index];
    case Kind::coordinate_square: return x[statistic.index] * x[statistic.index];
    case Kind::regime_mass: return regime == statistic.index ? 1 : 0;
    case Kind::half_space: return dot(statistic.normal, x) > statistic.offset ? 1 : 0;
    case Kind::formula: return finite_value(statistic.formula.value(), x, regime);
  }
  unknown_kind();
}

std::vector<Ridge> original_ridges(const Statistic& statistic, std::size_t dimension, std::size_t regime) {
  switch (statistic.kind) {
    case Kind::squared_norm: return all_squares(dimension);
    case Kind::coordinate: return {{.direction = axis(dimension, statistic.index), .linear = 1}};
    case Kind::coordinate_square: return {{.direction = axis(dimension, statistic.index), .square = 1}};
    case Kind::regime_mass: return {{.direction = axis(dimension, 0), .constant = regime == statistic.index ? 1.0 : 0}};
    case Kind::half_space: return {{.direction = statistic.normal, .jump = 1, .edge = statistic.offset}};
    case Kind::formula: throw std::logic_error("a formula has no ridges");
  }
  unknown_kind();
}

/// The same function of y, where x = c + L y: a · x is a · c + (L'a) · y.
Ridge pulled_back(const Ridge& ridge, const Placement& placement) {
  const double shift = dot(ridge.direction, placement.centre);
  Vector direction(ridge.direction.size());
  for (std::size_t i = 0; i < direction.size(); ++i) {
    for (std::size_t j = 0; j <= i; ++j) direction[j] += placement.factor(i, j) * ridge.direction[i];
  }
  return {.direction = std::move(direction),
          .constant = ridge.polynomial_mean(shift, 0),
          .linear = ridge.linear + 2 * ridge.square * shift,
          .square = ridge.square,
          .jump = ridge.jump,
          .edge = ridge.edge - shift};
}

/// Whether the last node does.
bool depends_on_position(std::span<const Formula::Node> nodes) {
  using enum Formula::Operation;
  std::vector<bool> depends;
  for (const Formula::Node& node : nodes) {
    const bool binary = node.operation >= add && node.operation < negate;
    depends.push_back(node.operation == coordinate || (node.operation >= add && depends[node.left]) ||
                      (binary && depends[node.right]));
  }
  return depends.back();
}

/// The argument of each absolute value, and the difference of the two sides of each comparison and maximum.
std::vector<Formula> switching_parts(const Formula& formula) {
  using enum Formula::Operation;
  std::vector<Formula> parts;
  const std::vector<Formula::Node>& nodes = formula.nodes();
  for (auto node = nodes.begin(); node != nodes.end(); ++node) {
    if (node->operation != abs && node->operation != greater && node->operation != maximum) continue;
    if (parts.size() == max_edges) break;
    std::vector<Formula::Node> part(nodes.begin(), node + 1);
    part.back().operation = node->operation == abs ? negate : subtract;
    if (depends_on_position(part)) parts.emplace_back(formula.dimension(), std::move(part));
  }
  return parts;
}

double framed_value(const Formula& formula, const Frame& frame, std::span<const double> x, std::size_t regime) {
  return frame.placements().empty() ? formula(x, regime) : formula(frame.to_original(x, regime), regime);
}

}  // namespace

double Statistic::operator()(std::span<const double> x, std::size_t regime) const {
  if (frame.placements().empty()) return value_at(*this, x, regime);
  return value_at(*this, frame.to_original(x, regime), regime);
}

int Statistic::degree() const {
  switch (kind) {
    case Kind::regime_mass:
    case Kind::half_space:
    case Kind::formula: return 0;
    case Kind::coordinate: return 1;
    case Kind::squared_norm:
    case Kind::coordinate_square: return 2;
  }
  unknown_kind();
}

bool reads_position(const Statistic& statistic) {
  if (statistic.kind != Kind::formula) return statistic.kind != Kind::regime_mass;
  return depends_on_position(statistic.formula.value().nodes());
}

double unbounded_value(const Statistic& statistic, std::span<const double> x, std::size_t regime) {
  if (has_ridges(statistic)) return statistic(x, regime);
  const double value = framed_value(statistic.formula.value(), statistic.frame, x, regime);
  return std::isnan(value) ? statistic(x, regime) : value;
}

std::vector<std::function<double(std::span<const double>)>> edges(const Statistic& statistic, std::size_t regime) {
  std::vector<std::function<double(std::span<const double>)>> all;
  if (statistic.kind == Kind::half_space) {
    all.emplace_back([ridge = ridges(statistic, statistic.normal.size(), regime).front()](std::span<const double> x) {
      return dot(ridge.direction, x) - ridge.edge;
    });
  }
  if (has_ridges(statistic)) return all;
  for (const Formula& part : switching_parts(statistic.formula.value())) {
    all.emplace_back([part, frame = statistic.frame, regime](std::span<const double> x) {
      return framed_value(part, frame, x, regime);
    });
  }
  return all;
}

void require_smooth(const Statistic& statistic, std::size_t regime) {
  if (edges(statistic, regime).empty()) return;
  throw spectral::Unsolvable("an observable with a comparison, abs, min or max needs a word in one dimension");
}

bool has_ridges(const Statistic& statistic) { return statistic.kind != Kind::formula; }

std::vector<Ridge> ridges(const Statistic& statistic, std::size_t dimension, std::size_t regime) {
  std::vector<Ridge> all = original_ridges(statistic, dimension, regime);
  const std::vector<Placement>& placements = statistic.frame.placements();
  if (placements.empty()) return all;
  for (Ridge& ridge : all) ridge = pulled_back(ridge, placements[placements.size() == 1 ? 0 : regime]);
  return all;
}

void require_fits(const Statistic& statistic, const Mixture& mixture) {
  if (!fits(statistic, mixture) || !fits(statistic.frame, mixture))
    throw InputError("an observable does not fit the model");
}

double Ridge::normal_mean(double mean, double variance) const {
  const double beyond_edge = jump == 0 ? 0 : std::erfc((edge - mean) / std::sqrt(2 * variance)) / 2;
  return polynomial_mean(mean, variance) + jump * beyond_edge;
}

}  // namespace shmc::verify
