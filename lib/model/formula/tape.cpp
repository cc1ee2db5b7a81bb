#include "lib/model/formula/tape.hpp"

#include <algorithm>
#include <limits>

namespace shmc::detail {
namespace {

using Form = Instruction::Form;
using Id = Graph::Id;

int operand_count(const Instruction& instruction) {
  switch (instruction.form) {
    case Form::constant:
    case Form::in_regime: return 0;
    case Form::affine: return 1;
    case Form::combination:
    case Form::product: return 2;
    case Form::operation: break;
  }
  return signature(instruction.operation).operands;
}

/// Writes instructions in which every value has a slot of its own.
class Lowering {
 public:
  Lowering(const Graph& graph, std::span<const Id> results, std::size_t dimension)
      : graph_(graph), dimension_(dimension), terms_(graph.nodes().size()) {
    const std::vector<Formula::Node>& nodes = graph.nodes();
    std::vector<bool> needed(nodes.size());
    for (const Id id : results) needed[id] = true;
    for (std::size_t id = nodes.size(); id-- > 0;) {
      const int operands = needed[id] ? signature(nodes[id].operation).operands : 0;
      if (operands > 0) needed[nodes[id].left] = true;
      if (operands > 1) needed[nodes[id].right] = true;
    }
    for (Id id = 0; id < nodes.size(); ++id) {
      if (needed[id] && !graph.constant_value(id)) terms_[id] = lower(nodes[id]);
    }
    for (const Id id : results) outputs.push_back(slot_of(id));
  }

  std::vector<Instruction> instructions;
  std::vector<std::uint32_t> outputs;

 private:
  /// A node's value, as factor · slot.
  struct ScaledSlot {
    std::uint32_t slot = 0;
    double factor = 1;
  };

  /// Moving such a factor changes a result by rounding, unless that result is within 2⁶⁴ of a double's range.
  static bool is_moderate(double factor) { return std::abs(factor) >= 0x1p-32 && std::abs(factor) <= 0x1p32; }

  std::uint32_t emit(Instruction instruction) {
    instruction.out = static_cast<std::uint32_t>(dimension_ + instructions.size());
    instructions.push_back(instruction);
    return instruction.out;
  }

  std::uint32_t slot_of(Id id) {
    if (const std::optional<double> value = graph_.constant_value(id)) return emit({.q = *value});
    ScaledSlot& term = terms_[id];
    if (term.factor != 1) term = {emit({.form = Form::affine, .a = term.slot, .p = term.factor, .q = -0.0})};
    return term.slot;
  }

  ScaledSlot sum(Id left, Id right, double sign) {
    const ScaledSlot a = terms_[left];
    const ScaledSlot b = terms_[right];
    if (const std::optional<double> shift = graph_.constant_value(right)) {
      return {emit({.form = Form::affine, .a = a.slot, .p = a.factor, .q = sign * *shift})};
    }
    if (const std::optional<double> shift = graph_.constant_value(left)) {
      return {emit({.form = Form::affine, .a = b.slot, .p = sign * b.factor, .q = *shift})};
    }
    return {emit({.form = Form::combination, .a = a.slot, .b = b.slot, .p = a.factor, .q = sign * b.factor})};
  }

  ScaledSlot product(Id left, Id right) {
    const ScaledSlot a = terms_[left];
    const ScaledSlot b = terms_[right];
    const std::optional<double> multiple = graph_.constant_value(right);
    const double factor = a.factor * multiple.value_or(b.factor);
    if (!is_moderate(factor)) return {emit({.form = Form::product, .a = slot_of(left), .b = slot_of(right)})};
    return {multiple ? a.slot : emit({.form = Form::product, .a = a.slot, .b = b.slot}), factor};
  }

  ScaledSlot lower(const Formula::Node& node) {
    const Operation operation = node.operation;
    if (operation == Operation::coordinate) return {node.left};
    if (operation == Operation::in_regime)
      return {emit({.form = Form::in_regime, .q = static_cast<double>(node.left)})};
    if (operation == Operation::add) return sum(node.left, node.right, 1);
    if (operation == Operation::subtract) return sum(node.left, node.right, -1);
    if (operation == Operation::multiply) return product(node.left, node.right);
    const ScaledSlot a = terms_[node.left];
    if (operation == Operation::negate) return {a.slot, -a.factor};
    if (operation == Operation::divide) {
      const std::optional<double> divisor = graph_.constant_value(node.right);
      if (divisor && is_moderate(a.factor / *divisor)) return {a.slot, a.factor / *divisor};
    }
    const std::uint32_t left = slot_of(node.left);
    const std::uint32_t right = signature(operation).operands == 2 ? slot_of(node.right) : left;
    return {emit({.form = Form::operation, .operation = operation, .a = left, .b = right})};
  }

