#pragma once

#include <array>
#include <string>
#include <vector>

#include "shmc/verify/solver.hpp"

// The models on which words are compared, and the two measures of a word on one.

namespace shmc::paper {

/// The budget of one trajectory, at which errors are compared.
inline constexpr double gradient_budget = 1e6;
/// The step that one gradient buys where biases are compared, in units of one over the fastest frequency.
inline constexpr double step_per_gradient = 0.4;

/// For |x|², then for the mass of the first regime. Each is in units of the observable's √(asymptotic variance) under
/// SEBES, so that observables and models can be pooled.
using Sizes = std::array<verify::spectral::Estimate, 2>;

class BenchmarkProblem {
 public:
  /// `curvature` bounds that of every potential.
  BenchmarkProblem(std::string name, Model model, double curvature);

  [[nodiscard]] const std::string& name() const { return name_; }
  /// Of a step, counted on a chain at the step size of `biases`.
  [[nodiscard]] double gradients(const Scheme& scheme) const;
  /// The stationary biases, at the step size that the word's gradients buy.
  [[nodiscard]] Sizes biases(const Scheme& scheme) const;
  /// The root-mean-square errors of a stationary trajectory that spends the budget, at about the word's best step size.
  [[nodiscard]] Sizes errors(const Scheme& scheme) const;

 private:
  [[nodiscard]] double usual_step() const;
  [[nodiscard]] Sizes biases_at(const Scheme& scheme, double h, double tolerance) const;
  [[nodiscard]] Sizes errors_at(const Scheme& scheme, double h) const;

  std::string name_;
  Model model_;
  double curvature_;
  std::array<double, 2> units_{1, 1};
};

/// Three Gaussians on a line; three regimes with a ripple; two lopsided wells.
std::vector<BenchmarkProblem> search_benchmarks();
/// The paper's example; a narrow Gaussian within a wide one; a double well beside a hotter copy.
std::vector<BenchmarkProblem> held_out_benchmarks();

}  // namespace shmc::paper
