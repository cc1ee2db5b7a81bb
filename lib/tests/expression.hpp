#pragma once

#include "shmc/model/formula.hpp"

// Formulas written as C++ expressions, since the parser is in a higher layer.

namespace shmc::test {

using Operation = Formula::Operation;

struct Expression {
  Expression(double value) : nodes{{.constant = value}} {}  // NOLINT(google-explicit-constructor)
  explicit Expression(Formula::Node leaf) : nodes{leaf} {}

  [[nodiscard]] Formula in(std::size_t dimension) const { return {dimension, nodes}; }
  [[nodiscard]] Component component(const Vector& centre, double log_weight = 0) const {
    return {log_weight, std::make_shared<FormulaPotential>(in(centre.size()), centre)};
  }

  std::vector<Formula::Node> nodes;
};

inline Expression coordinate(std::uint32_t k) { return Expression({Operation::coordinate, k}); }

inline Expression call(Operation operation, Expression operand) {
  const auto last = static_cast<std::uint32_t>(operand.nodes.size() - 1);
  operand.nodes.push_back({operation, last});
  return operand;
}

inline Expression call(Operation operation, Expression left, const Expression& right) {
  const auto offset = static_cast<std::uint32_t>(left.nodes.size());
  for (Formula::Node node : right.nodes) {
    if (node.operation >= Operation::add) {
      node.left += offset;
      node.right += offset;
    }
    left.nodes.push_back(node);
  }
  const auto last = static_cast<std::uint32_t>(left.nodes.size() - 1);
  left.nodes.push_back({operation, offset - 1, last});
  return left;
}

inline Expression operator+(const Expression& a, const Expression& b) { return call(Operation::add, a, b); }
inline Expression operator-(const Expression& a, const Expression& b) { return call(Operation::subtract, a, b); }
inline Expression operator*(const Expression& a, const Expression& b) { return call(Operation::multiply, a, b); }
inline Expression operator/(const Expression& a, const Expression& b) { return call(Operation::divide, a, b); }
inline Expression power(const Expression& a, const Expression& b) { return call(Operation::power, a, b); }

}  // namespace shmc::test
