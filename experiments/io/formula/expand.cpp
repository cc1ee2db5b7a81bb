#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "experiments/io/formula/builder.hpp"
#include "experiments/io/model/limits.hpp"
#include "shmc/io/words.hpp"

namespace shmc::io::formula {
namespace {

class SumExpander {
 public:
  SumExpander(const SymbolTable& scope, std::size_t& allowance)
      : scope_(scope), allowance_(allowance), builder_(scope.dimension) {}

  std::vector<Formula::Node> run(const SyntaxNode& whole) && {
    const NodeOrConstant result = value_of(whole);
    return std::move(builder_).finish(result);
  }

 private:
  using Kind = SyntaxNode::Kind;

  void spend(double terms, const SyntaxNode& where) {
    if (terms > static_cast<double>(allowance_)) {
      throw FormulaError(outermost_sum_ != 0 ? outermost_sum_ : where.character,
                         fmt::format("with sums written out, the formulas are longer than the limit of {} terms in all",
                                     max_formula_terms));
    }
    allowance_ -= static_cast<std::size_t>(terms);
  }

  NodeOrConstant value_of(const SyntaxNode& term) {
    spend(1, term);
    switch (term.kind) {
      case Kind::number: return {term.number};
      case Kind::index: return {indices_[term.level]};
      case Kind::coordinate: return builder_.coordinate(position(term.parts[0], scope_.dimension, "coordinate", ""));
      case Kind::entry: return !fixed_regime_ && is_indexed_by_regime(term) ? by_regime(term) : entry(term);
      case Kind::regime: return fixed_regime_ ? NodeOrConstant{*fixed_regime_} : by_regime(term);
      case Kind::in_regime: return builder_.in_regime(regime_numbered(whole_number(term.parts[0], "a regime"), term));
      case Kind::norm2: return squared_norm(term);
      case Kind::call: return builder_.apply(term.function, term.character, value_of(term.parts[0]));
      case Kind::chain: return chain(term);
      case Kind::comparisons: return comparisons(term);
      case Kind::sum: return sum(term);
    }
    return {};
  }

  double whole_number(const SyntaxNode& term, std::string_view role) {
    constexpr double largest = 1e15;  // counting by ones is exact
    const std::optional<double> value = value_of(term).constant;
    if (!value) throw FormulaError(term.character, fmt::format("{} cannot depend on the position or the regime", role));
    if (*value == std::floor(*value) && std::abs(*value) <= largest) return *value;
    throw FormulaError(term.character, fmt::format("{} must be a whole number within ±1e15, not {}", role, *value));
  }

  /// From 0.
  std::size_t position(const SyntaxNode& index, std::size_t size, std::string_view noun, std::string_view array) {
    const double k = whole_number(index, "an index");
    if (k >= 1 && k <= static_cast<double>(size)) return static_cast<std::size_t>(k) - 1;
    const std::string of = array.empty() ? "" : " of " + in_quotes(array);
    const std::string_view source = array.empty() && k > 1 ? ", the dimension" : "";
    throw FormulaError(index.character, fmt::format("{} {}{} is out of range: they run from 1 to {}{}", noun, k + 0.0,
                                                    of, size, source));
  }

  NodeOrConstant entry(const SyntaxNode& term) {
    const auto& [name, value] = *term.parameter;
    if (const auto* array = std::get_if<Vector>(&value)) {
      return {(*array)[position(term.parts[0], array->size(), "entry", name)]};
    }
    const auto& matrix = std::get<Matrix>(value);
    const std::size_t row = position(term.parts[0], matrix.rows(), "row", name);
    return {matrix(row, position(term.parts[1], matrix.columns(), "column", name))};
  }

  static bool is_indexed_by_regime(const SyntaxNode& entry) {
    return std::ranges::any_of(entry.parts, [](const SyntaxNode& index) { return index.kind == Kind::regime; });
  }

  /// Σ over regimes of the indicator times the term's value there, which is a constant.
  NodeOrConstant by_regime(const SyntaxNode& term) {
    NodeOrConstant total{0.0};
    for (std::size_t i = 0; i < scope_.regimes.size(); ++i) {
      fixed_regime_ = static_cast<double>(scope_.regimes[i]);
      const NodeOrConstant there = value_of(term);
      const NodeOrConstant share = builder_.apply(Function::multiply, term.character, builder_.in_regime(i), there);
      total = i == 0 ? share : builder_.apply(Function::add, term.character, total, share);
    }
    fixed_regime_.reset();
    return total;
  }

