#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <numbers>

#include "experiments/io/formula/names.hpp"
#include "experiments/io/model/limits.hpp"

// By recursive descent, from the loosest binding to the tightest:
//
//   comparisons = additions {("<" | "<=" | ">" | ">=" | "==" | "!=") additions}
//   additions   = products {("+" | "-") products}
//   products    = signed {("*" | "/") signed}
//   signed      = ("+" | "-") signed | atom ["^" signed]
//   atom        = number | "(" comparisons ")" | name | name "[" indices "]" | name "(" arguments ")"

namespace shmc::io::formula {
namespace {

struct Operator {
  std::string_view sign;
  Function function;
};

constexpr std::array<Operator, 7> relations{{{"<", Function::less},
                                             {"<=", Function::at_most},
                                             {">", Function::greater},
                                             {">=", Function::at_least},
                                             {"==", Function::equal},
                                             {"=", Function::equal},
                                             {"!=", Function::unequal}}};
constexpr std::array<Operator, 2> additive{{{"+", Function::add}, {"-", Function::subtract}}};
constexpr std::array<Operator, 2> multiplicative{{{"*", Function::multiply}, {"/", Function::divide}}};

constexpr std::string_view decimal_comma = "if that is a decimal comma, write a point: 0.5";

SyntaxNode number_term(double number, std::uint32_t character) { return {.character = character, .number = number}; }

SyntaxNode term_of(SyntaxNode::Kind kind, std::uint32_t character, SyntaxNode first) {
  SyntaxNode term{kind, character};
  term.parts.push_back(std::move(first));
  return term;
}

void append(SyntaxNode& chain, Function join, std::uint32_t character, SyntaxNode part) {
  part.join = join;
  part.join_character = character;
  chain.parts.push_back(std::move(part));
}

class Parser {
 public:
  Parser(std::span<const Token> tokens, const SymbolTable& scope) : tokens_(tokens), scope_(scope) { pair_brackets(); }

  SyntaxNode whole() {
    if (peek().kind == Token::Kind::end) throw FormulaError(1, "the formula is empty");
    SyntaxNode term = comparisons();
    if (peek().kind != Token::Kind::end) refuse_after_value();
    return term;
  }

 private:
  using Kind = SyntaxNode::Kind;

  [[nodiscard]] const Token& token(std::size_t at) const { return tokens_[std::min(at, tokens_.size() - 1)]; }
  [[nodiscard]] const Token& peek(std::size_t ahead = 0) const { return token(at_ + ahead); }
  const Token& next() { return token(at_++); }

  bool take(std::string_view word) {
    const bool found = peek().is(word);
    at_ += found ? 1 : 0;
    return found;
  }

  void close(std::string_view bracket) {
    if (!take(bracket)) refuse_after_value();
  }

  void pair_brackets() {
    closers_.resize(tokens_.size());
    std::vector<std::size_t> open;
    for (std::size_t at = 0; at < tokens_.size(); ++at) {
      const Token& bracket = tokens_[at];
      if (bracket.is("(") || bracket.is("[")) open.push_back(at);
      if (!bracket.is(")") && !bracket.is("]")) continue;
      if (open.empty()) throw FormulaError(bracket.character, fmt::format("this '{}' closes no bracket", bracket.text));
      const Token& opener = tokens_[open.back()];
      if (opener.is("(") != bracket.is(")")) {
        throw FormulaError(bracket.character, fmt::format("this '{}' meets an open '{}'", bracket.text, opener.text));
      }
      closers_[open.back()] = at;
      open.pop_back();
    }
    if (open.empty()) return;
    throw FormulaError(tokens_[open.back()].character,
                       fmt::format("this '{}' is never closed", tokens_[open.back()].text));
  }

  /// The tokens between the bracket at `open` and its partner, without those in inner brackets.
  [[nodiscard]] std::vector<std::size_t> outermost(std::size_t open) const {
    std::vector<std::size_t> places;
    for (std::size_t at = open + 1; at < closers_[open]; at = std::max(at, closers_[at]) + 1) places.push_back(at);
    return places;
  }

  [[nodiscard]] bool is_comma_in_digits(std::size_t at) const {
    if (at == 0 || !token(at).is(",")) return false;
    const Token& before = token(at - 1);
    const Token& after = token(at + 1);
    return before.kind == Token::Kind::number && after.kind == Token::Kind::number &&
           before.after + 1 == after.character;
  }

