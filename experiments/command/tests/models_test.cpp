// The shipped formula models, against the answers of docs/examples.md: by quadrature, and through `shmc sample`.

#include <algorithm>
#include <cmath>
#include <numbers>
#include <ostream>

#include "experiments/command/tests/support/checks.hpp"
#include "shmc/io/model_file.hpp"
#include "verify/tests/support/budget.hpp"

namespace shmc::test {
namespace {

/// The trapezoidal rule in t, for x = centre + scale sinh t. Its error falls exponentially with 1 / step.
struct SinhRule {
  double scale;
  double step;
  double reach;  ///< of |x - centre|
};

struct Answers {
  Vector masses;
  Vector means;    ///< the last stands for every further coordinate
  Vector squares;  ///< the same
};

struct Example {
  std::string name;
  Answers exact;
  SinhRule first;  ///< for x1
  SinhRule others;

  friend std::ostream& operator<<(std::ostream& out, const Example& example) { return out << example.name; }
};

double of_coordinate(const Vector& values, std::size_t k) { return values[std::min(k, values.size() - 1)]; }

// 0.5 (0² + π²/3) + 0.3 (6.5² + (π²/3 - 1) / 4) + 0.2 (9.125² + (π²/3 - 5/4) 9/16)
constexpr double skewed_square = 29.1125 + 0.6875 * std::numbers::pi * std::numbers::pi / 3;

const std::vector<Example>& sampled_examples() {
  static const std::vector<Example> all{
      {"tempered-well", {{0.24218953, 0.32651147, 0.43129900}, {-0.2140108844}, {0.8634839427}}, {10, 0.005, 6}, {}},
      {"students", {{0.5, 0.3, 0.2}, {1, 0.6}, {15.75375, 9.98375}}, {2, 0.1, 1e3}, {2, 0.05, 1e3}},
      {"bananas", {{0.5, 0.3, 0.2}, {4, 28}, {4020, 1595.8}}, {1e3, 0.005, 80}, {1e4, 7e-5, 220}},
      {"skewed-twenty", {{0.5, 0.3, 0.2}, {0.125}, {skewed_square}}, {2, 0.125, 30}, {2, 0.125, 30}}};
  return all;
}

Example funnel_example() { return {"funnel", {{1}, {0}, {9, std::exp(4.5)}}, {100, 0.01, 32}, {1e-6, 0.15, 1e8}}; }

/// Calls `add(x, dx)` at each node.
void for_nodes(const SinhRule& rule, double centre, const std::invocable<double, double> auto& add) {
  const auto last = static_cast<int>(std::asinh(rule.reach / rule.scale) / rule.step);
  for (int n = -last; n <= last; ++n) {
    add(centre + rule.scale * std::sinh(n * rule.step), rule.step * rule.scale * std::cosh(n * rule.step));
  }
}

/// The law of coordinate k, with the others held at `x`.
struct ExampleSection {
  double log_integral = 0;  ///< of the density, over that at `x`
  double mean = 0;
  double square = 0;
};

ExampleSection section_of(const Potential& potential, Vector x, std::size_t k, const SinhRule& rule) {
  const double base = potential.energy(x);
  double least = base;  // the sums are in units of exp(-least), lest they overflow
  double integral = 0;
  double sum = 0;
  double sum_of_squares = 0;
  for_nodes(rule, x[k], [&](double at, double width) {
    x[k] = at;
    const double energy = potential.energy(x);
    const double shrink = std::exp(std::min(energy - least, 0.0));
    least = std::min(least, energy);
    const double mass = width * std::exp(least - energy);
    integral = shrink * integral + mass;
    sum = shrink * sum + mass * at;
    sum_of_squares = shrink * sum_of_squares + mass * at * at;
  });
  return {std::log(integral) + base - least, sum / integral, sum_of_squares / integral};
}

/// In every example the other coordinates are independent given x1 and the regime, so two nested rules are enough.
Answers integrate_example(const Mixture& mixture, const Example& example) {
  const std::size_t d = mixture.dimension();
  Answers sums{Vector(mixture.regimes()), Vector(d), Vector(d)};
  double total = 0;
  for (std::size_t i = 0; i < mixture.regimes(); ++i) {
    Vector x = mixture.potential(i).centre();
    for_nodes(example.first, x[0], [&](double x1, double width) {
      x[0] = x1;
      std::vector<ExampleSection> sections;
      for (std::size_t k = 1; k < d; ++k) sections.push_back(section_of(mixture.potential(i), x, k, example.others));
      double log_mass = std::log(width) + mixture.log_density(x, i);
      for (const ExampleSection& section : sections) log_mass += section.log_integral;
      const double mass = std::exp(log_mass);
      total += mass;
      sums.masses[i] += mass;
      for (std::size_t k = 0; k < d; ++k) {
        sums.means[k] += mass * (k == 0 ? x1 : sections[k - 1].mean);
        sums.squares[k] += mass * (k == 0 ? x1 * x1 : sections[k - 1].square);
      }
    });
  }
  for (Vector* part : {&sums.masses, &sums.means, &sums.squares}) {
    for (double& sum : *part) sum /= total;
  }
  return sums;
}

/// What the energy gains by moving all the other coordinates at once, beyond the gains of moving each alone.
double interaction(const Potential& potential) {
  Vector base = potential.centre();
  base[0] += 0.7;
  Vector moved = base;
  double singly = 0;
  for (std::size_t k = 1; k < base.size(); ++k) {
    Vector x = base;
    moved[k] = x[k] += 1 / static_cast<double>(k);
    singly += potential.energy(x) - potential.energy(base);
  }
  return potential.energy(moved) - potential.energy(base) - singly;
}

class ShippedFormula : public ::testing::TestWithParam<Example> {};

// The least exact of the answers has eight decimals, and the rules are finer than that.
TEST_P(ShippedFormula, IntegratesToItsAnswers) {
  constexpr double tolerance = 1e-7;
  const Answers& exact = GetParam().exact;
  const Mixture mixture = io::read_model(source_path("experiments/models/" + GetParam().name + ".toml")).model.mixture;
  ASSERT_EQ(mixture.regimes(), exact.masses.size());
  const Answers found = integrate_example(mixture, GetParam());
  for (std::size_t i = 0; i < mixture.regimes(); ++i) {
    EXPECT_NEAR(interaction(mixture.potential(i)), 0, 1e-10);
    EXPECT_NEAR(found.masses[i], exact.masses[i], tolerance);
  }
  for (std::size_t k = 0; k < mixture.dimension(); ++k) {
    const double square = of_coordinate(exact.squares, k);
    EXPECT_NEAR(found.means[k], of_coordinate(exact.means, k), tolerance * std::sqrt(square)) << k;
    EXPECT_NEAR(found.squares[k], square, tolerance * square) << k;
  }
}

INSTANTIATE_TEST_SUITE_P(Mixtures, ShippedFormula, ::testing::ValuesIn(sampled_examples()));
INSTANTIATE_TEST_SUITE_P(Funnel, ShippedFormula, ::testing::Values(funnel_example()));

class SampledFormula : public ::testing::TestWithParam<Example> {};

// Draws are a mixing time apart, which makes them over 0.35 as efficient as independent ones; the errors allow for
// 0.25. The Metropolis test leaves no bias. In every example the standard deviation of a square is under twice its
// mean.
TEST_P(SampledFormula, IsHealthyAndRightWithNoFlag) {
  const Answers& exact = GetParam().exact;
  const Result result = Sandbox().run("sample " + shipped(GetParam().name + ".toml") +
                                      "--out d --no-plots --json --seed " + std::to_string(seed()));
  ASSERT_TRUE(exits(result, 0));
  const io::Value json = result.json();
  EXPECT_TRUE(json.at("healthy").flag()) << result.err << repeat();

  const io::Value::List& variables = json.at("variables").list();
  const std::size_t d = variables.size() - 1;
  const double draws = json.at("settings").at("chains").number() * json.at("settings").at("draws").number();
  const double in_deviations = critical_z(static_cast<double>(exact.masses.size() + 2 * d)) / std::sqrt(draws / 4);
  for (std::size_t i = 0; i < exact.masses.size(); ++i) {
    const double mass = exact.masses[i];
    const double share = json.at("regimes").list().at(i).at("share").number();
    EXPECT_NEAR(share, mass, in_deviations * std::sqrt(mass * (1 - mass))) << repeat();
  }
  for (std::size_t k = 0; k < d; ++k) {
    const double mean = variables[k + 1].at("mean").number();
    const double deviation = variables[k + 1].at("sd").number();
    const double square = of_coordinate(exact.squares, k);
    EXPECT_NEAR(mean, of_coordinate(exact.means, k), in_deviations * std::sqrt(square)) << k << repeat();
    EXPECT_NEAR(mean * mean + deviation * deviation, square, in_deviations * 2 * square) << k << repeat();
  }
}

INSTANTIATE_TEST_SUITE_P(Each, SampledFormula, ::testing::ValuesIn(sampled_examples()));

}  // namespace
}  // namespace shmc::test
