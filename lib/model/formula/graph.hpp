#pragma once

#include <optional>
#include <span>
#include <unordered_map>
#include <vector>

#include "lib/model/formula/arithmetic.hpp"

namespace shmc::detail {

/// Builds the nodes of formulas. It folds constants, holds a repeated part once, and multiplies out small powers.
class Graph {
 public:
  using Id = std::uint32_t;

  Id constant(double value);
  Id coordinate(std::size_t k);
  Id operator()(Operation operation, Id left, Id right = 0);
  Id plus(Id left, Id right) { return (*this)(Operation::add, left, right); }
  Id minus(Id left, Id right) { return (*this)(Operation::subtract, left, right); }
  Id times(Id left, Id right) { return (*this)(Operation::multiply, left, right); }
  Id over(Id left, Id right) { return (*this)(Operation::divide, left, right); }
  /// Σ factors[k] · terms[k], without the terms whose factor is 0.
  Id combination(std::span<const double> factors, std::span<const Id> terms);

  /// A formula's result, with these in place of its coordinates.
  Id insert(std::span<const Formula::Node> nodes, std::span<const Id> coordinates);
  std::vector<Id> coordinates(std::size_t dimension);
  /// ∂result/∂x_k for each k, by reverse mode.
  std::vector<Id> differentiate(Id result, std::size_t dimension);

  [[nodiscard]] const std::vector<Formula::Node>& nodes() const { return nodes_; }
  [[nodiscard]] std::optional<double> constant_value(Id id) const;

 private:
  struct Key {
    Operation operation;
    std::uint64_t operands;  // or the bits of a constant
    bool operator==(const Key&) const = default;
  };
  struct Hash {
    std::size_t operator()(const Key& key) const noexcept;
  };

  Id intern(Formula::Node node);
  std::optional<Id> simplified(Operation operation, Id left, Id right);
  Id whole_power(Id base, unsigned exponent);
  Id pulled_back(Id id, Id adjoint, bool to_left);

  std::vector<Formula::Node> nodes_;
  std::unordered_map<Key, Id, Hash> known_;
};

}  // namespace shmc::detail