  void refuse_comma_in_digits(std::size_t open, std::string_view cause) const {
    for (const std::size_t at : outermost(open)) {
      if (is_comma_in_digits(at)) throw FormulaError(token(at).character, fmt::format("{}; {}", cause, decimal_comma));
    }
  }

  [[noreturn]] void refuse_after_value() const {
    const Token& found = peek();
    if (is_comma_in_digits(at_)) throw FormulaError(found.character, fmt::format("unexpected ','; {}", decimal_comma));
    if (found.is("["))
      throw FormulaError(found.character, "only x and arrays take an index; group with round brackets");
    if (found.is("and") || found.is("or")) {
      throw FormulaError(found.character, "write 'a and b' as (a) * (b), and 'a or b' as max(a, b)");
    }
    if (found.kind == Token::Kind::sign && !found.is("(")) {
      throw FormulaError(found.character, "unexpected " + in_quotes(found.text));
    }
    const std::string& before = token(at_ - 1).text;
    throw FormulaError(found.character, fmt::format("an operator is missing before {}; for a product write {}",
                                                    in_quotes(found.text), in_quotes(before + " * " + found.text)));
  }

  [[noreturn]] void refuse_as_value() const {
    const Token& found = peek();
    if (found.is("[")) throw FormulaError(found.character, "group with round brackets; square ones hold an index");
    if (found.kind == Token::Kind::end) {
      throw FormulaError(found.character, fmt::format("the formula ends after {}", in_quotes(token(at_ - 1).text)));
    }
    throw FormulaError(found.character,
                       fmt::format("a number, a name or '(' is missing before {}", in_quotes(found.text)));
  }

  void descend() {
    if (depth_++ <= max_formula_nesting) return;
    throw FormulaError(
        peek().character,
        fmt::format("brackets, signs and powers are nested deeper than the limit of {}", max_formula_nesting));
  }

  SyntaxNode run_of(Kind kind, std::span<const Operator> operators, SyntaxNode (Parser::*operand)()) {
    const auto coming = [&] { return std::ranges::find(operators, peek().text, &Operator::sign); };
    const std::uint32_t character = peek().character;
    SyntaxNode first = (this->*operand)();
    if (coming() == operators.end()) return first;
    SyntaxNode run = term_of(kind, character, std::move(first));
    for (auto found = coming(); found != operators.end(); found = coming()) {
      const std::uint32_t place = next().character;
      append(run, found->function, place, (this->*operand)());
    }
    return run;
  }

  SyntaxNode comparisons() { return run_of(Kind::comparisons, relations, &Parser::additions); }
  SyntaxNode additions() { return run_of(Kind::chain, additive, &Parser::products); }
  SyntaxNode products() { return run_of(Kind::chain, multiplicative, &Parser::signed_power); }

  SyntaxNode signed_power() {
    descend();
    const std::uint32_t character = peek().character;
    SyntaxNode term;
    if (take("-")) {
      term = term_of(Kind::call, character, signed_power());
      term.function = Function::negate;
    } else {
      term = take("+") ? signed_power() : power();
    }
    --depth_;
    return term;
  }

  SyntaxNode power() {
    const std::uint32_t character = peek().character;
    SyntaxNode base = atom();
    if (!peek().is("^")) return base;
    SyntaxNode term = term_of(Kind::chain, character, std::move(base));
    const std::uint32_t place = next().character;
    append(term, Function::power, place, signed_power());
    return term;
  }

  SyntaxNode atom() {
    if (peek().kind == Token::Kind::name) return peek(1).is("(") ? call() : named(next());
    if (peek().kind == Token::Kind::number) {
      const Token& digits = next();
      return number_term(digits.number, digits.character);
    }
    if (!take("(")) refuse_as_value();
    SyntaxNode inner = comparisons();
    close(")");
    return inner;
  }

  // ---- Names

