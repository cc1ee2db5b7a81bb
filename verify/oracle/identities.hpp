#pragma once

#include <optional>
#include <span>
#include <string>
#include <vector>

#include "verify/oracle/reference_model.hpp"

namespace shmc::verify {

/// A median and a width for each coordinate. They come from quantiles, which heavy tails do not upset.
struct RobustScales {
  Vector centre;
  Vector width;

  /// Of the draws in a regime, or of all if it has few or there is no such regime.
  RobustScales(std::span<const State> draws, std::size_t regime);
  [[nodiscard]] double standard(std::span<const double> x, std::size_t k) const {
    return (x[k] - centre[k]) / width[k];
  }
};

/// Functions of the position and the regime whose mean under the target is 0, whatever its normaliser.
/// - Stein's: in each regime g · ∇U - div g has mean 0 for any smooth g, by parts. With g = x it says E[x · ∇U] = d.
/// - The regime's: 1{regime i} - P(i | x) has mean 0, and so has its product with any function of x.
///
/// Each is a pure number of size about 1. The first is the relative error of the temperature, E[y · ∇U] / d - 1, where
/// y is x less its regime's median.
class Identities {
 public:
  /// The `pilot` draws set the scales. A function that they show to hang on rare events is left out, since its mean
  /// would be far from normal.
  Identities(const ReferenceModel& reference, std::span<const State> pilot);

  [[nodiscard]] std::size_t size() const { return chosen_.size(); }
  [[nodiscard]] std::vector<std::string> names() const;
  /// Whether function n is 1{regime i} - P(i | x), or is that times a function of x.
  [[nodiscard]] bool is_regime_share(std::size_t n) const { return place_in_group(n) == 0U; }
  [[nodiscard]] bool is_regime_position(std::size_t n) const { return place_in_group(n) == 1U; }
  /// Adds each function's value to its sum.
  void add(const State& state, std::span<double> sums);

 private:
  struct Chosen {
    std::size_t index;
    std::string name;
    double factor;
  };

  [[nodiscard]] std::vector<std::string> all_names() const;
  /// Among the functions of its regime, if it is one of those.
  [[nodiscard]] std::optional<std::size_t> place_in_group(std::size_t n) const;
  void evaluate(const State& state);
  void evaluate_regimes(const State& state, double mean_force);

  const ReferenceModel& reference_;
  RobustScales overall_;
  std::vector<RobustScales> scales_;
  std::size_t axes_;    // coordinates beyond this many share functions
  std::size_t groups_;  // and so do regimes
  std::vector<Chosen> chosen_;
  Vector force_;
  Vector values_;
};

/// y while it is small, and never beyond ±4.
double softened(double y);

}  // namespace shmc::verify
