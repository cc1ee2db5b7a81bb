#include "lib/model/formula/potentials.hpp"

#include "lib/model/placed.hpp"

namespace shmc::detail {
namespace {

using Ids = std::vector<Graph::Id>;

Graph::Id sum_of_squares(Graph& graph, const Ids& terms) {
  Ids squares;
  for (const Graph::Id term : terms) squares.push_back(graph.times(term, term));
  return graph.combination(Vector(terms.size(), 1), squares);
}

Ids matrix_times(Graph& graph, const Matrix& matrix, const Ids& x) {
  Ids rows;
  for (std::size_t i = 0; i < matrix.rows(); ++i) rows.push_back(graph.combination(matrix.row(i), x));
  return rows;
}

Ids shifted(Graph& graph, Ids x, Operation operation, const Vector& shift) {
  for (std::size_t k = 0; k < x.size(); ++k) {
    if (shift[k] != 0) x[k] = graph(operation, x[k], graph.constant(shift[k]));
  }
  return x;
}

Graph::Id write_perturbed(Graph& graph, const Gaussian& base, Perturbation perturbation, const Ids& x) {
  const auto [amplitude, frequency, quartic] = perturbation;
  const Ids offset = shifted(graph, x, Operation::subtract, base.mean());
  const Graph::Id white_squares = sum_of_squares(graph, matrix_times(graph, base.whitening(), offset));
  const Graph::Id r2 = sum_of_squares(graph, offset);
  Ids terms{white_squares, graph.times(r2, r2)};
  Vector factors{0.5, quartic};
  for (const Graph::Id coordinate : x) {
    terms.push_back(graph(Operation::cos, graph.times(coordinate, graph.constant(frequency))));
    factors.push_back(amplitude);
  }
  return graph.combination(factors, terms);
}

Graph::Id write_energy(Graph& graph, const Potential& potential, const Ids& x) {
  if (const auto* placed = dynamic_cast<const PlacedPotential*>(&potential)) {
    const auto& [centre, factor] = placed->placement();
    return write_energy(graph, placed->original(),
                        shifted(graph, matrix_times(graph, factor, x), Operation::add, centre));
  }
  if (const auto* perturbed = dynamic_cast<const PerturbedGaussian*>(&potential)) {
    return write_perturbed(graph, perturbed->base(), perturbed->perturbation(), x);
  }
  return graph.insert(dynamic_cast<const FormulaPotential&>(potential).formula().nodes(), x);
}

}  // namespace

bool has_tapes(const Potential& potential) {
  if (dynamic_cast<const FormulaPotential*>(&potential) != nullptr) return true;
  if (potential.dimension() > largest_written_out) return false;
  if (const auto* placed = dynamic_cast<const PlacedPotential*>(&potential)) return has_tapes(placed->original());
  return dynamic_cast<const PerturbedGaussian*>(&potential) != nullptr;
}

std::shared_ptr<const Tapes> tapes_of(const Potential& potential) {
  if (const auto* written = dynamic_cast<const FormulaPotential*>(&potential)) {
    return {std::shared_ptr<const Tapes>(), &written->formula().tapes()};
  }
  Graph graph;
  const Graph::Id energy = write_energy(graph, potential, graph.coordinates(potential.dimension()));
  return std::make_shared<const Tapes>(compile(std::move(graph), energy, potential.dimension()));
}

}  // namespace shmc::detail