  /// An index hides a parameter, and a parameter hides a name of the language.
  [[nodiscard]] std::optional<SyntaxNode> meaning(const Token& name) const {
    const std::uint32_t at = name.character;
    if (const auto index = std::ranges::find(indices_, name.text); index != indices_.end()) {
      return SyntaxNode{
          .kind = Kind::index, .character = at, .level = static_cast<std::uint32_t>(index - indices_.begin())};
    }
    if (const auto found = scope_.parameters->find(name.text); found != scope_.parameters->end()) {
      if (const auto* number = std::get_if<double>(&found->second)) return number_term(*number, at);
      return SyntaxNode{.kind = Kind::entry, .character = at, .parameter = &*found};
    }
    if (scope_.ambiguous.contains(name.text)) return std::nullopt;
    if (const auto k = numbered(name.text, "x"); k > 0) return term_of(Kind::coordinate, at, number_term(*k, at));
    if (name.is("d")) return number_term(static_cast<double>(scope_.dimension), at);
    if (name.is("pi") || name.is("π")) return number_term(std::numbers::pi, at);
    if (name.is("e")) return number_term(std::numbers::e, at);
    if (name.is("norm2")) return SyntaxNode{Kind::norm2, at};
    if (!scope_.is_observable()) return std::nullopt;
    if (const auto i = numbered(name.text, "regime")) return term_of(Kind::in_regime, at, number_term(*i, at));
    return name.is("regime") ? std::optional(SyntaxNode{Kind::regime, at}) : std::nullopt;
  }

  SyntaxNode named(const Token& name) {
    if (name.is("x") && peek().is("[")) return indexed({Kind::coordinate, name.character}, name, 1);
    std::optional<SyntaxNode> term = meaning(name);
    if (!term) throw FormulaError(name.character, unknown_name(name.text, scope_, indices_));
    if (term->kind == Kind::regime && peek().is("[")) return indexed({Kind::in_regime, name.character}, name, 1);
    if (term->kind != Kind::entry) return std::move(*term);
    const bool is_matrix = std::holds_alternative<Matrix>(term->parameter->second);
    return indexed(std::move(*term), name, is_matrix ? 2 : 1);
  }

  SyntaxNode indexed(SyntaxNode term, const Token& name, std::size_t count) {
    while (take("[")) {
      do term.parts.push_back(additions());
      while (take(","));
      close("]");
    }
    if (term.parts.size() == count) return term;
    const std::string_view form =
        count == 1 ? "is an array, and takes one index" : "is a matrix, and takes two indices";
    throw FormulaError(name.character, fmt::format("{} {}, as in {}", in_quotes(name.text), form,
                                                   in_quotes(name.text + (count == 1 ? "[1]" : "[1, 2]"))));
  }

  // ---- Functions

  [[noreturn]] void refuse_as_function(const Token& name) const {
    const std::optional<SyntaxNode> term = meaning(name);
    if (name.is("x") || (term && term->kind == Kind::entry)) {
      throw FormulaError(peek().character, "an index takes square brackets, as in " + in_quotes(name.text + "[1]"));
    }
    if (term) refuse_after_value();
    throw FormulaError(name.character, unknown_function(name.text));
  }

  SyntaxNode call() {
    const Token& name = next();
    if (name.is("sum") || name.is("prod")) return sum(name);
    const NamedFunction* named = find_function(name.text);
    if (named == nullptr) refuse_as_function(name);
    const std::size_t open = at_++;
    SyntaxNode term{.kind = named->arguments == 1 ? Kind::call : Kind::chain,
                    .character = name.character,
                    .function = named->function};
    if (!peek().is(")")) {
      do append(term, named->function, name.character, comparisons());
      while (take(","));
    }
    close(")");
    check_count(*named, term, open);
    return term;
  }

  void check_count(const NamedFunction& named, const SyntaxNode& call, std::size_t open) const {
    const std::size_t count = call.parts.size();
    if (count == named.arguments) return;
    const bool takes_more = named.function == Function::min || named.function == Function::max;
    if (takes_more && count > named.arguments) {
      return refuse_comma_in_digits(open, "put a space after a comma that parts two numbers");
    }
    const std::string cause = fmt::format("{} takes {}{}, not {}", named.name, takes_more ? "at least " : "",
                                          named.arguments == 1 ? "one argument" : "two arguments", count);
    if (count > named.arguments) refuse_comma_in_digits(open, cause);
    throw FormulaError(call.character, cause);
  }

  // ---- Sums

  [[nodiscard]] bool begins_range(std::size_t at) const {
    return token(at).kind == Token::Kind::name && (token(at + 1).is("=") || token(at + 1).is("in"));
  }

  /// Of one sum: where its bracket opens, and where its first range begins.
  struct Layout {
    const Token* name;
    std::size_t open;
    std::size_t range;
    bool summand_first;
  };

  [[noreturn]] void refuse_sum(const Layout& layout, std::uint32_t character) const {
    throw FormulaError(character,
                       fmt::format("write it as {}(i = 1..d, x[i]^2): an index, its first and last values, and "
                                   "then the term",
                                   layout.name->text));
  }

