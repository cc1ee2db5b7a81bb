#pragma once

#include "experiments/io/formula/syntax.hpp"

namespace shmc::io::formula {

/// A number that is known now, or a node.
struct Operand {
  std::optional<double> constant{};
  std::uint32_t node = 0;
  bool reads_position = false;
};

/// Writes the functions of the language in the operations of `Formula`. Constants make no nodes: they are worked out,
/// and one that is not finite throws `Mistake`.
class Builder {
 public:
  explicit Builder(std::size_t dimension) : coordinates_(dimension) {}

  /// Both count from 0.
  Operand coordinate(std::size_t k);
  Operand in_regime(std::size_t i);
  Operand apply(Function function, std::uint32_t character, const Operand& a, const Operand& b = {0.0});

  std::vector<Formula::Node> finish(const Operand& result) &&;

 private:
  std::uint32_t push(const Formula::Node& node);
  std::uint32_t node_of(const Operand& operand);
  Operand operate(Formula::Operation operation, const Operand& a, const Operand& b = {0.0});
  Operand compose(Function function, const Operand& a, const Operand& b);

  std::vector<Formula::Node> nodes_;
  std::vector<std::optional<std::uint32_t>> coordinates_;
  std::uint32_t character_ = 0;
};

}  // namespace shmc::io::formula
