#include "shmc/model/formula.hpp"

#include <algorithm>

#include "lib/model/formula/fault.hpp"
#include "lib/model/formula/tape.hpp"
#include "lib/require.hpp"
#include "shmc/model/undefined.hpp"

namespace shmc {
namespace {

using detail::require;

bool all_finite(std::span<const double> values) {
  return std::ranges::all_of(values, [](double value) { return std::isfinite(value); });
}

detail::Tapes compiled(std::size_t dimension, const std::vector<Formula::Node>& nodes) {
  require(dimension > 0 && !nodes.empty(), "a formula needs a dimension and at least one node");
  for (std::size_t id = 0; id < nodes.size(); ++id) {
    const Formula::Node& node = nodes[id];
    const auto [name, operands] = detail::signature(node.operation);
    require(!name.empty(), "node ", id, " of a formula has no known operation");
    require((operands < 1 || node.left < id) && (operands < 2 || node.right < id), "the operands of node ", id,
            " of a formula must come before it");
    require(node.operation != Formula::Operation::coordinate || node.left < dimension, "node ", id,
            " of a formula reads coordinate ", std::size_t{node.left} + 1, ", but the dimension is ", dimension);
  }
  detail::Graph graph;
  const detail::Graph::Id result = graph.insert(nodes, graph.coordinates(dimension));
  return compile(std::move(graph), result, dimension);
}

void require_size(std::span<const double> values, std::size_t dimension) {
  require(values.size() == dimension, "a formula of dimension ", dimension, " was given ", values.size(), " entries");
}

[[gnu::cold]] void refuse_unless_overflow(const Formula& energy, std::span<const double> x) {
  if (!all_finite(x)) return;
  const detail::Fault fault = detail::find_fault(energy, x, 0);
  if (fault.is_overflow) return;
  throw UndefinedEnergy(
      "an energy is undefined: " + fault.description +
          ". It must be defined on the whole space: write a bounded variable as a function of a free one, "
          "such as exp(x1)",
      energy.source().text);
}

}  // namespace

struct Formula::Body {
  std::size_t dimension;
  detail::Tapes tapes;
  std::vector<Node> nodes;
  Source source;
};

Formula::Formula(std::size_t dimension, std::vector<Node> nodes, Source source) {
  detail::Tapes tapes = compiled(dimension, nodes);
  body_ = std::make_shared<const Body>(Body{dimension, std::move(tapes), std::move(nodes), std::move(source)});
}

std::size_t Formula::dimension() const { return body_->dimension; }

const std::vector<Formula::Node>& Formula::nodes() const { return body_->nodes; }

const Formula::Source& Formula::source() const { return body_->source; }

const detail::Tapes& Formula::tapes() const { return body_->tapes; }

bool Formula::reads_regime() const {
  return std::ranges::any_of(nodes(), [](const Node& node) { return node.operation == Operation::in_regime; });
}

double Formula::operator()(std::span<const double> x, std::size_t regime) const {
  require_size(x, dimension());
  return run_tape(tapes().value, x, regime)[tapes().value.outputs[0]];
}

double Formula::gradient(std::span<const double> x, std::span<double> out, std::size_t regime) const {
  require_size(x, dimension());
  require_size(out, dimension());
  const detail::Tape& tape = tapes().gradient;
  const auto evaluate = [&](bool zero_wins) {
    const std::span<const double> slots = run_tape(tape, x, regime, zero_wins);
    for (std::size_t k = 0; k < out.size(); ++k) out[k] = slots[tape.outputs[k + 1]];
    return slots[tape.outputs[0]];
  };
  const double value = evaluate(false);
  if (std::isfinite(value) && !all_finite(out)) evaluate(true);
  return value;
}

std::string Formula::explain(std::span<const double> x, std::size_t regime) const {
  Vector slopes(dimension());
  if (std::isfinite(gradient(x, slopes, regime)) && all_finite(slopes)) return "it and its gradient are finite there";
  return detail::find_fault(*this, x, regime).description;
}

FormulaPotential::FormulaPotential(Formula energy, Vector centre)
    : formula_(std::move(energy)), centre_(std::move(centre)) {
  require(centre_.size() == formula_.dimension(), "the centre has ", centre_.size(),
          " entries but the formula's dimension is ", formula_.dimension());
  require(all_finite(centre_), "the centre is not finite");
  require(!formula_.reads_regime(), "an energy cannot read the regime: each component has its own");
  Vector slopes(centre_.size());
  if (!std::isfinite(formula_.gradient(centre_, slopes)) || !all_finite(slopes)) {
    throw UndefinedValue("the energy is not finite at the centre: " + formula_.explain(centre_));
  }
}

double FormulaPotential::energy(std::span<const double> x) const {
  const double value = formula_(x);
  if (!(value > -HUGE_VAL)) refuse_unless_overflow(formula_, x);
  return value;
}

// Where there is no density there is no force either, so that a trajectory that gets there is counted as diverged.
void FormulaPotential::gradient(std::span<const double> x, std::span<double> out) const {
  const double value = formula_.gradient(x, out);
  if (std::isfinite(value) && all_finite(out)) return;
  if (value != HUGE_VAL) refuse_unless_overflow(formula_, x);
  std::ranges::fill(out, std::nan(""));
}

}  // namespace shmc
