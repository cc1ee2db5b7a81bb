#pragma once

#include <memory>
#include <vector>

#include "shmc/model/formula.hpp"
#include "shmc/model/mixture.hpp"
#include "shmc/verify/solver.hpp"

// Formulas written as C++ expressions, since the parser belongs to a layer above this one.

namespace shmc::test::formulas {

using Operation = Formula::Operation;

struct FormulaTerm {
  FormulaTerm(double constant)
      : nodes{{.constant = constant}} {}  // NOLINT(google-explicit-constructor): so that 2 * x reads
  explicit FormulaTerm(Formula::Node node) : nodes{node} {}

  std::vector<Formula::Node> nodes;
};

/// Coordinates and regimes count from 1, as in a model file.
inline FormulaTerm x(std::uint32_t k = 1) { return FormulaTerm({Operation::coordinate, k - 1}); }
inline FormulaTerm in_regime(std::uint32_t i) { return FormulaTerm({Operation::in_regime, i - 1}); }

inline FormulaTerm apply(Operation operation, FormulaTerm a) {
  a.nodes.push_back({operation, static_cast<std::uint32_t>(a.nodes.size() - 1)});
  return a;
}

inline FormulaTerm apply(Operation operation, FormulaTerm a, const FormulaTerm& b) {
  const auto offset = static_cast<std::uint32_t>(a.nodes.size());
  for (Formula::Node node : b.nodes) {
    if (node.operation >= Operation::add) node.left += offset;
    if (node.operation >= Operation::add && node.operation < Operation::negate) node.right += offset;
    a.nodes.push_back(node);
  }
  a.nodes.push_back({operation, offset - 1, static_cast<std::uint32_t>(a.nodes.size() - 1)});
  return a;
}

inline FormulaTerm operator+(const FormulaTerm& a, const FormulaTerm& b) { return apply(Operation::add, a, b); }
inline FormulaTerm operator-(const FormulaTerm& a, const FormulaTerm& b) { return apply(Operation::subtract, a, b); }
inline FormulaTerm operator*(const FormulaTerm& a, const FormulaTerm& b) { return apply(Operation::multiply, a, b); }
inline FormulaTerm operator/(const FormulaTerm& a, const FormulaTerm& b) { return apply(Operation::divide, a, b); }
inline FormulaTerm operator>(const FormulaTerm& a, const FormulaTerm& b) { return apply(Operation::greater, a, b); }
inline FormulaTerm pow(const FormulaTerm& a, const FormulaTerm& b) { return apply(Operation::power, a, b); }
inline FormulaTerm square(const FormulaTerm& a) { return pow(a, 2); }
inline FormulaTerm abs(const FormulaTerm& a) { return apply(Operation::abs, a); }
inline FormulaTerm sqrt(const FormulaTerm& a) { return apply(Operation::sqrt, a); }
inline FormulaTerm exp(const FormulaTerm& a) { return apply(Operation::exp, a); }
inline FormulaTerm log(const FormulaTerm& a) { return apply(Operation::log, a); }
inline FormulaTerm log1p(const FormulaTerm& a) { return apply(Operation::log1p, a); }
inline FormulaTerm cos(const FormulaTerm& a) { return apply(Operation::cos, a); }
inline FormulaTerm cosh(const FormulaTerm& a) { return apply(Operation::cosh, a); }

/// Student's energy in d dimensions, of the squared distance from its centre.
inline FormulaTerm student(double freedom, const FormulaTerm& squared_distance, double d = 1) {
  return (freedom + d) / 2 * log1p(squared_distance / freedom);
}

inline Component component(const FormulaTerm& energy, const Vector& centre = {0}, double log_weight = 0) {
  return {log_weight, std::make_shared<FormulaPotential>(Formula(centre.size(), energy.nodes), centre)};
}

inline verify::spectral::Statistic observable(const FormulaTerm& term, std::size_t dimension = 1) {
  return {.kind = verify::spectral::Statistic::Kind::formula, .formula = Formula(dimension, term.nodes)};
}

/// A tilted double well at three temperatures.
inline Mixture tempered_well() {
  const FormulaTerm energy = 3 * square(square(x()) - 1) + x() / 2;
  return {component(energy, {-1}), component(energy / 2, {-1}), component(energy / 4, {-1})};
}

}  // namespace shmc::test::formulas
