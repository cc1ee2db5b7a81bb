#pragma once

#include <iosfwd>
#include <string>
#include <vector>

#include <rapidcheck/Gen.h>

#include "shmc/model/model.hpp"

// Every number comes from a short grid, so that a failing case shrinks to a few readable digits.

namespace shmc::test {

struct GaussianCase {
  double weight;
  Vector mean;
  Matrix covariance;
};

struct ModelCase {
  std::vector<GaussianCase> components;
  RateFamily family;
  double scale;
  Refreshment refreshment;

  [[nodiscard]] Model model() const;
};

/// Prints a model file.
std::ostream& operator<<(std::ostream& out, const ModelCase& model);

struct GeneratorCase {
  Matrix rates;
};
std::ostream& operator<<(std::ostream& out, const GeneratorCase& generator);

/// Multiples of `step` in [low, high], which shrink to the one nearest 0.
rc::Gen<double> reals(double low, double high, double step);
rc::Gen<std::size_t> indices(std::size_t count);
rc::Gen<Vector> points(std::size_t dimension);
/// In (0, π/2], with both extremes.
rc::Gen<double> angles();
/// Ascending fractions of a flight, with ties and both ends.
rc::Gen<Vector> jump_fractions();
/// Standard deviations along the axes of a covariance's factor span up to 2 `decades` powers of ten.
rc::Gen<Matrix> covariances(std::size_t dimension, double decades);
rc::Gen<ModelCase> models(double decades);
/// One to six regimes, with rates that are 0 or span four powers of ten.
rc::Gen<GeneratorCase> generators();
/// Palindromes that hold E, B and S.
rc::Gen<std::string> words();

}  // namespace shmc::test
