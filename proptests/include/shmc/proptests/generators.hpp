#pragma once

#include <cstddef>
#include <iosfwd>
#include <string>
#include <vector>

#include <rapidcheck.h>

#include "shmc/model/frame.hpp"

// RapidCheck generators. Every number comes from a short list, and a failing case shrinks by losing regimes and
// coordinates and by taking rounder numbers. RapidCheck's size plays no part. Bad arguments throw `InputError`.

namespace shmc::proptests {

/// A component as plain numbers, which a property may change before it builds the model.
struct ComponentCase {
  double weight = 1;
  Vector mean{};
  Matrix covariance{};
  Perturbation perturbation{};
  /// ν > 0 turns the Gaussian's U into Student's (ν + d)/2 · log(1 + 2U/ν), which takes no perturbation.
  double degrees_of_freedom = 0;

  [[nodiscard]] Component component() const;
};

/// A model as plain numbers.
struct ModelCase {
  std::vector<ComponentCase> components{};
  Rates rates{};
  SwitchMethod switch_method = SwitchMethod::automatic;
  Refreshment refreshment{};
  State start{};

  [[nodiscard]] Model model() const;
};

/// The form of a component's U.
enum class PotentialKind {
  gaussian,
  rippled,  ///< a `PerturbedGaussian` with a ripple, which need not be convex
  quartic,  ///< a `PerturbedGaussian` with light tails and a steep force
  student,  ///< heavy tails. To the library it is a potential of the user's own
};

/// From `least` to `most`, both included.
struct Count {
  std::size_t least = 1;
  std::size_t most = least;
};

/// The mixtures to draw from. Shrinking stays among them.
struct Domain {
  Count dimension{1, 5};  ///< at most 32
  Count regimes{1, 4};
  /// Each component takes one of these, and shrinks towards the first.
  std::vector<PotentialKind> potentials{PotentialKind::gaussian, PotentialKind::rippled, PotentialKind::quartic,
                                        PotentialKind::student};
  /// The diagonal of a covariance's Cholesky factor lies within this many powers of two of 1. At most 6.
  int octaves = 1;
};

/// Components alone: every other setting keeps its default.
rc::Gen<ModelCase> mixtures(const Domain& domain = {});
/// With any rates, switching method, refreshment and start that `validate` allows. The start is filled in.
rc::Gen<ModelCase> models(const Domain& domain = {});

/// A named family, with a scale from 1/4 to 8.
rc::Gen<Rates> rates();
/// Matrices Q with zero row sums, whose rates are 0 or lie between 0.01 and 40.
rc::Gen<Matrix> rate_matrices(Count regimes = {1, 6});
/// A rate from 0 to 4, and an angle from 1e-9 to π/2.
rc::Gen<Refreshment> refreshments();
/// Positions and velocities have coordinates in [-3, 3].
rc::Gen<State> states(std::size_t dimension, std::size_t regimes = 1);
/// Palindromes of 5 to 10 letters that hold E, B and S. They shrink towards SEBES.
rc::Gen<std::string> words();
/// With one placement for all regimes, or one for each.
rc::Gen<Frame> frames(std::size_t dimension, std::size_t regimes);
/// The multiples of `step` in [low, high], of which there may be 10,000. They shrink to fewer decimals, then towards 0.
rc::Gen<double> reals(double low, double high, double step);

/// RapidCheck prints a case through these, as a C++ expression that makes it again. Defaults are left out.
void showValue(const ModelCase& model, std::ostream& out);
void showValue(const ComponentCase& component, std::ostream& out);

}  // namespace shmc::proptests

namespace shmc {

/// For RapidCheck, which looks in the namespace of the type: prints a C++ expression that makes the value again.
void showValue(const Matrix& matrix, std::ostream& out);
void showValue(const Rates& rates, std::ostream& out);
void showValue(const Refreshment& refreshment, std::ostream& out);
void showValue(const State& state, std::ostream& out);
void showValue(const Frame& frame, std::ostream& out);

}  // namespace shmc