  [[nodiscard]] Layout layout_of(const Token& name) const {
    const std::size_t open = at_;
    std::vector<std::size_t> breaks = outermost(open);
    std::erase_if(breaks, [&](std::size_t at) { return !token(at).is(",") && !token(at).is("for"); });
    Layout layout{&name, open, open + 1, false};
    if (breaks.empty()) refuse_sum(layout, name.character);
    const bool lone_name = peek(1).kind == Token::Kind::name && peek(2).is(",") && !begins_range(open + 3);
    if (begins_range(open + 1) || (lone_name && breaks.size() > 1)) return layout;
    return {&name, open, breaks[0] + 1, true};
  }

  SyntaxNode sum(const Token& name) {
    const Layout layout = layout_of(name);
    at_ = layout.range;
    SyntaxNode term = ranges_and_summand(layout);
    at_ = closers_[layout.open] + 1;
    return term;
  }

  /// "i = 1..d", "i in 1:d", "i = 1 to d", "i, 1, d", "(i, 1, d)" or "i in range(1, d + 1)". Returns the index.
  const Token& read_range(const Layout& layout, SyntaxNode& sum) {
    const bool bracketed = take("(");
    const Token& index = next();
    if (index.kind != Token::Kind::name || !(take("=") || take("in") || take(","))) refuse_sum(layout, index.character);
    if (peek().is("range") && peek(1).is("(")) {
      read_python_range(sum);
    } else {
      sum.parts.push_back(additions());
      if (!(take("..") || take(":") || take("to") || take(","))) refuse_sum(layout, peek().character);
      sum.parts.push_back(additions());
    }
    if (bracketed && !take(")")) refuse_sum(layout, peek().character);
    return index;
  }

  void read_python_range(SyntaxNode& sum) {
    const std::uint32_t character = next().character;
    ++at_;
    SyntaxNode bound = additions();
    const bool has_start = take(",");
    SyntaxNode last = term_of(Kind::chain, character, has_start ? additions() : bound);
    append(last, Function::subtract, character, number_term(1, character));
    close(")");
    sum.parts.push_back(has_start ? std::move(bound) : number_term(0, character));
    sum.parts.push_back(std::move(last));
  }

  void bind(const Token& index) {
    if (index.is("x") || numbered(index.text, "x")) {
      throw FormulaError(index.character, "a coordinate cannot be an index; write sum(i = 1..d, x[i]^2)");
    }
    if (std::ranges::find(indices_, index.text) != indices_.end()) {
      throw FormulaError(index.character,
                         fmt::format("{} is already the index of an outer sum", in_quotes(index.text)));
    }
    indices_.push_back(index.text);
  }

  /// Several ranges make nested sums, the first outermost.
  SyntaxNode ranges_and_summand(const Layout& layout) {
    descend();
    SyntaxNode sum{.kind = Kind::sum,
                   .character = layout.name->character,
                   .function = layout.name->is("sum") ? Function::add : Function::multiply};
    bind(read_range(layout, sum));
    const bool goes_on = take(",") || take("for");
    if (goes_on && (layout.summand_first || begins_range(at_))) {
      sum.parts.push_back(ranges_and_summand(layout));
    } else {
      if (layout.summand_first ? !peek().is(")") : !goes_on || peek().is(")")) refuse_sum(layout, peek().character);
      sum.parts.push_back(summand(layout));
    }
    indices_.pop_back();
    --depth_;
    return sum;
  }

  SyntaxNode summand(const Layout& layout) {
    if (layout.summand_first) at_ = layout.open + 1;
    SyntaxNode term = comparisons();
    if (at_ == (layout.summand_first ? layout.range - 1 : closers_[layout.open])) return term;
    if (peek().is(",") && !is_comma_in_digits(at_)) refuse_sum(layout, peek().character);
    refuse_after_value();
  }

  std::span<const Token> tokens_;
  const SymbolTable& scope_;
  std::vector<std::size_t> closers_;  // for each opening bracket, where its partner is; 0 for other tokens
  Words indices_;                     // of the sums around this place, outermost first
  std::size_t at_ = 0;
  std::size_t depth_ = 0;
};

}  // namespace

SyntaxNode parse(std::span<const Token> tokens, const SymbolTable& scope) { return Parser(tokens, scope).whole(); }

}  // namespace shmc::io::formula
