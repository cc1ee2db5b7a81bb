#pragma once

#include <functional>
#include <memory>
#include <optional>

#include "verify/oracle/reference_model.hpp"
#include "verify/spectral/problem.hpp"

namespace shmc::verify::spectral {

class Discretisation;

/// Counts arithmetic rather than time, so that an answer does not depend on the machine or its load.
class Work {
 public:
  explicit Work(double allowed) : allowed_(allowed) {}
  /// Call it before the arithmetic. Throws `Unsolvable` past the allowance.
  void spend(double amount);
  [[nodiscard]] double spent() const { return spent_; }

 private:
  double allowed_;
  double spent_ = 0;
};

/// Whether the model is on a line, and has a barrier above 2, tails unlike a Gaussian's, or widths more than five times
/// apart. It then needs a stretched grid, on which the answers converge less regularly.
bool is_uneven(const Model& model);
/// The multiple of `Settings::work` that such a model may take for the three levels without which it has no answer.
inline constexpr double uneven_work_factor = 8;

/// What a method is asked to build.
struct Level {
  const StagedProblem& problem;
  const ReferenceModel& reference;
  std::size_t index;  ///< from 0; every resolution of a method grows with it
  double headroom;    ///< energy that the domain must hold beyond what μ needs
  Work& work;
  std::optional<double>& gap_between_wells;  ///< measured once, on the coarsest level
};

// Each is null above its finest level.
std::unique_ptr<Discretisation> hermite_galerkin(const Level& level);
std::unique_ptr<Discretisation> fourier_collocation(const Level& level);
std::unique_ptr<Discretisation> langevin_grid(const Level& level);

/// Values at one resolution, with the errors that their iterations left.
using Evaluation = std::function<std::vector<Estimate>(Discretisation&)>;

/// Evaluates at ever finer resolutions, and takes the truncation error from the last three.
Solution refine(const StagedProblem& problem, const Settings& settings, const Evaluation& evaluate,
                double headroom = 0);

}  // namespace shmc::verify::spectral
