#include "shmc/io/formula.hpp"

#include <cmath>
#include <numbers>

#include "experiments/io/model/limits.hpp"
#include "experiments/io/tests/support/mentions.hpp"

namespace shmc::test {
namespace {

constexpr double first = 0.7;
constexpr double second = -1.3;
constexpr double third = 2.1;

Formula typed(const std::string& text) {
  return io::parse_formula(
      text, 3, {{"a", 2.5}, {"sigma", 3.0}, {"σ", 4.0}, {"mu", Vector{1, 2, 4}}, {"A", Matrix{{1, 2, 3}, {5, 7, 11}}}});
}

double value_typed(const std::string& text) { return typed(text)(Vector{first, second, third}); }

std::string mistake_in(const std::string& text) {
  try {
    typed(text);
  } catch (const InputError& error) {
    return error.what();
  }
  return "accepted";
}

/// Each takes a few roundings of numbers below 100.
void expect_values(std::initializer_list<std::pair<std::string, double>> cases) {
  for (const auto& [text, value] : cases) EXPECT_NEAR(value_typed(text), value, 1e-13) << text;
}

std::string copies(const std::string& part, std::size_t count) {
  std::string text;
  for (std::size_t n = 0; n < count; ++n) text += part;
  return text;
}

TEST(FormulaText, BindsAsMathematicsDoes) {
  expect_values({{"x1 + x2 * x3", first + second * third},
                 {"x1 - x2 - x3", first - second - third},
                 {"x1 / x2 / x3", first / second / third},
                 {"x1 / x2 * x3", first / second * third},
                 {"(x1 + x2) * x3", (first + second) * third},
                 {"-x2^2", -(second * second)},
                 {"-2**2", -4},
                 {"(-2)^2", 4},
                 {"x3^x1^2", std::pow(third, first * first)},
                 {"x3**x1**2", std::pow(third, first * first)},
                 {"2^-x1", std::pow(2, -first)},
                 {"2^-x1^2 * x3", std::pow(2, -first * first) * third},
                 {"x1 * -x2", first * -second},
                 {"x1 - -+x2", first + second},
                 {"1 / 2 * x1", first / 2},
                 {"exp(x1)^2", std::exp(2 * first)},
                 {"x2", second},
                 {"7", 7}});
}

TEST(FormulaText, HasEachFunctionOfAVariableAndOfAConstant) {
  const double u = first;
  for (const auto& [name, value] :
       std::initializer_list<std::pair<std::string, double>>{{"exp", std::exp(u)},
                                                             {"log", std::log(u)},
                                                             {"log1p", std::log1p(u)},
                                                             {"log2", std::log2(u)},
                                                             {"log10", std::log10(u)},
                                                             {"softplus", std::log(1 + std::exp(u))},
                                                             {"sqrt", std::sqrt(u)},
                                                             {"abs", u},
                                                             {"sin", std::sin(u)},
                                                             {"cos", std::cos(u)},
                                                             {"tan", std::tan(u)},
                                                             {"atan", std::atan(u)},
                                                             {"sinh", std::sinh(u)},
                                                             {"cosh", std::cosh(u)},
                                                             {"tanh", std::tanh(u)}}) {
    expect_values({{name + "(x1)", value}, {name + "(0.7)", value}});
  }
  expect_values({{"abs(x2) + abs(-2)", 3.3},
                 {"pow(x3, x1)", std::pow(third, first)},
                 {"min(x1, x2)", second},
                 {"max(x1, x3, x2)", third},
                 {"max(0,5*x1)", 5 * first},
                 {"min(3, 2) + 10 * max(3, 2)", 32},
                 {"pi + e + d", std::numbers::pi + std::numbers::e + 3}});
}

TEST(FormulaText, HasASoftplusThatIsSmoothAndCannotOverflow) {
  const Formula softplus = io::parse_formula("softplus(x1)", 1);
  for (const double x : {-1000.0, -2.0, 0.0, 2.0, 1000.0}) {
    Vector slope(1);
    EXPECT_NEAR(softplus.gradient(Vector{x}, slope), x > 100 ? x : std::log1p(std::exp(x)), 1e-15);
    EXPECT_NEAR(slope[0], 1 / (1 + std::exp(-x)), 1e-15) << x;
  }
}

TEST(FormulaText, TakesTheUsualSpellingsOfASum) {
  for (const char* text :
       {"sum(i = 1..d, x[i]^2)", "sum(i in 1:3, x[i]^2)", "sum(i, 1, d, x[i]^2)", "sum(i = 1 to d; x[i]^2)",
        "sum(i=1,3,x[i]^2)", "sum(i, 1..d, x[i]^2)", "sum(x[i]^2, i = 1..d)", "sum(x[i]^2, i, 1, d)",
        "sum(x[i]^2, (i, 1, d))", "sum(x[i]^2 for i in 1:d)", "sum(x[i]**2 for i in range(1, d + 1))",
        "sum(x[i + 1]**2 for i in range(d))", "sum(a = -1..d - 2, x[a + 2]^2)", "norm2"}) {
    expect_values({{text, first * first + second * second + third * third}});
  }
}

TEST(FormulaText, NestsSumsOverArrays) {
  const double form = first * (first + 2 * second + 3 * third) + second * (5 * first + 7 * second + 11 * third);
  expect_values({{"sum(i = 1..2, sum(j = 1..d, x[i] * A[i, j] * x[j]))", form},
                 {"sum(i = 1..2, j = 1..d, x[i] * A[i][j] * x[j])", form},
                 {"sum(x[i] * A[i, j] * x[j] for i in 1:2 for j in 1:d)", form},
                 {"sum(i = 1..d, sum(j = i + 1..d, x[i] * x[j]))", first * second + first * third + second * third},
                 {"sum(i = 1..d, sum(j = i + 2..d, x[i] * x[j]))", first * third},
                 {"sum(i = 1..d, i * mu[i]) + sum(i = 1..2, x[mu[i]])", 17 + first + second},
                 {"sum(i = 1..d, j = 1..d, (i == j) + 10 * (i < j))", 33},
                 {"prod(i = 1..d, x[i])", first * second * third},
                 {"sum(i = 1..0, x[i]) + prod(i = 1..0, x[i])", 1}});
}

TEST(FormulaText, LetsAParameterHideANameOfTheLanguage) {
  const Formula::Parameters own{{"d", 5.0}, {"pi", Vector{0.25}}, {"e", 2.0}, {"x0", 1.0}, {"max", 9.0}};
  EXPECT_EQ(io::parse_formula("d + pi[1] + e + max(x1 - x0, max)", 1, own)(Vector{3}), 16.25);
  for (const char* name : {"x", "x2", "", "2a", "a b", "a-b"}) {
    EXPECT_THROW(io::parse_formula("x1", 1, {{name, 1.0}}), InputError) << name;
  }
  EXPECT_THROW(io::parse_formula("x1", 1, {{"a", Vector{1, HUGE_VAL}}}), InputError);
  EXPECT_THROW(io::parse_formula("1", 0), InputError);
}

TEST(FormulaText, IsReadAsPeopleTypeIt) {
  expect_values({{" \t.5 *\r\n x1 # half\n + 1e-3 + 2. + 1E+1 + 1.e0", first / 2 + 13.001},
                 {"−x1 – 1e−1", -first - 0.1},
                 {"2×x1·x2⋅x3÷σ", first * second * third / 2},
                 {"x₁² + x3⁻¹ − x2³ + x1¹⁰", first * first + 1 / third - std::pow(second, 3) + std::pow(first, 10)},
                 {"\uFEFFπ\u00A0*\u2009x [ 1 ]\u200B", std::numbers::pi * first}});
}

TEST(FormulaText, GivesThePlaceAndCauseOfAMistake) {
  struct Case {
    const char* text;
    int character;
    const char* cause;
  };
  for (const auto& [text, character, cause] :
       std::initializer_list<Case>{{" ", 1, "empty"},
                                   {"1 + ln(x1)", 5, "did you mean 'log'"},
                                   {"np.exp(x1)", 1, "did you mean 'exp'"},
                                   {"sqr(x1)", 1, "did you mean 'sqrt'"},
                                   {"erf(x1)", 1, "'erf'. The functions are exp, log"},
                                   {"exp x1", 1, "write exp(...)"},
                                   {"X1", 1, "did you mean 'x1'"},
                                   {"x0", 1, "count from 1"},
                                   {"x^2", 1, "x1 to x3"},
                                   {"y^2", 1, "no parameter"},
                                   {"sigm * x1", 1, "did you mean 'sigma'"},
                                   {"mu2", 1, "did you mean 'mu[2]'"},
                                   {"sum(i = 1..d, x_i)", 15, "did you mean 'x[i]'"},
                                   {"sum(i = 1..d, x[i]) + i", 23, "unknown name 'i'"},
                                   {"sum(i = 1..0, typo)", 15, "unknown name 'typo'"},
                                   {"regime * x1", 1, "cannot read the regime"},
                                   {"2x1", 2, "'2 * x1'"},
                                   {"2(x1)", 2, "'2 * ('"},
                                   {"a(x1 - 1)", 2, "'a * ('"},
                                   {"σ²x1", 3, "operator is missing"},
                                   {"0,5 * x1", 2, "decimal comma"},
                                   {"exp(0,5 * x1)", 6, "decimal comma"},
                                   {"max(x1, 0,5)", 10, "decimal comma"},
                                   {"sum(i = 1..d, 0,5 * x[i])", 16, "decimal comma"},
                                   {"1.2.3", 4, "one point"},
                                   {"1e999", 1, "range of a double"},
                                   {"x4", 1, "coordinate 4 is out of range"},
                                   {"sum(i = 1..d, x[i + 1])", 17, "from 1 to 3"},
                                   {"mu[0]", 4, "entry 0 of 'mu'"},
                                   {"A[3, 1]", 3, "row 3 of 'A'"},
                                   {"A[1, 4]", 6, "column 4 of 'A'"},
                                   {"x[1.5]", 3, "whole number"},
                                   {"mu[x1]", 4, "cannot depend on the position"},
                                   {"mu * x1", 1, "one index"},
                                   {"A[1]", 1, "two indices"},
                                   {"a[1]", 2, "only x and arrays"},
                                   {"x(1)", 2, "square brackets"},
                                   {"2 * (x1 + (1)", 5, "never closed"},
                                   {"x1 + 1)", 7, "closes no bracket"},
                                   {"x[1)", 4, "meets an open '['"},
                                   {"x1 +", 5, "ends after '+'"},
                                   {"x1 * * 2", 6, "missing before '*'"},
                                   {"exp()", 1, "one argument, not 0"},
                                   {"log(x1, 2)", 1, "one argument, not 2"},
                                   {"max(x1)", 1, "at least two arguments"},
                                   {"x1 + log(a - 2.5)", 6, "log(0) is not finite"},
                                   {"x1 + (-8)^0.5", 10, "(-8)^(0.5) is not finite"},
                                   {"1e200 * 1e200", 7, "1e+200 * 1e+200 is not finite"},
                                   {"x1 / (a - 2.5)", 4, "divides by zero"},
                                   {"10 * (x1 > 0)", 10, "miss the jump"},
                                   {"|x1|", 1, "abs("},
                                   {"x1 \x01", 4, "U+0001"},
                                   {"σ + \xFF", 5, "not UTF-8"},
                                   {"sum(x^2)", 1, "sum(i = 1..d, x[i]^2)"},
                                   {"sum(i, x[i]^2)", 8, "sum(i = 1..d, x[i]^2)"},
                                   {"sum(i = 1..d,)", 14, "sum(i = 1..d, x[i]^2)"},
                                   {"sum(i = 1..d, x[i], 2)", 19, "sum(i = 1..d, x[i]^2)"},
                                   {"sum_{i=1}^d x_i", 5, "sum(i = 1..d, x[i]^2)"},
                                   {"sum(i = d..1, x[i])", 9, "backwards"},
                                   {"sum(x1 = 1..2, x1)", 5, "cannot be an index"},
                                   {"sum(i = 1..2, sum(i = 1..2, i))", 19, "outer sum"}}) {
    EXPECT_TRUE(mentions(mistake_in(text), {"character " + std::to_string(character) + ":", cause})) << text;
  }
}

TEST(FormulaText, MarksThePlaceInALongFormula) {
  EXPECT_EQ(mistake_in("x1 +\n  σ × 2x2\n+ 1"),
            "line 2, column 8 of the formula: an operator is missing before 'x2'; for a product write '2 * x2'\n"
            "    σ × 2x2\n"
            "         ^");
  const std::string message = mistake_in(copies("x1 + ", 100) + "$" + copies(" + x1", 100));
  EXPECT_TRUE(
      mentions(message, {"character 501", "\n  ..." + copies("x1 + ", 8) + "$", "...\n" + copies(" ", 45) + "^"}));
}

TEST(FormulaText, KeepsThePlaceOfEachOperationForFaultsAtRunTime) {
  EXPECT_TRUE(mentions(typed("σ × x1 + log(x2)").explain(Vector{1, -1, 0}), {"log(-1)", "character 10"}));
  EXPECT_TRUE(mentions(typed("x1 / x3").explain(Vector{1, -1, 0}), {"character 4"}));
}

TEST(FormulaText, MayBeLongButNotDeep) {
  const auto nested = [](const std::string& open, std::size_t depth) {
    return copies(open, depth) + "x1" + copies(")", open.ends_with('(') ? depth : 0);
  };
  for (const char* open : {"(", "abs(", "-", "1^"}) {
    EXPECT_EQ(mistake_in(nested(open, io::max_formula_nesting)), "accepted") << open;
    EXPECT_TRUE(mentions(mistake_in(nested(open, io::max_formula_nesting + 1)), {"nested", "200"})) << open;
    EXPECT_TRUE(mentions(mistake_in(nested(open, 20'000)), {"nested", "200"})) << open;
  }
  EXPECT_EQ(typed(copies("x1+", 30'000) + "x1")(Vector{1, 0, 0}), 30'001);
  EXPECT_EQ(mistake_in("x1" + copies(" ", io::max_formula_bytes - 2)), "accepted");
  EXPECT_TRUE(mentions(mistake_in("x1" + copies(" ", io::max_formula_bytes - 1)), {"1000000 bytes"}));
}

TEST(FormulaText, RefusesSumsThatMultiplyBeyondTheLimit) {
  for (const char* text :
       {"sum(i = 1..1e15, x1)", "sum(i = 1..2000, j = 1..2000, 1)", "sum(i = 1..1000, j = 1..1000, k = 1..0, x1)"}) {
    EXPECT_TRUE(mentions(mistake_in(text), {"character 1:", "2000000 terms"})) << text;
  }
  EXPECT_TRUE(mentions(mistake_in("sum(i = 1e300..1e300, x1)"), {"1e15"}));
}

TEST(FormulaText, HasNodesInProportionToItsLength) {
  const auto nodes = [](std::size_t d) { return io::parse_formula("sum(i = 1..d, cosh(x[i] - i))", d).nodes().size(); };
  EXPECT_EQ(nodes(1000) + 1, 10 * (nodes(100) + 1));
}

}  // namespace
}  // namespace shmc::test
