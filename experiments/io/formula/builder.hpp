#pragma once

#include "experiments/io/formula/syntax.hpp"

namespace shmc::io::formula {

/// A number that is known now, or a node.
struct NodeOrConstant {
  std::optional<double> constant{};
  std::uint32_t node = 0;
  bool reads_position = false;
};

/// Writes the functions of the language in the operations of `Formula`. Constants make no nodes: they are worked out,
/// and one that is not finite throws `FormulaError`.
class NodeBuilder {
 public:
  explicit NodeBuilder(std::size_t dimension) : coordinates_(dimension) {}

  /// Both count from 0.
  NodeOrConstant coordinate(std::size_t k);
  NodeOrConstant in_regime(std::size_t i);
  NodeOrConstant apply(Function function, std::uint32_t character, const NodeOrConstant& a,
                       const NodeOrConstant& b = {0.0});

  std::vector<Formula::Node> finish(const NodeOrConstant& result) &&;

 private:
  std::uint32_t push(const Formula::Node& node);
  std::uint32_t node_of(const NodeOrConstant& operand);
  NodeOrConstant operate(Formula::Operation operation, const NodeOrConstant& a, const NodeOrConstant& b = {0.0});
  NodeOrConstant compose(Function function, const NodeOrConstant& a, const NodeOrConstant& b);

  std::vector<Formula::Node> nodes_;
  std::vector<std::optional<std::uint32_t>> coordinates_;
  std::uint32_t character_ = 0;
};

}  // namespace shmc::io::formula
