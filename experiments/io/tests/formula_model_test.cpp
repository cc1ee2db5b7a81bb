#include <cmath>
#include <numbers>

#include "experiments/io/tests/support/mentions.hpp"
#include "shmc/io/bias_report.hpp"
#include "shmc/io/formula.hpp"
#include "shmc/io/model_file.hpp"

namespace shmc::test {
namespace {

using Kind = verify::spectral::Statistic::Kind;

/// Four lines, and then `more`.
std::string energy_table(const std::string& energy, const std::string& centre = "[0]", const std::string& more = "") {
  return "[[component]]\nweight = 1\nenergy = '''" + energy + "'''\ncentre = " + centre + "\n" + more + "\n";
}

Model model_in(const std::string& text) { return io::parse_model("m", text).model; }

std::string print_of(const std::string& text) { return io::fingerprint(model_in(text)); }

template <std::invocable Action>
std::string refusal_by(const Action& action) {
  try {
    action();
  } catch (const InputError& error) {
    return error.what();
  }
  return "accepted";
}

std::string fault_in(const std::string& text) {
  return refusal_by([&] { model_in(text); });
}

std::string ones(std::size_t count) {
  std::string list = "[1";
  for (std::size_t n = 1; n < count; ++n) list += ", 1";
  return list + "]";
}

std::string two_wells() {
  return "[parameters]\na = 3\nσ = 2\nmu = [1, 5]\nA = [[1, 2], [3, 4]]\n" + energy_table("a * x1^2 + x2^4", "[0, 1]") +
         energy_table("a × (x1 − mu[2])²  # \"quoted\" \\\n + b * x2^2 / σ", "[5, 0]", "parameters = { a = 7, b = 2 }");
}

TEST(FormulaFile, GivesAGaussianItsOwnEnergyAndGradient) {
  // P is the inverse of the covariance, by hand.
  const Mixture both =
      model_in(
          "[parameters]\nm = [1, -2, 0.5]\n"
          "P = [[0.75, -0.5, 0.25], [-0.5, 1, -0.5], [0.25, -0.5, 0.75]]\n" +
          energy_table("sum(i = 1..d, j = 1..d, (x[i] - m[i]) * P[i, j] * (x[j] - m[j])) / 2", "[1, -2, 0.5]") +
          "[[component]]\nweight = 1\nmean = [1, -2, 0.5]\n"
          "covariance = [[2, 1, 0], [1, 2, 1], [0, 1, 2]]\n")
          .mixture;
  for (const Vector& x : {Vector{0, 0, 0}, Vector{1, -2, 0.5}, Vector{-3.7, 0.1, 9.2}, Vector{1e6, -3e5, 2e6}}) {
    // Some tens of roundings, and a condition number of 6.
    const double energy = both.potential(1).energy(x);
    EXPECT_NEAR(both.potential(0).energy(x), energy, 1e-13 * energy);
    Vector typed(3);
    Vector built_in(3);
    both.potential(0).gradient(x, typed);
    both.potential(1).gradient(x, built_in);
    for (std::size_t k = 0; k < 3; ++k) EXPECT_NEAR(typed[k], built_in[k], 1e-13 * std::sqrt(energy));
  }
}

TEST(FormulaFile, LetsAComponentAddAndOverrideParameters) {
  const study::NamedModel named = io::parse_model("m", two_wells() + energy_table("a * norm2", "0"));
  const Vector x{2, 3};
  EXPECT_EQ(named.model.mixture.potential(0).energy(x), 93);
  EXPECT_EQ(named.model.mixture.potential(1).energy(x), 72);
  EXPECT_EQ(named.model.mixture.potential(2).energy(x), 39);
  EXPECT_EQ(named.model.mixture.potential(1).centre(), (Vector{5, 0}));
  EXPECT_TRUE(named.notes.empty());

  const std::string misspelt = "[parameters]\nwidth = 1\n" + energy_table("x1^2 / width", "0", "parameters.widht = 2");
  EXPECT_TRUE(mentions(io::parse_model("m", misspelt).notes.at(0), {"'widht' on line 7", "no effect"}));
  const std::string no_formula = "parameters.a = 1\n[[component]]\nweight = 1\nmean = 0\ncovariance = 1";
  EXPECT_TRUE(mentions(io::parse_model("m", no_formula).notes.at(0), {"left out"}));
}

TEST(FormulaFile, TakesAHundredDimensionsInOneLine) {
  const std::string energy = "sum(i = 1..d, (x[i] - 1)^2)";
  EXPECT_EQ(print_of("dimension = 100\n" + energy_table(energy, "1")), print_of(energy_table(energy, ones(100))));
  EXPECT_EQ(print_of(energy_table(energy, "1", "dimension = 100")), print_of(energy_table(energy, ones(100))));
  EXPECT_TRUE(mentions(fault_in("[parameters]\ndimension = 100\n" + energy_table(energy, "1")), {"top of the file"}));
}

TEST(FormulaFile, KeepsCharactersInAnyEncoding) {
  const std::string clean = print_of(energy_table("2 * x1^2"));
  EXPECT_EQ(print_of(energy_table("2 \xD7 x1\xB2")), clean);
  EXPECT_EQ(print_of("[[component]]\r\nweight = 1\r\ncentre = 0\r\nenergy = \"\"\"2 \\\r\n  × x1²\"\"\"\r\n"), clean);
  std::string wide = "\xFF\xFE";
  for (const char16_t unit : std::u16string(u"[[component]]\nweight = 1\ncentre = 0\nenergy = “2 ⋅ x₁²”\n")) {
    wide += {static_cast<char>(unit & 0xFFU), static_cast<char>(unit >> 8U)};
  }
  EXPECT_EQ(print_of(wide), clean);
  EXPECT_EQ(
      model_in("[parameters]\nQz41 = 2\nA = 5\n" + energy_table("Qz41 * x1^2")).mixture.potential(0).energy(Vector{1}),
      2);
}

TEST(FormulaFile, GivesTheLineAndCauseOfAFault) {
  const std::string good = energy_table("x1^2");
  EXPECT_EQ(fault_in(good + energy_table("x1² + 2x1")),
            "m:8: component 2: energy: character 8: an operator is missing before 'x1'; for a product write '2 * x1'\n"
            "  x1² + 2x1\n"
            "         ^");
  EXPECT_TRUE(mentions(fault_in(energy_table("x1^2 + x3^2", "[0, 0, 0]")), {"m:3:", "never uses x2", "normalised"}));
  EXPECT_TRUE(mentions(fault_in(energy_table("x1^2 - log(x1)", "[-1]")), {"m:4:", "centre", "log(-1)", "character 8"}));
  EXPECT_TRUE(mentions(fault_in(good + energy_table("x1^2", "[0, 0]")), {"m:9:", "size 2", "dimension is 1"}));
  EXPECT_TRUE(mentions(fault_in(good + energy_table("x1^2", "0", "dimension = 2")), {"m:10:", "model's is 1"}));
  EXPECT_TRUE(mentions(fault_in("dimension = 0.5\n" + good), {"m:1:", "whole number"}));
  EXPECT_TRUE(mentions(fault_in(good + "mean = 0"), {"m:6:", "belongs to a Gaussian"}));
  EXPECT_TRUE(mentions(fault_in(good + "center = 0"), {"did you mean 'centre'"}));
  EXPECT_TRUE(mentions(fault_in("[[component]]\nweight = 1\nenergy = 'x1^2'"), {"m:1:", "no 'centre'"}));
  EXPECT_TRUE(mentions(fault_in("[[component]]\nweight = 1\ncentre = 0"), {"m:3:", "no 'energy'"}));
  EXPECT_TRUE(mentions(fault_in("[[component]]\nenergy = 0.5 * x1^2"), {"m:2:", "in quotes"}));
  EXPECT_TRUE(mentions(fault_in("[[component]]\nweight = 1 × 2"), {"m:2:", "not ASCII"}));
  EXPECT_TRUE(mentions(fault_in("[parameters]\nx1 = 1\n" + good), {"m:2:", "name of a coordinate"}));
  EXPECT_TRUE(mentions(fault_in("[parameters]\na = nan\n" + good), {"m:2:", "'a' must be finite"}));
  EXPECT_TRUE(mentions(fault_in("[parameters]\na = '1/3'\n" + good), {"m:2:", "must be a number"}));
  EXPECT_TRUE(mentions(fault_in("[parameters]\nA = [[1, 2], [3]]\n" + good), {"m:2:", "row 2", "size 1"}));
}

TEST(FormulaFile, HoldsDataOfAnyLengthWithinOneLimitOnTerms) {
  const std::string fit = "sum(n = 1..2500, (x1 - y[n])^2)";
  for (const std::string& text : {"[parameters]\ny = " + ones(2500) + "\n" + energy_table(fit),
                                  energy_table(fit, "0", "parameters = { y = " + ones(2500) + " }"),
                                  energy_table(fit, "0", "[component.parameters]\ny = " + ones(2500))}) {
    EXPECT_EQ(model_in(text).mixture.potential(0).energy(Vector{3}), 10'000);
    EXPECT_TRUE(mentions(fault_in(text + energy_table(fit, ones(2500))), {"list is longer than 2000"}));
  }
  const std::string long_one = energy_table("x1^2 + sum(i = 1..600000, 0)");
  EXPECT_EQ(fault_in(long_one), "accepted");
  EXPECT_TRUE(mentions(fault_in(long_one + long_one), {"component 2", "2000000 terms"}));
}

TEST(FormulaFile, GivesAFormulaItsProbability) {
  const auto with = [](const std::string& energy, const std::string& centre) {
    return "[[component]]\nprobability = 1\nenergy = '" + energy + "'\ncentre = " + centre + "\n";
  };
  // ∫ exp(-x⁴) dx = 2 Γ(5/4), and ∫ sech(x / s) dx = π s. Quadrature is good to about 1e-10.
  const Mixture mixture = model_in(with("x1^4 + 2000", "0.5") + with("log(cosh((x1 - 30) / 5))", "30")).mixture;
  EXPECT_NEAR(mixture.components()[0].log_weight, 2000 - std::log(4 * std::tgamma(1.25)), 1e-9);
  EXPECT_NEAR(mixture.components()[1].log_weight, -std::log(10 * std::numbers::pi), 1e-9);
  const Mixture cauchy = model_in(with("log1p(x1^2)", "0")).mixture;  // it has no moment
  EXPECT_NEAR(cauchy.components()[0].log_weight, -std::log(std::numbers::pi), 1e-9);
  EXPECT_TRUE(mentions(fault_in(with("sum(i = 1..d, x[i]^4)", ones(9))), {"component 1", "give 'weight'"}));
  EXPECT_TRUE(mentions(fault_in(with("tanh(x1)^2", "0")), {"component 1"}));
}

TEST(FormulaFile, HasAFingerprintOfItsMeaning) {
  const std::string print = print_of(energy_table("2*x1^2+x1"));
  EXPECT_EQ(print_of(energy_table("\n 2.0 × (x[1]) ** 2\n + x1 # tilt")), print);
  for (const std::string& other : {energy_table("3*x1^2+x1"), energy_table("2*x1^2-x1"), energy_table("2*x1^2+x1", "1"),
                                   "parameters.a = 1\n" + energy_table("2*x1^2+x1")}) {
    EXPECT_NE(print_of(other), print) << other;
  }
}

TEST(FormulaFile, IsWrittenBackAndRecorded) {
  const Model model = model_in(two_wells() + "[[component]]\nweight = 2\nmean = [0, 0]\ncovariance = [[1, 0], [0, 1]]");
  const Model again = model_in(io::to_toml(model));
  EXPECT_EQ(io::fingerprint(again), io::fingerprint(model));
  const io::Value second = io::record("sample", {"m", again}, 1).at("model").at("components").list().at(1);
  EXPECT_EQ(second.at("potential").text(), "formula");
  EXPECT_EQ(second.at("energy").text(), "a × (x1 - mu[2])²  # \"quoted\" \\\n + b * x2^2 / σ");
  EXPECT_EQ(second.at("parameters").at("a").number(), 7);
  EXPECT_EQ(second.at("parameters").at("A").list().at(1).list().at(0).number(), 3);
  EXPECT_EQ(second.at("centre").list().at(0).number(), 5);

  const Formula mislabelled(1, io::parse_formula("x1^2", 1).nodes(), {.text = "x1^4", .parameters = {}});
  EXPECT_THROW(io::to_toml({Mixture{{0, std::make_shared<FormulaPotential>(mislabelled, Vector{0})}}}), InputError);
}

TEST(FormulaObservable, LeavesTheShortFormsTheirKindsAndNames) {
  const study::NamedModel named = io::parse_model("m", two_wells());
  for (const auto& [text, kind, name] : {std::tuple{"Norm2", Kind::squared_norm, "norm2"},
                                         {"x.2", Kind::coordinate, "x2"},
                                         {"X[1] ** 2", Kind::coordinate_square, "x1^2"},
                                         {"regime=2", Kind::regime_mass, "regime2"},
                                         {"regime == 2", Kind::regime_mass, "regime2"},
                                         {"x1 - 2x2 <= 0.5", Kind::half_space, "x1-2*x2<0.5"},
                                         {"x1 > −1", Kind::half_space, "x1>-1"},
                                         {"x1^25", Kind::formula, "x1^25"},
                                         {" max(x1,\n\tx2)² # top", Kind::formula, "max(x1, x2)²"}}) {
    const study::Quantity quantity = io::parse_quantity(text, named);
    EXPECT_EQ(quantity.statistic.kind, kind) << text;
    EXPECT_EQ(quantity.name, name);
  }
}

TEST(FormulaObservable, ReadsPositionRegimeAndParameters) {
  study::NamedModel named = io::parse_model("m", two_wells());
  const auto values = [&](const char* text) {
    const verify::spectral::Statistic statistic = io::parse_quantity(text, named).statistic;
    return Vector{statistic(Vector{2, 3}, 0), statistic(Vector{2, 3}, 1)};
  };
  EXPECT_EQ(values("x1 * x2 + norm2 / σ"), (Vector{12.5, 12.5}));
  EXPECT_EQ(values("x1 - mu[regime] + A[regime, 2]"), (Vector{3, 1}));
  EXPECT_EQ(values("(x1 >= 2) + 2 * (x1 > 2) + 4 * (x1 <= 2) + 8 * (x1 < 2)"), (Vector{5, 5}));
  EXPECT_EQ(values("(1 < x1 < x2) + 2 * (1 < x2 < x1)"), (Vector{1, 1}));
  named.numbers = {2, 5};
  EXPECT_EQ(values("regime"), (Vector{2, 5}));
  EXPECT_EQ(values("x2 * regime5 + regime[2]"), (Vector{1, 3}));
  EXPECT_EQ(values("(regime == 5) + 2 * (regime != 5) + 4 * (regime > 2)"), (Vector{2, 5}));

  for (const auto& example : {std::pair{"x1 * (regime == 1)", "no regime 1"},
                              {"x1 * regime3", "no regime 3"},
                              {"x1 == 2", "< or >"},
                              {"a * x1", "differs between components"},
                              {"x1 > 0 && x2 > 0", "(a) * (b)"},
                              {"norm", "did you mean 'norm2'"},
                              {"x1,x2", "unexpected ','"},
                              {"2 * σ", "constant"}}) {
    EXPECT_TRUE(mentions(refusal_by([&] { values(example.first); }), {"observable", example.second}));
  }
}

}  // namespace
}  // namespace shmc::test
