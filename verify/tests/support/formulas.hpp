#pragma once

#include <memory>
#include <vector>

#include "shmc/model/formula.hpp"
#include "shmc/model/mixture.hpp"
#include "shmc/verify/solver.hpp"

// Formulas written as C++ expressions, since the parser belongs to a layer above this one.

namespace shmc::test::formulas {

using Operation = Formula::Operation;

struct Term {
  Term(double constant) : nodes{{.constant = constant}} {}  // NOLINT(google-explicit-constructor): so that 2 * x reads
  explicit Term(Formula::Node node) : nodes{node} {}

  std::vector<Formula::Node> nodes;
};

/// Coordinates and regimes count from 1, as in a model file.
inline Term x(std::uint32_t k = 1) { return Term({Operation::coordinate, k - 1}); }
inline Term in_regime(std::uint32_t i) { return Term({Operation::in_regime, i - 1}); }

inline Term apply(Operation operation, Term a) {
  a.nodes.push_back({operation, static_cast<std::uint32_t>(a.nodes.size() - 1)});
  return a;
}

inline Term apply(Operation operation, Term a, const Term& b) {
  const auto offset = static_cast<std::uint32_t>(a.nodes.size());
  for (Formula::Node node : b.nodes) {
    if (node.operation >= Operation::add) node.left += offset;
    if (node.operation >= Operation::add && node.operation < Operation::negate) node.right += offset;
    a.nodes.push_back(node);
  }
  a.nodes.push_back({operation, offset - 1, static_cast<std::uint32_t>(a.nodes.size() - 1)});
  return a;
}

inline Term operator+(const Term& a, const Term& b) { return apply(Operation::add, a, b); }
inline Term operator-(const Term& a, const Term& b) { return apply(Operation::subtract, a, b); }
inline Term operator*(const Term& a, const Term& b) { return apply(Operation::multiply, a, b); }
inline Term operator/(const Term& a, const Term& b) { return apply(Operation::divide, a, b); }
inline Term operator>(const Term& a, const Term& b) { return apply(Operation::greater, a, b); }
inline Term pow(const Term& a, const Term& b) { return apply(Operation::power, a, b); }
inline Term square(const Term& a) { return pow(a, 2); }
inline Term abs(const Term& a) { return apply(Operation::abs, a); }
inline Term sqrt(const Term& a) { return apply(Operation::sqrt, a); }
inline Term exp(const Term& a) { return apply(Operation::exp, a); }
inline Term log(const Term& a) { return apply(Operation::log, a); }
inline Term log1p(const Term& a) { return apply(Operation::log1p, a); }
inline Term cos(const Term& a) { return apply(Operation::cos, a); }
inline Term cosh(const Term& a) { return apply(Operation::cosh, a); }

/// Student's energy in d dimensions, of the squared distance from its centre.
inline Term student(double freedom, const Term& squared_distance, double d = 1) {
  return (freedom + d) / 2 * log1p(squared_distance / freedom);
}

inline Component component(const Term& energy, const Vector& centre = {0}, double log_weight = 0) {
  return {log_weight, std::make_shared<FormulaPotential>(Formula(centre.size(), energy.nodes), centre)};
}

inline verify::spectral::Statistic observable(const Term& term, std::size_t dimension = 1) {
  return {.kind = verify::spectral::Statistic::Kind::formula, .formula = Formula(dimension, term.nodes)};
}

/// A tilted double well at three temperatures.
inline Mixture tempered_well() {
  const Term energy = 3 * square(square(x()) - 1) + x() / 2;
  return {component(energy, {-1}), component(energy / 2, {-1}), component(energy / 4, {-1})};
}

}  // namespace shmc::test::formulas
