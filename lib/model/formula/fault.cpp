#include "lib/model/formula/fault.hpp"

#include <algorithm>
#include <sstream>

#include "lib/model/formula/arithmetic.hpp"

namespace shmc::detail {
namespace {

using Node = Formula::Node;

/// Every node's value, as the formula was written.
Vector trace(const Formula& formula, std::span<const double> x, std::size_t regime) {
  Vector values;
  for (const Node& node : formula.nodes()) {
    if (const int operands = signature(node.operation).operands; operands > 0) {
      values.push_back(compute(node.operation, values[node.left], operands == 2 ? values[node.right] : 0));
    } else if (node.operation == Operation::in_regime) {
      values.push_back(regime == node.left ? 1 : 0);
    } else {
      values.push_back(node.operation == Operation::constant ? node.constant : x[node.left]);
    }
  }
  return values;
}

/// Follows the result back to the node that first left the finite numbers. A NaN is followed before an infinity.
std::size_t origin(const std::vector<Node>& nodes, const Vector& values) {
  for (std::size_t id = nodes.size() - 1;;) {
    const int operands = signature(nodes[id].operation).operands;
    if (operands == 0) return id;
    const std::size_t left = nodes[id].left;
    const std::size_t right = operands == 2 ? nodes[id].right : left;
    if (std::isfinite(values[left]) && std::isfinite(values[right])) return id;
    id = std::isfinite(values[left]) || std::isnan(values[right]) ? right : left;
  }
}

/// Whether finite operands give ∞ or NaN for some other reason than their size.
bool is_undefined(const Node& node, const Vector& values, double result) {
  if (signature(node.operation).operands == 0) return false;
  if (std::isnan(result) || node.operation == Operation::log || node.operation == Operation::log1p) return true;
  if (node.operation == Operation::divide) return values[node.right] == 0;
  return node.operation == Operation::power && values[node.left] == 0;
}

bool has_no_slope(const Node& node, const Vector& values) {
  if (node.operation == Operation::sqrt) return values[node.left] == 0;
  return node.operation == Operation::power && values[node.left] == 0 && values[node.right] < 1;
}

void write_operation(std::ostream& out, const Node& node, const Vector& values) {
  const auto [name, operands] = signature(node.operation);
  if (operands == 0) out << name;
  if (operands == 1) out << name << '(' << values[node.left] << ')';
  if (operands == 2) out << '(' << values[node.left] << ") " << name << " (" << values[node.right] << ')';
}

void write_place(std::ostream& out, const Formula& formula, const Node& node) {
  constexpr std::size_t longest_quoted = 120;
  const std::string& text = formula.source().text;
  if (node.character == 0) return;
  out << ", at character " << node.character << " of ";
  const auto is_control = [](unsigned char byte) { return byte < ' '; };
  const bool quoted = !text.empty() && text.size() <= longest_quoted && std::ranges::none_of(text, is_control);
  out << (quoted ? "'" + text + "'" : "the formula");
}

void write_point(std::ostream& out, std::span<const double> x) {
  constexpr std::size_t max_shown = 20;
  out << ", where x = (";
  for (std::size_t k = 0; k < std::min(x.size(), max_shown); ++k) out << (k > 0 ? ", " : "") << x[k];
  out << (x.size() > max_shown ? ", ...)" : ")");
}

}  // namespace

Fault find_fault(const Formula& formula, std::span<const double> x, std::size_t regime) {
  const std::vector<Node>& nodes = formula.nodes();
  const Vector values = trace(formula, x, regime);
  std::ostringstream out;
  out.imbue(std::locale::classic());
  bool undefined = false;
  if (!std::isfinite(values.back())) {
    const std::size_t id = origin(nodes, values);
    undefined = is_undefined(nodes[id], values, values[id]);
    write_operation(out, nodes[id], values);
    out << (undefined ? " has no finite value" : " is beyond the range of a double");
    write_place(out, formula, nodes[id]);
  } else if (const auto steep = std::ranges::find_if(nodes, [&](const Node& n) { return has_no_slope(n, values); });
             steep != nodes.end()) {
    undefined = true;
    write_operation(out, *steep, values);
    out << " has no finite slope";
    write_place(out, formula, *steep);
  } else {
    out << "the formula or its gradient is beyond the range of a double";
  }
  write_point(out, x);
  return {out.str(), !undefined};
}

}  // namespace shmc::detail
