#pragma once

#include <span>
#include <vector>

#include "lib/model/formula/graph.hpp"

namespace shmc::detail {

/// slot[out] ← a function of slot[a] and slot[b]. Constant factors are folded into the sums that use them.
struct Instruction {
  enum class Form : std::uint8_t {
    constant,     ///< q
    in_regime,    ///< 1 in the regime q
    affine,       ///< p a + q
    combination,  ///< p a + q b
    product,      ///< a b
    operation,    ///< any other
  };

  Form form = Form::constant;
  Operation operation = Operation::constant;
  std::uint32_t out = 0;
  std::uint32_t a = 0;
  std::uint32_t b = 0;
  double p = 0;
  double q = 0;
};

/// Straight-line code for some nodes of a graph. The first slots hold x, and are never written. Any other is used again
/// once its value is dead, so that the slots of many lanes stay in the cache.
struct Tape {
  Tape(const Graph& graph, std::span<const Graph::Id> results, std::size_t dimension);

  std::vector<Instruction> instructions;
  std::vector<std::uint32_t> outputs;  ///< the slot of each result
  std::size_t slots = 0;
};

struct Tapes {
  Tape value;
  Tape gradient;  ///< the value, and then its derivatives
  Tape force;     ///< the same, but with 0 for the value if that is defined everywhere
};

/// Of the graph's node `result`.
Tapes compile(Graph graph, Graph::Id result, std::size_t dimension);

/// Returns the slots, which are valid until this thread's next call. With `zero_wins`, 0 · ∞ and 0 / 0 are 0.
std::span<const double> run_tape(const Tape& tape, std::span<const double> x, std::size_t regime,
                                 bool zero_wins = false);

}  // namespace shmc::detail
