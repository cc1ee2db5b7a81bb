#pragma once

#include <cmath>
#include <string_view>

#include "shmc/model/formula.hpp"

// What each operation of a formula means. The vector path is held to this.

namespace shmc::detail {

using Operation = Formula::Operation;

struct Signature {
  std::string_view name;
  int operands = 0;
};

constexpr Signature signature(Operation operation) {
  switch (operation) {
    case Operation::constant: return {"a number", 0};
    case Operation::coordinate: return {"a coordinate", 0};
    case Operation::in_regime: return {"the regime", 0};
    case Operation::add: return {"+", 2};
    case Operation::subtract: return {"-", 2};
    case Operation::multiply: return {"*", 2};
    case Operation::divide: return {"/", 2};
    case Operation::power: return {"^", 2};
    case Operation::maximum: return {"max", 2};
    case Operation::greater: return {">", 2};
    case Operation::negate: return {"-", 1};
    case Operation::abs: return {"abs", 1};
    case Operation::sqrt: return {"sqrt", 1};
    case Operation::exp: return {"exp", 1};
    case Operation::log: return {"log", 1};
    case Operation::log1p: return {"log1p", 1};
    case Operation::sin: return {"sin", 1};
    case Operation::cos: return {"cos", 1};
    case Operation::atan: return {"atan", 1};
    case Operation::sinh: return {"sinh", 1};
    case Operation::cosh: return {"cosh", 1};
    case Operation::tanh: return {"tanh", 1};
  }
  return {};
}

/// For an operation with operands. A comparison hands on a NaN, so that it cannot hide one.
inline double compute(Operation operation, double a, double b) {
  switch (operation) {
    case Operation::constant:
    case Operation::coordinate:
    case Operation::in_regime: break;
    case Operation::add: return a + b;
    case Operation::subtract: return a - b;
    case Operation::multiply: return a * b;
    case Operation::divide: return a / b;
    case Operation::power: return std::pow(a, b);
    case Operation::maximum: return std::isunordered(a, b) ? a + b : a > b ? a : b;
    case Operation::greater: return std::isunordered(a, b) ? a + b : a > b ? 1 : 0;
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

}  // namespace shmc::detail