  const Graph& graph_;
  std::size_t dimension_;
  std::vector<ScaledSlot> terms_;
};

/// Renumbers the slots, so that a dead one serves again.
void share_slots(Tape& tape, std::size_t dimension) {
  constexpr std::size_t forever = std::numeric_limits<std::size_t>::max();
  std::vector<std::size_t> last_use(dimension + tape.instructions.size());
  for (std::size_t n = 0; n < tape.instructions.size(); ++n) {
    const Instruction& instruction = tape.instructions[n];
    if (operand_count(instruction) > 0) last_use[instruction.a] = n;
    if (operand_count(instruction) > 1) last_use[instruction.b] = n;
  }
  std::fill_n(last_use.begin(), dimension, forever);
  for (const std::uint32_t output : tape.outputs) last_use[output] = forever;

  std::vector<std::uint32_t> renamed(last_use.size());
  for (std::uint32_t k = 0; k < dimension; ++k) renamed[k] = k;
  std::vector<std::uint32_t> vacant;
  tape.slots = dimension;
  for (std::size_t n = 0; n < tape.instructions.size(); ++n) {
    Instruction& instruction = tape.instructions[n];
    const int operands = operand_count(instruction);
    const std::uint32_t a = instruction.a;
    const std::uint32_t b = operands > 1 ? instruction.b : a;
    if (operands > 0 && last_use[a] == n) vacant.push_back(renamed[a]);
    if (b != a && last_use[b] == n) vacant.push_back(renamed[b]);
    if (vacant.empty()) vacant.push_back(static_cast<std::uint32_t>(tape.slots++));
    instruction.a = renamed[a];
    instruction.b = renamed[b];
    renamed[instruction.out] = vacant.back();
    instruction.out = vacant.back();
    vacant.pop_back();
  }
  for (std::uint32_t& output : tape.outputs) output = renamed[output];
}

/// Only then can the value be NaN while the gradient is finite, as that of log x is at -1.
bool has_a_domain(const Tape& tape) {
  return std::ranges::any_of(tape.instructions, [](const Instruction& instruction) {
    const Operation operation = instruction.operation;
    return operation == Operation::log || operation == Operation::log1p || operation == Operation::sqrt ||
           operation == Operation::power || operation == Operation::divide;
  });
}

double result_of(const Instruction& instruction, double a, double b, std::size_t regime, bool zero_wins) {
  switch (instruction.form) {
    case Form::constant: return instruction.q;
    case Form::in_regime: return static_cast<double>(regime) == instruction.q ? 1 : 0;
    case Form::affine: return instruction.p * a + instruction.q;
    case Form::combination: return instruction.p * a + instruction.q * b;
    case Form::product: return zero_wins && (a == 0 || b == 0) ? 0 : a * b;
    case Form::operation: break;
  }
  if (zero_wins && instruction.operation == Operation::divide && a == 0) return 0;
  return compute(instruction.operation, a, b);
}

}  // namespace

Tape::Tape(const Graph& graph, std::span<const Id> results, std::size_t dimension) {
  Lowering lowered(graph, results, dimension);
  instructions = std::move(lowered.instructions);
  outputs = std::move(lowered.outputs);
  share_slots(*this, dimension);
}

Tapes compile(Graph graph, Id result, std::size_t dimension) {
  Tape value(graph, {&result, 1}, dimension);
  std::vector<Id> results = graph.differentiate(result, dimension);
  results.insert(results.begin(), result);
  Tape gradient(graph, results, dimension);
  results.front() = graph.constant(0);
  Tape force = has_a_domain(value) ? gradient : Tape(graph, results, dimension);
  return {std::move(value), std::move(gradient), std::move(force)};
}

std::span<const double> run_tape(const Tape& tape, std::span<const double> x, std::size_t regime, bool zero_wins) {
  thread_local Vector storage;
  if (storage.size() < tape.slots) storage.resize(tape.slots);
  const std::span<double> slots = storage;
  std::ranges::copy(x, slots.begin());
  for (const Instruction& instruction : tape.instructions) {
    slots[instruction.out] = result_of(instruction, slots[instruction.a], slots[instruction.b], regime, zero_wins);
  }
  return slots;
}

}  // namespace shmc::detail
