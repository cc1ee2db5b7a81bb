#pragma once

#include <optional>

#include "shmc/model/matrix.hpp"

namespace shmc::study {

/// As defined by Vehtari, Gelman, Simpson, Carpenter and Bürkner (2021), "Rank-normalization, folding, and
/// localization", and computed by ArviZ and R's posterior. Each is empty for too few or constant draws.
struct Diagnostics {
  std::optional<double> error;  ///< the Monte Carlo standard error of the mean
  std::optional<double> rhat;   ///< rank-normalised and split: the larger of the bulk and folded values
  std::optional<double> ess_bulk;
  std::optional<double> ess_tail;  ///< the smaller of those of the 5% and 95% quantiles
};

/// For variables that all have the same number of chains and draws. Threads may share one.
class Diagnoser {
 public:
  Diagnoser(std::size_t chains, std::size_t draws);

  /// A row is a chain.
  [[nodiscard]] Diagnostics operator()(const Matrix& draws) const;

 private:
  void rank_normalise(Matrix& draws) const;

  Vector scores_;  // the normal score of each untied rank
};

}  // namespace shmc::study