  [[nodiscard]] std::size_t regime_numbered(double number, const SyntaxNode& where) const {
    const auto found = std::ranges::find(scope_.regimes, number, [](std::size_t n) { return static_cast<double>(n); });
    if (found != scope_.regimes.end()) return static_cast<std::size_t>(found - scope_.regimes.begin());
    const bool in_a_row = scope_.regimes.back() == scope_.regimes.size();
    const std::string range = in_a_row ? fmt::format(": they run from 1 to {}", scope_.regimes.size()) : "";
    throw FormulaError(where.character, fmt::format("the run holds no regime {}{}", number, range));
  }

  NodeOrConstant squared_norm(const SyntaxNode& term) {
    spend(static_cast<double>(scope_.dimension), term);
    NodeOrConstant total;
    for (std::size_t k = 0; k < scope_.dimension; ++k) {
      const NodeOrConstant square = builder_.apply(Function::power, term.character, builder_.coordinate(k), {2.0});
      total = k == 0 ? square : builder_.apply(Function::add, term.character, total, square);
    }
    return total;
  }

  NodeOrConstant chain(const SyntaxNode& term) {
    NodeOrConstant total = value_of(term.parts[0]);
    for (const SyntaxNode& part : std::span(term.parts).subspan(1)) {
      total = builder_.apply(part.join, part.join_character, total, value_of(part));
    }
    return total;
  }

  /// A gradient does not see a jump, so a trajectory would cross one as if it were not there.
  void check_comparison(const SyntaxNode& right, bool reads_position) const {
    if (!reads_position) return;
    if (!scope_.is_observable()) {
      throw FormulaError(right.join_character,
                         "an energy cannot compare positions, since its gradient would miss the jump; join pieces with "
                         "min, max or abs");
    }
    if (right.join != Function::equal && right.join != Function::unequal) return;
    throw FormulaError(right.join_character,
                       "equality is for the regime and for indices; compare positions with < or >");
  }

  NodeOrConstant comparisons(const SyntaxNode& term) {
    NodeOrConstant all;
    NodeOrConstant a = value_of(term.parts[0]);
    for (std::size_t n = 1; n < term.parts.size(); ++n) {
      const SyntaxNode& left = term.parts[n - 1];
      const SyntaxNode& right = term.parts[n];
      const NodeOrConstant b = value_of(right);
      check_comparison(right, a.reads_position || b.reads_position);
      if (right.join == Function::equal || right.join == Function::unequal) {
        if (left.kind == Kind::regime && b.constant) std::ignore = regime_numbered(*b.constant, right);
        if (right.kind == Kind::regime && a.constant) std::ignore = regime_numbered(*a.constant, left);
      }
      const NodeOrConstant holds = builder_.apply(right.join, right.join_character, a, b);
      all = n == 1 ? holds : builder_.apply(Function::multiply, right.join_character, all, holds);
      a = b;
    }
    return all;
  }

  /// An inner range may be empty by any amount, as j = i + 2..d is at the end. An outer one that runs backwards is a
  /// slip.
  NodeOrConstant sum(const SyntaxNode& term) {
    const double first = whole_number(term.parts[0], "the first value of an index");
    const double last = whole_number(term.parts[1], "the last value of an index");
    const bool outermost = indices_.empty();
    if (outermost && last < first - 1) {
      throw FormulaError(term.parts[0].character, fmt::format("the range from {} to {} runs backwards", first, last));
    }
    if (outermost) outermost_sum_ = term.character;
    const double count = std::max(0.0, last - first + 1);
    spend(count, term);
    NodeOrConstant total{term.function == Function::add ? 0.0 : 1.0};
    indices_.push_back(first);
    for (std::size_t n = 0; n < static_cast<std::size_t>(count); ++n, ++indices_.back()) {
      const NodeOrConstant summand = value_of(term.parts[2]);
      total = n == 0 ? summand : builder_.apply(term.function, term.character, total, summand);
    }
    indices_.pop_back();
    if (outermost) outermost_sum_ = 0;
    return total;
  }

  const SymbolTable& scope_;
  std::size_t& allowance_;
  NodeBuilder builder_;
  Vector indices_;  // the present values of those of the sums around this place, outermost first
  std::optional<double> fixed_regime_;
  std::uint32_t outermost_sum_ = 0;  // its character
};

}  // namespace

std::vector<Formula::Node> expand(const SyntaxNode& whole, const SymbolTable& scope, std::size_t& allowance) {
  return SumExpander(scope, allowance).run(whole);
}

}  // namespace shmc::io::formula
