#include "lib/model/formula/graph.hpp"

#include <bit>
#include <limits>
#include <utility>

#include "lib/require.hpp"

namespace shmc::detail {

std::size_t Graph::Hash::operator()(const Key& key) const noexcept {
  return key.operands * 31 + static_cast<std::size_t>(key.operation);
}

Graph::Id Graph::intern(Formula::Node node) {
  require(nodes_.size() < std::numeric_limits<Id>::max(), "the formula is too long");
  const std::uint64_t operands = node.operation == Operation::constant ? std::bit_cast<std::uint64_t>(node.constant)
                                                                       : std::uint64_t{node.left} << 32U | node.right;
  const auto [entry, is_new] = known_.try_emplace({node.operation, operands}, static_cast<Id>(nodes_.size()));
  if (is_new) nodes_.push_back(node);
  return entry->second;
}

Graph::Id Graph::constant(double value) { return intern({.constant = value}); }

Graph::Id Graph::coordinate(std::size_t k) { return intern({Operation::coordinate, static_cast<Id>(k)}); }

std::vector<Graph::Id> Graph::coordinates(std::size_t dimension) {
  std::vector<Id> all;
  for (std::size_t k = 0; k < dimension; ++k) all.push_back(coordinate(k));
  return all;
}

std::optional<double> Graph::constant_value(Id id) const {
  if (nodes_[id].operation != Operation::constant) return std::nullopt;
  return nodes_[id].constant;
}

Graph::Id Graph::operator()(Operation operation, Id left, Id right) {
  const bool binary = signature(operation).operands == 2;
  const std::optional<double> a = constant_value(left);
  const std::optional<double> b = binary ? constant_value(right) : 0.0;
  if (a && b) return constant(compute(operation, *a, *b));
  if (!binary) return intern({operation, left});
  const bool commutes = operation == Operation::add || operation == Operation::multiply;
  if (commutes && (a || (!b && left > right))) std::swap(left, right);  // a constant goes to the right
  if (const std::optional<Id> simpler = simplified(operation, left, right)) return *simpler;
  return intern({operation, left, right});
}

// 0 · a is not simplified, since it is NaN where a is undefined.
std::optional<Graph::Id> Graph::simplified(Operation operation, Id left, Id right) {
  constexpr double largest_multiplied_out = 32;
  if (operation == Operation::add && left == right) return times(left, constant(2));
  const std::optional<double> b = constant_value(right);
  if (!b) return std::nullopt;
  if (*b == 1 && (operation == Operation::multiply || operation == Operation::divide)) return left;
  if (operation != Operation::power) return std::nullopt;
  if (*b == 0.5) return (*this)(Operation::sqrt, left);
  if (*b == 0 || *b != std::floor(*b) || std::abs(*b) > largest_multiplied_out) return std::nullopt;
  return whole_power(*b > 0 ? left : over(constant(1), left), static_cast<unsigned>(std::abs(*b)));
}

Graph::Id Graph::whole_power(Id base, unsigned exponent) {
  if (exponent == 1) return base;
  const Id root = whole_power(base, exponent / 2);
  const Id square = times(root, root);
  return exponent % 2 == 0 ? square : times(square, base);
}

Graph::Id Graph::combination(std::span<const double> factors, std::span<const Id> terms) {
  std::optional<Id> sum;
  for (std::size_t k = 0; k < factors.size(); ++k) {
    if (factors[k] == 0) continue;
    const Id term = times(terms[k], constant(factors[k]));
    sum = sum ? plus(*sum, term) : term;
  }
  return sum ? *sum : constant(0);
}

Graph::Id Graph::insert(std::span<const Formula::Node> nodes, std::span<const Id> coordinates) {
  std::vector<Id> ids;
  ids.reserve(nodes.size());
  for (const Formula::Node& node : nodes) {
    if (const int operands = signature(node.operation).operands; operands > 0) {
      ids.push_back((*this)(node.operation, ids[node.left], operands == 2 ? ids[node.right] : 0));
    } else if (node.operation == Operation::coordinate) {
      ids.push_back(coordinates[node.left]);
    } else {
      ids.push_back(node.operation == Operation::constant ? constant(node.constant)
                                                          : intern({node.operation, node.left}));
    }
  }
  return ids.back();
}

/// The adjoint of node `id`, times its derivative by one operand.
Graph::Id Graph::pulled_back(Id id, Id adjoint, bool to_left) {
  Graph& apply = *this;
  const Operation operation = nodes_[id].operation;
  const Id a = nodes_[id].left;
  const Id b = nodes_[id].right;
  const Id zero = constant(0);
  const Id one = constant(1);
  const auto negative = [&](Id value) { return apply(Operation::negate, value); };
  const auto above = [&](Id left, Id right) { return apply(Operation::greater, left, right); };
  const auto chained = [&](Id derivative) { return times(adjoint, derivative); };
  switch (operation) {
    case Operation::constant:
    case Operation::coordinate:
    case Operation::in_regime:
    case Operation::greater: break;
    case Operation::add: return adjoint;
    case Operation::subtract: return to_left ? adjoint : negative(adjoint);
    case Operation::multiply: return chained(to_left ? b : a);
    case Operation::divide: return to_left ? over(adjoint, b) : negative(times(over(adjoint, b), id));
    case Operation::power:
      if (!to_left) return chained(times(id, apply(Operation::log, a)));
      return chained(times(b, apply(Operation::power, a, minus(b, one))));
    case Operation::maximum: return chained(to_left ? above(a, b) : minus(one, above(a, b)));
    case Operation::negate: return negative(adjoint);
    case Operation::abs: {
      const Id positive = above(a, zero);
      return chained(minus(positive, above(zero, a)));
    }
    case Operation::sqrt: return over(chained(constant(0.5)), id);
    case Operation::exp: return chained(id);
    case Operation::log: return over(adjoint, a);
    case Operation::log1p: return over(adjoint, plus(a, one));
    case Operation::sin: return chained(apply(Operation::cos, a));
    case Operation::cos: return negative(chained(apply(Operation::sin, a)));
    case Operation::atan: return over(adjoint, plus(times(a, a), one));
    case Operation::sinh: return chained(apply(Operation::cosh, a));
    case Operation::cosh: return chained(apply(Operation::sinh, a));
    case Operation::tanh: return chained(minus(one, times(id, id)));
  }
  return zero;
}

std::vector<Graph::Id> Graph::differentiate(Id result, std::size_t dimension) {
  std::vector<Id> slopes(dimension, constant(0));
  std::vector<std::optional<Id>> adjoints(std::size_t{result} + 1);
  adjoints[result] = constant(1);
  for (Id id = result + 1; id-- > 0;) {
    const std::optional<Id> adjoint = adjoints[id];
    const Formula::Node node = nodes_[id];
    if (!adjoint || node.operation == Operation::greater) continue;
    if (node.operation == Operation::coordinate) slopes[node.left] = *adjoint;
    for (int side = 0; side < signature(node.operation).operands; ++side) {
      const Id operand = side == 0 ? node.left : node.right;
      if (constant_value(operand)) continue;
      const Id share = pulled_back(id, *adjoint, side == 0);
      std::optional<Id>& sum = adjoints[operand];
      sum = sum ? plus(*sum, share) : share;
    }
  }
  return slopes;
}

}  // namespace shmc::detail
