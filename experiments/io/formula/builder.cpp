#include "experiments/io/formula/builder.hpp"

#include <algorithm>
#include <cmath>
#include <numbers>

#include "experiments/io/formula/names.hpp"

namespace shmc::io::formula {
namespace {

using Operation = Formula::Operation;

double fold(Operation operation, double a, double b) {
  switch (operation) {
    case Operation::constant:
    case Operation::coordinate:
    case Operation::in_regime: break;
    case Operation::add: return a + b;
    case Operation::subtract: return a - b;
    case Operation::multiply: return a * b;
    case Operation::divide: return a / b;
    case Operation::power: return std::pow(a, b);
    case Operation::maximum: return std::max(a, b);
    case Operation::greater: return a > b ? 1 : 0;
    case Operation::negate: return -a;
    case Operation::abs: return std::abs(a);
    case Operation::sqrt: return std::sqrt(a);
    case Operation::exp: return std::exp(a);
    case Operation::log: return std::log(a);
    case Operation::log1p: return std::log1p(a);
    case Operation::sin: return std::sin(a);
    case Operation::cos: return std::cos(a);
    case Operation::atan: return std::atan(a);
    case Operation::sinh: return std::sinh(a);
    case Operation::cosh: return std::cosh(a);
    case Operation::tanh: return std::tanh(a);
  }
  return std::nan("");
}

bool is_binary(Operation operation) { return operation >= Operation::add && operation <= Operation::greater; }

}  // namespace

std::uint32_t NodeBuilder::push(const Formula::Node& node) {
  nodes_.push_back(node);
  return static_cast<std::uint32_t>(nodes_.size() - 1);
}

std::uint32_t NodeBuilder::node_of(const NodeOrConstant& operand) {
  return operand.constant ? push({.constant = *operand.constant}) : operand.node;
}

NodeOrConstant NodeBuilder::coordinate(std::size_t k) {
  std::optional<std::uint32_t>& node = coordinates_[k];
  if (!node) node = push({Operation::coordinate, static_cast<std::uint32_t>(k)});
  return {.node = *node, .reads_position = true};
}

NodeOrConstant NodeBuilder::in_regime(std::size_t i) {
  return {.node = push({Operation::in_regime, static_cast<std::uint32_t>(i)})};
}

NodeOrConstant NodeBuilder::operate(Operation operation, const NodeOrConstant& a, const NodeOrConstant& b) {
  if (operation == Operation::divide && b.constant == 0.0) throw FormulaError(character_, "this divides by zero");
  if (a.constant && b.constant) return {fold(operation, *a.constant, *b.constant)};
  const std::uint32_t left = node_of(a);
  const std::uint32_t right = is_binary(operation) ? node_of(b) : 0;
  return {.node = push({operation, left, right, 0, character_}),
          .reads_position = a.reads_position || b.reads_position};
}

// No call has two arguments that make nodes, since their order would then be the compiler's choice.
NodeOrConstant NodeBuilder::compose(Function function, const NodeOrConstant& a, const NodeOrConstant& b) {
  using enum Operation;
  const auto complement = [&](const NodeOrConstant& truth) { return operate(subtract, {1.0}, truth); };
  const auto differ = [&] {
    const NodeOrConstant above = operate(greater, a, b);
    return operate(add, above, operate(greater, b, a));
  };
  switch (function) {
    case Function::add: return operate(add, a, b);
    case Function::subtract: return operate(subtract, a, b);
    case Function::multiply: return operate(multiply, a, b);
    case Function::divide: return operate(divide, a, b);
    case Function::power: return operate(power, a, b);
    case Function::max: return operate(maximum, a, b);
    case Function::min: {
      const NodeOrConstant minus_a = operate(negate, a);
      return operate(negate, operate(maximum, minus_a, operate(negate, b)));
    }
    case Function::less: return operate(greater, b, a);
    case Function::at_most: return complement(operate(greater, a, b));
    case Function::greater: return operate(greater, a, b);
    case Function::at_least: return complement(operate(greater, b, a));
    case Function::equal: return complement(differ());
    case Function::unequal: return differ();
    case Function::negate: return operate(negate, a);
    case Function::abs: return operate(abs, a);
    case Function::sqrt: return operate(sqrt, a);
    case Function::exp: return operate(exp, a);
    case Function::log: return operate(log, a);
    case Function::log1p: return operate(log1p, a);
    case Function::log2: return operate(divide, operate(log, a), {std::numbers::ln2});
    case Function::log10: return operate(divide, operate(log, a), {std::numbers::ln10});
    case Function::softplus: {  // m + log(1 + exp(a - 2m)) with m = max(a, 0) cannot overflow, and has slope ½ at 0
      const NodeOrConstant m = operate(maximum, a, {0.0});
      return operate(add, m, operate(log1p, operate(exp, operate(subtract, operate(subtract, a, m), m))));
    }
    case Function::sin: return operate(sin, a);
    case Function::cos: return operate(cos, a);
    case Function::tan: {
      const NodeOrConstant sine = operate(sin, a);
      return operate(divide, sine, operate(cos, a));
    }
    case Function::atan: return operate(atan, a);
    case Function::sinh: return operate(sinh, a);
    case Function::cosh: return operate(cosh, a);
    case Function::tanh: return operate(tanh, a);
  }
  return a;
}

NodeOrConstant NodeBuilder::apply(Function function, std::uint32_t character, const NodeOrConstant& a,
                                  const NodeOrConstant& b) {
  character_ = character;
  const NodeOrConstant result = compose(function, a, b);
  if (std::isfinite(result.constant.value_or(0))) return result;
  throw FormulaError(character, written_out(function, a.constant.value(), b.constant.value()) + " is not finite");
}

std::vector<Formula::Node> NodeBuilder::finish(const NodeOrConstant& result) && {
  const std::uint32_t node = node_of(result);
  if (node + 1 != nodes_.size()) push(Formula::Node(nodes_[node]));
  return std::move(nodes_);
}

}  // namespace shmc::io::formula
