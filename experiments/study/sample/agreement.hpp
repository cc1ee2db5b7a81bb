#pragma once

#include <cmath>
#include <optional>
#include <span>
#include <vector>

#include "shmc/study/sample.hpp"

// Draws against exact values. Errors come from batch means, which cost m regimes draws + m where an autocorrelation
// for each would cost draws × m.

namespace shmc::study {

/// Within one regime the allowances are wider: the step's bias falls whole on its spread, where the distances between
/// the modes dilute it in the mixture's.
inline constexpr double regime_allowance = 0.1;

struct Comparison {
  enum class Kind {
    mean,
    spread,
    mass,
    virial,  ///< the mean of z ∂U/∂z, for one of a regime's standard coordinates z; for the variable 0, over all
  };
  Kind kind = Kind::mean;
  std::size_t variable = 0;
  std::optional<std::size_t> regime{};  ///< whose mass it is, or within which the mean or spread is taken
  double found = 0;
  double exact = 0;
  double limit = 0;  ///< of their difference: the allowance, and the sampling error's share

  /// The moment that the error of a mean or spread rests on.
  [[nodiscard]] double order_needed() const { return kind == Kind::spread ? 4 : 2; }
  [[nodiscard]] double trouble() const { return std::abs(found - exact) / limit; }
};

class Comparer {
 public:
  /// `visits` holds the regimes' numbers, as the draws do.
  Comparer(const SamplePlan& plan, const Matrix& visits);

  [[nodiscard]] std::vector<RegimeSummary> shares() const;
  [[nodiscard]] std::vector<Comparison> masses() const;
  /// The mean and spread of a coordinate, and the worst of those within a regime. Threads may call it at once.
  [[nodiscard]] std::vector<Comparison> moments(std::size_t axis, const Matrix& draws) const;
  /// By parts, E z ∂U/∂z = 1 under any density, whatever its normaliser. Gives the worst of each regime that is not
  /// Gaussian. Row n of `points` is draw n · `stride`.
  [[nodiscard]] std::vector<Comparison> virials(const Matrix& points, std::size_t stride) const;
  /// The regime of every draw, chain after chain.
  [[nodiscard]] const std::vector<std::size_t>& regimes() const { return regimes_; }

 private:
  [[nodiscard]] std::size_t batch_of(std::size_t draw) const { return draw * batches_ / regimes_.size(); }

  const SamplePlan& plan_;
  std::vector<std::size_t> regimes_;
  std::size_t batches_;
  double critical_;  // standard errors
};

}  // namespace shmc::study
