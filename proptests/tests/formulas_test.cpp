#include "proptests/tests/support.hpp"

namespace shmc::test {
namespace {

using Operation = Formula::Operation;
using Nodes = std::vector<Formula::Node>;
using Precise = std::vector<long double>;

/// The oracle. It is NaN within 1/8 of a kink or of the end of a domain, where differences would mislead.
long double operate(Operation operation, long double a, long double b) {
  const auto beyond = [](long double margin, long double value) { return margin >= 0.125L ? value : std::nanl(""); };
  switch (operation) {
    case Operation::constant:
    case Operation::coordinate:
    case Operation::in_regime: break;
    case Operation::add: return a + b;
    case Operation::subtract: return a - b;
    case Operation::multiply: return a * b;
    case Operation::divide: return beyond(std::abs(b), a / b);
    case Operation::power: return beyond(std::abs(a), std::pow(a, b));
    case Operation::maximum: return beyond(std::abs(a - b), std::max(a, b));
    case Operation::greater: return beyond(std::abs(a - b), a > b ? 1 : 0);
    case Operation::negate: return -a;
    case Operation::abs: return beyond(std::abs(a), std::abs(a));
    case Operation::sqrt: return beyond(a, std::sqrt(a));
    case Operation::exp: return std::exp(a);
    case Operation::log: return beyond(a, std::log(a));
    case Operation::log1p: return beyond(1 + a, std::log1p(a));
    case Operation::sin: return std::sin(a);
    case Operation::cos: return std::cos(a);
    case Operation::atan: return std::atan(a);
    case Operation::sinh: return std::sinh(a);
    case Operation::cosh: return std::cosh(a);
    case Operation::tanh: return std::tanh(a);
  }
  return std::nanl("");
}

long double value_of(const Nodes& nodes, const Precise& x) {
  Precise values;
  for (const auto& [operation, left, right, constant, character] : nodes) {
    values.push_back(operation == Operation::constant     ? constant
                     : operation == Operation::coordinate ? x[left]
                                                          : operate(operation, values[left], values[right]));
  }
  return values.back();
}

long double central_difference(const Nodes& nodes, Precise x, std::size_t k) {
  constexpr long double step = 0x1p-26L;
  x[k] += step;
  const long double above = value_of(nodes, x);
  x[k] -= 2 * step;
  return (above - value_of(nodes, x)) / (2 * step);
}

/// A random formula that is tame at x: no node exceeds 16, or magnifies a change of the leaves more than 100 times.
class TameFormula {
 public:
  explicit TameFormula(const Vector& x) {
    for (std::uint32_t k = 0; k < x.size(); ++k) add({Operation::coordinate, k}, x[k], 1);
    for (int n = 0; n < 3; ++n) {
      const double constant = *reals(-4, 4, 0.25);
      add({.constant = constant}, constant, 1);
    }
    constexpr auto first = static_cast<std::size_t>(Operation::add);
    constexpr auto last = static_cast<std::size_t>(Operation::tanh);
    for (std::size_t tries = any_index(24); tries > 0; --tries) {
      const auto operation = static_cast<Operation>(first + any_index(last - first + 1));
      const std::uint32_t left = any_node();
      try_to_add(operation, left, any_node());
    }
    // So that no node is lost, the result is the sum of them all.
    for (std::uint32_t n = 0, count = size(); n + 1 < count; ++n) nodes.push_back({Operation::add, n, size() - 1});
  }

  Nodes nodes;

 private:
  [[nodiscard]] std::uint32_t size() const { return static_cast<std::uint32_t>(nodes.size()); }
  [[nodiscard]] std::uint32_t any_node() const { return static_cast<std::uint32_t>(any_index(size())); }

  void add(Formula::Node node, long double value, long double gain) {
    nodes.push_back(node);
    values_.push_back(value);
    gains_.push_back(gain);
  }

  void try_to_add(Operation operation, std::uint32_t left, std::uint32_t right) {
    constexpr long double nudge = 1e-5L;
    const long double a = values_[left];
    const long double b = values_[right];
    const long double value = operate(operation, a, b);
    const auto slope = [&](long double da, long double db) {
      return (std::abs(operate(operation, a + da, b + db) - value) +
              std::abs(operate(operation, a - da, b - db) - value)) /
             (2 * nudge);
    };
    const bool fixed_exponent = operation == Operation::power && nodes[right].operation == Operation::constant;
    const long double gain = slope(nudge, 0) * gains_[left] + (fixed_exponent ? 0 : slope(0, nudge) * gains_[right]);
    if (std::abs(value) <= 16 && gain <= 100) add({operation, left, right}, value, std::max(gain, 1.0L));
  }

  Precise values_;
  Precise gains_;
};

/// Each of some 30 nodes adds to a difference a rounding of 16 · 100 · 2⁻⁶⁴ / 2⁻²⁶ = 6e-9, and a truncation below 2e-8.
constexpr double difference_error = 1e-6;

void require_gradient(const Nodes& written, const Nodes& judged, const Vector& x, const std::string& path) {
  const Precise point(x.begin(), x.end());
  const auto potential = std::make_shared<FormulaPotential>(Formula(x.size(), judged), x);
  require_close("the energy", potential->energy(x), static_cast<double>(value_of(written, point)), 1e-9);
  const auto block = make_block({.mixture = {Component{0, potential}}}, {}, 1, path);
  block->kick(1);
  for (std::size_t k = 0; k < x.size(); ++k) {
    require_close("on " + path + ", a derivative", -block->states().velocity(k, 0),
                  static_cast<double>(central_difference(written, point, k)), difference_error);
  }
}

TEST(Formulas, HaveTheGradientOfFiniteDifferencesOnBothKindsOfPath) {
  for_all([] {
    for (int repeat = 0; repeat < 5; ++repeat) {
      const Vector x = any_point(1 + any_index(4));
      const Nodes nodes = TameFormula(x).nodes;
      for (const std::string& path : available_paths()) require_gradient(nodes, nodes, x, path);
    }
  });
}

// A tilt about the point changes the gradient there, and leaves the value.
TEST(Formulas, AreRejectedWithAGradientThatIsSlightlyOff) {
  EXPECT_TRUE(is_falsified(
      [] {
        const Vector x = any_point(2);
        const Nodes nodes = TameFormula(x).nodes;
        const auto end = static_cast<std::uint32_t>(nodes.size());
        Nodes tilted = nodes;
        tilted.insert(tilted.end(), {{.constant = x[0]},
                                     {Operation::subtract, 0, end},
                                     {.constant = 1e-5},
                                     {Operation::multiply, end + 1, end + 2},
                                     {Operation::add, end - 1, end + 3}});
        require_gradient(nodes, tilted, x, available_paths().front());
      },
      "a derivative"));
}

}  // namespace
}  // namespace shmc::test
